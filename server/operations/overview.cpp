#include "server/operations/overview.hpp"

#include <fmt/core.h>

#include <set>

#include "grader/base/encoding.hpp"
#include "grader/base/text.hpp"

namespace heapgrade::operations {
namespace {

constexpr int64_t kTriesToBeStuck = 3;

// A student is stuck if they have submitted several times, and the submission that counts has under half of
// the automatic points.
bool is_stuck(const course::Grade& grade, const course::Assignment& assignment) {
  return grade.submissions >= kTriesToBeStuck && grade.submission != 0 &&
         grade.score * 2 < assignment.auto_points() && grade.excused.empty();
}

using StateTest = std::function<bool(const course::Grade&)>;

std::vector<std::pair<std::string, StateTest>> states_for(store::Database& database,
                                                          const course::Assignment& assignment) {
  std::set<int64_t> flagged;
  for (const store::Row& row : database.read("flagged_senders", {assignment.id}))
    flagged.insert(row.integer("user_id"));
  return {{"not_started",
           [](const course::Grade& grade) { return grade.submissions == 0 && grade.excused.empty(); }},
          {"stuck", [&](const course::Grade& grade) { return is_stuck(grade, assignment); }},
          {"late", [](const course::Grade& grade) { return grade.days_late > 0; }},
          {"flagged",
           [flagged](const course::Grade& grade) {
             return std::ranges::any_of(grade.group.members,
                                        [&](const auto& member) { return flagged.contains(member.first); });
           }},
          {"unmarked",
           [&](const course::Grade& grade) {
             return grade.submission != 0 && grade.excused.empty() && !assignment.rules.manual.empty() &&
                    !grade.is_marked(assignment);
           }},
          {"marked", [&](const course::Grade& grade) { return grade.is_marked(assignment); }},
          {"unfinished", [](const course::Grade& grade) { return grade.unfinished > 0; }},
          {"excused", [](const course::Grade& grade) { return !grade.excused.empty(); }}};
}

// Sorts by `key`, descending if it starts with '-'. The grades arrive in order of login, and ties keep that
// order.
void sort_grades(std::vector<const course::Grade*>& grades, std::string key) {
  using SortKey = std::pair<int64_t, std::string>;
  static const std::map<std::string, std::function<SortKey(const course::Grade&)>> keys{
      {"user", [](const course::Grade& grade) { return SortKey(0, grade.user.name); }},
      {"name", [](const course::Grade& grade) { return SortKey(0, fold_name(grade.user.full_name)); }},
      {"section", [](const course::Grade& grade) { return SortKey(0, lowercase(grade.user.section)); }},
      {"submissions", [](const course::Grade& grade) { return SortKey(grade.submissions, ""); }},
      {"score",
       [](const course::Grade& grade) { return SortKey(grade.submission != 0 ? grade.score : -1, ""); }},
      {"days_late", [](const course::Grade& grade) { return SortKey(grade.days_late, ""); }},
      {"total",
       [](const course::Grade& grade) { return SortKey(grade.is_entered() ? grade.total() : -1, ""); }}};
  if (key.empty()) return;
  const bool is_falling = key.starts_with('-');
  const auto found = keys.find(key.erase(0, is_falling ? 1 : 0));
  if (found == keys.end())
    throw InputError(
        "sort must be user, name, section, submissions, score, days_late or total, with - before it to go "
        "down.",
        {"sort"});
  std::vector<std::pair<SortKey, const course::Grade*>> keyed;
  keyed.reserve(grades.size());
  for (const course::Grade* grade : grades) keyed.emplace_back(found->second(*grade), grade);
  std::ranges::stable_sort(keyed, [&](const auto& one, const auto& other) {
    return is_falling ? other.first < one.first : one.first < other.first;
  });
  for (size_t i = 0; i < grades.size(); ++i) grades[i] = keyed[i].second;
}

}  // namespace

void GetOverview::declare(Form& form) {
  form.name_in_path(assignment, "assignment");
  who.declare(form);
  form.add(show,
           {"show",
            "Only those who are not_started, stuck, late, flagged, unmarked, marked, unfinished or excused"});
  form.add(mistake, {"mistake", "Only those whose counted submission has this mistake"});
  form.add(
      sort,
      {"sort", "user, name, section, submissions, score, days_late or total; with - before it to go down"});
  form.paging(page);
}

Overview get_overview(const Call& call, const GetOverview& request) {
  const course::Assignment assignment = call.assignment(request.assignment);
  const std::vector<course::Grade> grades = course::class_grades(call.course, assignment);
  Overview view{.summary = summary_view(assignment, grades)};
  std::map<std::string, StateTest> tests{{"", [](const course::Grade& /*any*/) { return true; }}};
  for (const auto& [name, test] : states_for(call.database(), assignment)) {
    view.states.push_back({name, std::ranges::count_if(grades, tests[name] = test)});
  }
  if (!tests.contains(request.show))
    throw InputError(fmt::format("There is no state \"{}\" to show.", printable_line(request.show, 60)),
                     {"show"});

  std::set<std::string> sections;
  std::vector<const course::Grade*> shown;
  for (const course::Grade& grade : grades) {
    for (std::string& section : grade.user.sections()) sections.insert(std::move(section));
    bool has_mistake = request.mistake.empty();
    if (const auto& receipt = grade.counted)
      has_mistake |= std::ranges::count(receipt->mistakes, request.mistake) != 0;
    if (has_mistake && tests[request.show](grade) && request.who.finds(grade.user)) shown.push_back(&grade);
  }
  view.sections.assign(sections.begin(), sections.end());
  view.matches = std::ssize(shown);
  sort_grades(shown, request.sort);
  const Page<const course::Grade*> page = page_at_offset(std::move(shown), request.page);
  view.students.next = page.next;
  for (const course::Grade* grade : page.items)
    view.students.items.push_back({grade->user.name, grade->user.section, view_of(*grade, assignment, true),
                                   tests["flagged"](*grade), grade->is_marked(assignment),
                                   is_stuck(*grade, assignment)});
  return view;
}

void GetBook::declare(Form& form) {
  who.declare(form);
  form.add(user, {"user", "Only this student"});
  form.format({{"json", "application/json"}, {"csv", "text/csv; charset=utf-8"}},
              "json (the default) or csv");
  form.paging(page);
}

CourseBook get_book(const Call& call, const GetBook& request) {
  std::vector<course::User> all = request.user.empty()
                                      ? course::graded_students(call.course)
                                      : std::vector{course::user_called(call.course, request.user)};
  std::erase_if(all, [&](const course::User& user) { return !request.who.finds(user); });
  const Page<course::User> students = page_of(std::move(all), &course::User::name, request.page);
  CourseBook book{.students = {.next = students.next}};
  std::vector<BookRow>& rows = book.students.items;
  for (const course::User& user : students.items)
    rows.push_back({.user = user.name, .full_name = user.full_name, .section = user.section});

  course::work_out_grades(
      call.course, call.course.assignments(), students.items, {.with_receipts = false},
      [&](const course::Assignment& assignment, const std::vector<course::Grade>& grades) {
        book.assignments.push_back({assignment.name,
                                    assignment.rules.title.empty() ? assignment.name : assignment.rules.title,
                                    course::to_number(assignment.max_points())});
        for (const std::string& reason : course::staleness_of(grades))
          book.warnings.push_back(assignment.name + ": " + reason);
        for (size_t i = 0; i < grades.size(); ++i) {
          const course::Grade& grade = grades[i];
          BookRow& row = rows[i];
          row.grades.push_back(
              {assignment.name,
               grade.is_entered() ? std::optional(course::to_number(grade.total())) : std::nullopt,
               !grade.excused.empty(), grade.days_late > 0});
          row.total =
              course::to_number(course::to_points(row.total) + (grade.is_entered() ? grade.total() : 0));
          row.max_points = course::to_number(course::to_points(row.max_points) +
                                             (grade.excused.empty() ? assignment.max_points() : 0));
          row.grace_left = grade.grace_left;
        }
      });
  return book;
}

File get_book_as_csv(const Call& call, const GetBook& request) {
  const CourseBook book = get_book(call, {request.who, request.user, Paging::all()});
  const auto text = [](double points) { return course::points_text(course::to_points(points)); };
  std::vector<sheets::Cells> rows{{"user", "full_name", "section", "total", "max_points", "grace_left"}};
  for (const BookColumn& column : book.assignments) rows[0].push_back(column.assignment);
  for (const BookRow& student : book.students.items) {
    sheets::Cells& row =
        rows.emplace_back(sheets::Cells{student.user, student.full_name, student.section, text(student.total),
                                        text(student.max_points), std::to_string(student.grace_left)});
    for (const BookCell& cell : student.grades)
      row.push_back(cell.excused ? "EX" : cell.total ? text(*cell.total) : "");
  }
  File file = csv_file(call.course.name() + "-gradebook.csv", sheets::for_excel(sheets::write_csv(rows)));
  file.warnings = book.warnings;
  return file;
}

}  // namespace heapgrade::operations
