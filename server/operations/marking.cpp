#include "server/operations/marking.hpp"

#include <fmt/core.h>

#include "grader/base/text.hpp"
#include "server/course/grades/comments_and_disputes.hpp"
#include "server/course/grades/criteria.hpp"
#include "server/course/grades/grades.hpp"

namespace heapgrade::operations {
namespace {

// How long a marker counts as having a student's work open after their marking page last contacted the
// server. An open page does so more often than this.
constexpr std::chrono::minutes kMarkerMemory{3};

// Returns one grade for each piece of work to mark, ordered by the number of its first student.
std::vector<course::Grade> work_to_mark(course::Course& course, const course::Assignment& assignment) {
  std::vector<course::User> students = course::graded_students(course);
  std::ranges::sort(students, {}, &course::User::id);
  std::vector<course::Grade> work;
  std::set<std::string> teams;
  for (course::Grade& grade : course::grades_of(course, assignment, students, {.with_receipts = false})) {
    if (grade.submission != 0 && grade.excused.empty() &&
        (grade.group.team.empty() || teams.insert(grade.group.team).second))
      work.push_back(std::move(grade));
  }
  return work;
}

// Returns the first student after `number` whose work is unmarked and not open, wrapping round to the start.
std::optional<int64_t> next_unmarked(const std::vector<course::Grade>& work,
                                     const course::Assignment& assignment, int64_t number,
                                     const std::vector<store::Row>& markers) {
  std::optional<int64_t> first;
  for (const course::Grade& grade : work) {
    const auto has_it_open = [&](const store::Row& marker) {
      return grade.group.members.contains(marker.integer("student"));
    };
    if (grade.is_marked(assignment) || grade.group.members.contains(number) ||
        std::ranges::any_of(markers, has_it_open))
      continue;
    if (grade.user.id > number) return grade.user.id;
    first = first.value_or(grade.user.id);
  }
  return first;
}

course::User student_numbered(course::Course& course, int64_t number) {
  for (const store::Row& row : course.database().read("user_by_id", {number})) {
    if (course::User user = course::read_user(row); user.course_id == course.id() && user.absent.empty())
      return user;
  }
  throw course::Refusal(course::Refusal::not_found, "The course has no student with that number.",
                        {"number"});
}

}  // namespace

void OpenMarking::declare(Form& form) {
  form.name_in_path(assignment, "assignment");
  form.add(user, {"user", "The student; by default the first who is unmarked"});
  form.add(number, {"number", "Or their number"});
}

MarkingView open_marking(const Call& call, const OpenMarking& request) {
  const course::Assignment assignment = call.assignment(request.assignment);
  const std::vector<course::Grade> work = work_to_mark(call.course, assignment);
  const std::vector<store::Row> markers = call.database().read(
      "other_markers", {assignment.id, call.caller.user.id, store::time_now() - kMarkerMemory});
  MarkingView view{
      .number = request.user.empty() ? request.number : course::user_called(call.course, request.user).id,
      .marked = std::ranges::count_if(
          work, [&](const course::Grade& grade) { return grade.is_marked(assignment); }),
      .to_mark = std::ssize(work)};
  if (!view.number) view.number = next_unmarked(work, assignment, 0, markers);
  if (!view.number && !work.empty()) view.number = work.front().user.id;
  if (!view.number) return view;

  const course::User user = student_numbered(call.course, *view.number);
  const course::Group group = course::group_of(call.database(), assignment, user.id);
  const std::set<std::string> given = course::criteria_given(call.database(), assignment, user.id)[user.id];
  view.user = user.name;
  view.criteria.assign(given.begin(), given.end());
  view.next_unmarked = next_unmarked(work, assignment, user.id, markers);
  for (const course::Grade& grade : work) {
    if (group.members.contains(grade.user.id)) continue;
    if (grade.user.id < user.id) view.previous = grade.user.id;
    if (grade.user.id > user.id && !view.next) view.next = grade.user.id;
  }
  for (const store::Row& marker : markers)
    view.others.push_back({marker.text("name"), group.members.contains(marker.integer("student"))});
  call.database().write(
      [&](store::Connection& connection) {
        connection.run("set_marker", {assignment.id, call.caller.user.id, user.id, store::time_now()});
      },
      store::Transaction::unsynced);
  return view;
}

Page<CriterionView> list_criteria(const Call& call, const AssignmentListing& request) {
  const course::Assignment assignment = call.assignment(request.assignment);
  std::map<std::string, int64_t> students;
  for (const auto& [user, given] : course::criteria_given(call.database(), assignment, 0)) {
    for (const std::string& id : given) ++students[id];
  }
  std::vector<CriterionView> all;
  for (const course::Criterion& each : course::criteria_of(call.database(), assignment))
    all.push_back({each.id, each.item, course::to_number(each.points), each.text, students[each.id]});
  return page_at_offset(std::move(all), request.page);
}

void SaveCriterion::declare(Form& form) {
  form.name_in_path(assignment, "assignment");
  form.add(criterion, {"criterion", "The id of one to change; leave it out to add one"});
  form.add(item, {"item", "The item of the rubric that a new one is for"});
  form.add(points, {"points", "What it adds to the item's full points, such as -2"});
  form.add(text, {"text", "What students are told"});
  form.add(remove, {"remove", "Remove it, from everyone who has it"});
}

Done set_criterion(const Call& call, const SaveCriterion& request) {
  return done(call.change([&](course::Plan& plan) {
    const course::Assignment assignment = call.assignment(request.assignment);
    if (request.remove) return course::remove_criterion(plan, assignment, request.criterion);
    course::Criterion criterion{.id = request.criterion, .item = lowercase(request.item)};
    for (const course::Criterion& each : course::criteria_of(call.database(), assignment))
      criterion = each.id == request.criterion ? each : criterion;
    if (!request.text.empty()) criterion.text = request.text;
    if (!request.points.empty() || criterion.id.empty())
      criterion.points = course::read_points(request.points);
    course::save_criterion(plan, assignment, criterion);
  }),
              request.remove ? "The criterion is removed." : "The criterion is saved.");
}

void GiveCriterion::declare(Form& form) {
  form.name_in_path(assignment, "assignment");
  form.name_in_path(user, "user");
  form.add(criterion, {.name = "criterion", .help = "Its id", .required = true});
  form.add(remove, {"remove", "Take it away"});
}

Done apply_criterion(const Call& call, const GiveCriterion& request) {
  return done(call.change([&](course::Plan& plan) {
    course::give_criterion(plan, call.assignment(request.assignment),
                           course::user_called(call.course, request.user), request.criterion,
                           !request.remove);
  }),
              "Saved.");
}

Page<CommentView> list_comments(const Call& call, const ListResults& request) {
  const course::VisibleSubmission visible = course::find_submission(call.course, call.caller, request.id);
  std::vector<CommentView> comments;
  if (!visible.released) return {};
  for (const course::LineComment& each : course::comments_on(call.database(), visible.receipt))
    comments.push_back({each.id, each.file, each.line, each.author, each.text});
  return page_at_offset(std::move(comments), request.page);
}

void AddComment::declare(Form& form) {
  form.id_in_path(id, "id");
  form.add(file, {"file", "The source file; by default the first"});
  form.add(line, {.name = "line", .help = "The line's number", .required = true});
  form.add(text, {.name = "text", .help = "What the student is told", .required = true});
}

Done comment_on_line(const Call& call, const AddComment& request) {
  const std::vector<SourceView> sources = get_sources(call, {request.id}).sources;
  const auto source =
      request.file.empty() ? sources.begin() : std::ranges::find(sources, request.file, &SourceView::name);
  if (source == sources.end()) throw InputError("That submission has no source file of that name.", {"file"});
  const int64_t lines = std::ssize(course::lines_of(source->text));
  const int64_t line = request.line.value_or(0);
  if (line < 1 || line > lines)
    throw InputError(fmt::format("The line must be from 1 to {}.", lines), {"line"});
  return done(call.change([&](course::Plan& plan) {
    course::add_comment(plan, course::find_submission(call.course, call.caller, request.id).receipt,
                        {.file = source->name, .line = line, .text = request.text});
  }),
              "The comment is saved.");
}

void RemoveComment::declare(Form& form) {
  form.id_in_path(id, "id");
  form.id_in_path(comment, "comment");
}

Done remove_line_comment(const Call& call, const RemoveComment& request) {
  return done(call.change([&](course::Plan& plan) {
    course::remove_comment(plan, course::find_submission(call.course, call.caller, request.id).receipt,
                           request.comment);
  }),
              "The comment is removed.");
}

}  // namespace heapgrade::operations
