#include "server/operations/grades.hpp"

#include <fmt/core.h>

#include "grader/base/text.hpp"
#include "grader/core/report/redact.hpp"
#include "server/batch/class_folder.hpp"
#include "server/batch/gradebook.hpp"
#include "server/batch/summary.hpp"

namespace heapgrade::operations {
namespace {

std::vector<sheets::Cells> grade_rows(const course::Assignment& assignment,
                                      const std::vector<course::Grade>& grades) {
  const std::vector<std::string> items = course::item_names(assignment);
  std::vector<sheets::Cells> rows{{"user", "full_name", "student_id", "email", "section", "team", "total",
                                   "max_points", "score", "days_late", "grace_used", "penalty", "submission",
                                   "received_at", "flagged", "unfinished"}};
  for (const std::string& item : items) rows[0].insert(rows[0].end(), {item, item + " comment"});
  for (const course::Grade& grade : grades) {
    const course::User& user = grade.user;
    const course::Receipt receipt = grade.counted.value_or(course::Receipt{});
    sheets::Cells& row = rows.emplace_back(sheets::Cells{
        user.name, user.full_name, user.student_id, user.email, user.section, grade.group.team,
        grade.is_entered() ? course::points_text(grade.total()) : "",
        course::points_text(assignment.max_points()), grade.counted ? course::points_text(grade.score) : "",
        std::to_string(grade.days_late), std::to_string(grade.grace_used), course::points_text(grade.penalty),
        receipt.public_id, grade.counted ? assignment.calendar().iso(receipt.received_at) : "",
        receipt.flagged ? "yes" : "", std::to_string(grade.unfinished)});
    for (const std::string& item : items) {
      const auto mark = std::ranges::find(grade.marks, item, &course::ManualMark::item);
      const bool marked = mark != grade.marks.end();
      row.insert(row.end(),
                 {marked ? course::points_text(mark->points.value_or(0)) : "", marked ? mark->comment : ""});
    }
  }
  return rows;
}

batch::ClassSummary summary_of(const course::Assignment& assignment,
                               const std::vector<course::Grade>& grades) {
  std::vector<batch::ClassSummary::Entry> entries;
  for (const course::Grade& grade : grades) {
    if (grade.is_entered())
      entries.push_back(
          {course::to_number(grade.total()), grade.counted.value_or(course::Receipt{}).mistakes});
  }
  return batch::summarise(std::move(entries), course::to_number(assignment.max_points()));
}

void declare_json_or_csv(Form& form) {
  form.format({{"json", "application/json"}, {"csv", "text/csv; charset=utf-8"}},
              "json (the default) or csv");
}

}  // namespace

GradeView view_of(const course::Grade& grade, const course::Assignment& assignment, bool as_staff) {
  GradeView view{.user = grade.user.name,
                 .full_name = grade.user.full_name,
                 .team = grade.group.team,
                 .submissions = grade.submissions,
                 .unfinished = grade.unfinished,
                 .score = course::to_number(grade.score),
                 .days_late = grade.days_late,
                 .grace_used = grade.grace_used,
                 .grace_left = grade.grace_left,
                 .penalty = course::to_number(grade.penalty),
                 .max_points = course::to_number(assignment.max_points()),
                 .released = grade.released,
                 .outdated = grade.outdated,
                 .regrading = grade.regrading,
                 .chosen = grade.is_chosen};
  if (!grade.excused.empty()) view.excused = grade.excused;
  if (grade.is_entered()) view.total = course::to_number(grade.total());
  if (grade.counted)
    view.counted = view_of(*grade.counted, assignment, grade.group.deadline, as_staff, grade.released);
  for (const course::ManualMark& mark : grade.marks)
    view.marks.push_back(
        {.item = mark.item, .points = course::to_number(mark.points.value_or(0)), .comment = mark.comment});
  return view;
}

void ListGrades::declare(Form& form) {
  form.name_in_path(assignment, "assignment");
  declare_json_or_csv(form);
  form.paging(page);
}

Page<GradeView> list_grades(const Call& call, const ListGrades& request) {
  const course::Assignment assignment = call.assignment(request.assignment);
  const Page<course::User> students =
      page_of(course::graded_students(call.course), &course::User::name, request.page);
  const std::vector<course::Grade> grades = course::grades_of(call.course, assignment, students.items);
  Page<GradeView> page{.next = students.next, .warnings = course::staleness_of(grades)};
  for (const course::Grade& grade : grades) page.items.push_back(view_of(grade, assignment, true));
  return page;
}

File list_grades_as_csv(const Call& call, const ListGrades& request) {
  const course::Assignment assignment = call.assignment(request.assignment);
  const std::vector<course::Grade> grades = course::class_grades(call.course, assignment);
  File file = csv_file(assignment.name + "-grades.csv",
                       sheets::for_excel(sheets::write_csv(grade_rows(assignment, grades))));
  file.warnings = course::staleness_of(grades);
  return file;
}

void GetGrade::declare(Form& form) {
  form.name_in_path(assignment, "assignment");
  form.name_in_path(user, "user");
}

GradeView get_grade(const Call& call, const GetGrade& request) {
  const course::Assignment assignment = call.assignment(request.assignment);
  const bool as_staff = call.caller.user.is_staff();
  const course::Grade grade =
      course::grade_of(call.course, assignment, call.user(request.user, course::Role::ta), as_staff);
  GradeView view = view_of(grade, assignment, as_staff);
  view.arithmetic = course::arithmetic_of(call.database(), assignment, grade);
  return view;
}

void FillGradebook::declare(Form& form) {
  form.name_in_path(assignment, "assignment");
  form.add(column, {"column", "The heading of the column to fill"});
  form.add(points, {"points", "What that column is out of, if the gradebook does not say"});
  form.add(zeros, {"zeros", "Enter 0 for students who sent nothing"});
  declare_json_or_csv(form);
  form.required_sheet(sheet, "The gradebook, as the LMS exports it");
}

GradebookView fill_lms_gradebook(const Call& call, const FillGradebook& request) {
  const course::Assignment assignment = call.assignment(request.assignment);
  std::vector<batch::Score> scores;
  const std::vector<course::Grade> grades = course::class_grades(call.course, assignment);
  std::vector<std::string> warnings = course::staleness_of(grades);
  for (const course::Grade& grade : grades) {
    if (grade.unfinished > grade.outdated + grade.regrading)
      warnings.push_back(grade.user.name + " has a submission that is not graded yet.");
    if (!grade.excused.empty()) {
      warnings.push_back(grade.user.name +
                         " is excused, so nothing was entered. Excuse them in the LMS too.");
      continue;
    }
    if (grade.is_entered() || (request.zeros && grade.unfinished == 0))
      scores.push_back({grade.user.name, grade.user.person(), course::to_number(grade.total()),
                        course::to_number(assignment.max_points())});
  }
  batch::FilledGradebook filled =
      batch::fill_gradebook(request.sheet, request.column, scores, {request.points});
  warnings.insert(warnings.end(), filled.remarks.begin(), filled.remarks.end());
  return {.message = fmt::format("Entered {} under \"{}\".", counted(filled.filled, "grade"), filled.column),
          .warnings = warnings,
          .csv = std::move(filled.csv)};
}

File fill_lms_gradebook_as_csv(const Call& call, const FillGradebook& request) {
  GradebookView filled = fill_lms_gradebook(call, request);
  File file = csv_file(request.assignment + "-gradebook.csv", std::move(filled.csv));
  file.warnings = std::move(filled.warnings);
  return file;
}

SummaryView get_summary(const Call& call, const OfAssignment& request) {
  const course::Assignment assignment = call.assignment(request.assignment);
  return summary_view(assignment, course::class_grades(call.course, assignment));
}

SummaryView summary_view(const course::Assignment& assignment, const std::vector<course::Grade>& grades) {
  const batch::ClassSummary summary = summary_of(assignment, grades);
  SummaryView view{
      .enrolled = grades.size(),
      .graded = summary.students,
      .late = std::ranges::count_if(grades, [](const course::Grade& grade) { return grade.days_late > 0; }),
      .unfinished =
          std::ranges::count_if(grades, [](const course::Grade& grade) { return grade.unfinished > 0; }),
      .mean = course::to_number(course::to_points(summary.mean)),
      .median = course::to_number(course::to_points(summary.median)),
      .max_points = summary.max_score,
      .tenths = summary.tenths,
      .text = batch::to_text(summary),
      .warnings = course::staleness_of(grades)};
  for (const auto& [name, students] : summary.mistakes) view.mistakes.push_back({name, students});
  return view;
}

// Returns the class's reports, source code and grades as one file. A team's work is included only once, or a
// plagiarism checker would match its members with each other.
File export_class(const Call& call, const OfAssignment& request) {
  const course::Assignment assignment = call.assignment(request.assignment);
  const std::vector<course::Grade> grades = course::class_grades(call.course, assignment);
  const auto loaded_lab = call.course.loaded_lab(assignment);
  batch::ClassFolder folder(loaded_lab->lab);
  std::set<int64_t> exported;
  for (const course::Grade& grade : grades) {
    if (!grade.counted || !exported.insert(grade.counted->id).second) continue;
    const Report report =
        course::view_report(call.database(), {*grade.counted, assignment, grade.group.deadline, true, true})
            .report;
    folder.add(grade.group.team.empty() ? grade.user.name : grade.group.team,
               limit_feedback(report, assignment.rules.feedback),
               store::load_files(call.database(), grade.counted->files));
  }
  FileSet all = folder.take();
  all["grades.csv"] = sheets::for_excel(sheets::write_csv(grade_rows(assignment, grades)));
  all["summary.txt"] = batch::to_text(summary_of(assignment, grades));
  const std::vector<std::string> warnings = course::staleness_of(grades);
  if (!warnings.empty()) all["WARNING.txt"] = join(warnings, "\n") + "\n";
  File file = zip_file(assignment.name + "-class.zip", all);
  file.warnings = warnings;
  return file;
}

// Returns a page of the leaderboard. It shows only public scores until the hidden results have been released
// to every student.
Page<PlaceView> get_leaderboard(const Call& call, const AssignmentListing& request) {
  const course::Assignment assignment = call.assignment(request.assignment);
  if (!assignment.rules.leaderboard)
    throw course::Refusal(course::Refusal::not_found, assignment.name + " has no leaderboard.");
  store::Time latest;
  for (const store::Row& row : call.database().read("extensions", {assignment.id}))
    latest = std::max(latest, row.time("due_at"));
  const bool released = course::is_released(
      assignment.rules, course::deadline_for(assignment.rules, assignment.calendar(), latest),
      store::time_now());
  std::vector<PlaceView> places;
  for (const store::Row& best : call.database().read("leaderboard", {assignment.id, released})) {
    const double score = course::to_number(best.integer("best"));
    const int64_t row = std::ssize(places) + 1;
    const bool is_tied = !places.empty() && places.back().score == score;
    places.push_back({.row = row,
                      .rank = is_tied ? places.back().rank : row,
                      .nickname = best.text("nickname"),
                      .score = score});
  }
  return page_of(std::move(places), &PlaceView::row, request.page);
}

}  // namespace heapgrade::operations
