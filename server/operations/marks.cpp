#include "server/operations/marks.hpp"

#include <fmt/core.h>

#include "grader/base/text.hpp"
#include "server/course/grades/marks_sheet.hpp"
#include "server/course/submissions/staff_rulings.hpp"

namespace heapgrade::operations {
namespace {

// Turns a marker's form into marks. The points and the comment are each taken from the form only if this
// marker changed them, so that one marker can edit the points while another edits the comment.
std::vector<course::MarkEntry> typed_entries(course::Plan& plan, const course::Assignment& assignment,
                                             const course::User& user, const std::vector<TypedMark>& typed) {
  std::vector<course::MarkEntry> entries;
  for (const auto& [item, points, comment] : typed) {
    const course::Fact fact{course::FactKind::mark, assignment.id, user.id, item};
    const course::ManualMark seen = course::mark_in(item, plan.seen(fact));
    const course::ManualMark now = course::mark_in(item, plan.planned(fact));
    course::ManualMark mark{
        item, points.empty() ? std::nullopt : course::read_mark(item, points, comment).points, comment};
    const bool clashes =
        (mark.points != seen.points && now.points != seen.points && mark.points != now.points) ||
        (comment != seen.comment && now.comment != seen.comment && comment != now.comment);
    if (mark.points == seen.points) mark.points = now.points;
    if (comment == seen.comment) mark.comment = now.comment;
    if (!mark.points && comment != seen.comment && !comment.empty())
      throw InputError(fmt::format("Give {} its points too, or its comment cannot be kept.", item),
                       {"points"});
    entries.push_back(
        {user, mark, clashes ? std::nullopt : std::optional(course::last_change(plan.course()))});
  }
  return entries;
}

std::optional<std::string> unless(bool remove, const std::string& reason) {
  return remove ? std::nullopt : std::optional(reason);
}

}  // namespace

void EnterMarks::declare(Form& form) {
  form.name_in_path(assignment, "assignment");
  form.add(user, {"user", "The student"});
  form.add(item, {"item", "An item of the assignment's `manual` setting, or adjustment"});
  form.add(points, {"points", "The points; `none` takes the mark away"});
  form.add(comment, {"comment", "What the student is told"});
  form.sheet(sheet, "A CSV of students, with a column for each item and optionally `ITEM comment`");
}

Done enter_marks(const Call& call, const EnterMarks& request) {
  const course::Assignment assignment = call.assignment(request.assignment);
  size_t changed = 0;
  course::Planned planned = call.change([&](course::Plan& plan) {
    std::vector<course::MarkEntry> marks;
    if (request.sheet) marks = course::read_marks_sheet(plan, assignment, *request.sheet);
    if (!request.typed.empty()) {
      marks = typed_entries(plan, assignment, course::user_called(call.course, request.user), request.typed);
    } else if (marks.empty() || !request.user.empty()) {
      if (request.user.empty() || request.item.empty())
        throw InputError("Give user, item and points, or send a file.");
      course::ManualMark mark = course::read_mark(request.item, request.points, request.comment.value_or(""));
      mark.keeps_comment = !request.comment;
      marks.push_back({course::user_called(call.course, request.user), mark});
    }
    changed = course::set_marks(plan, assignment, marks);
  });
  return done(std::move(planned),
              fmt::format("Changed {}.{}", counted(changed, "mark"),
                          assignment.rules.team_size > 1 ? " A team shares its marks." : ""));
}

void ExcuseStudents::declare(Form& form) {
  form.name_in_path(assignment, "assignment");
  form.add(users, {.name = "user", .help = "A student's login", .required = true});
  form.add(reason, {"reason", "Why; the student sees this"});
  form.add(remove, {"remove", "They are to have a grade after all"});
}

Done excuse_students(const Call& call, const ExcuseStudents& request) {
  return done(call.change([&](course::Plan& plan) {
    const course::Assignment assignment = call.assignment(request.assignment);
    for (const std::string& name : request.users)
      course::excuse(plan, assignment, course::user_called(call.course, name),
                     unless(request.remove, request.reason));
  }),
              fmt::format("{} {}.", request.remove ? "No longer excused:" : "Excused",
                          counted(request.users.size(), "student")));
}

void ChooseSubmission::declare(Form& form) {
  form.name_in_path(assignment, "assignment");
  form.name_in_path(user, "user");
  form.add(
      submission,
      {.name = "submission", .help = "Its id; `none` leaves it to the assignment's rules", .required = true});
}

Done choose_counted(const Call& call, const ChooseSubmission& request) {
  const std::string id = lowercase(request.submission) == "none" ? "" : request.submission;
  return done(call.change([&](course::Plan& plan) {
    course::choose_submission(plan, call.assignment(request.assignment),
                              course::user_called(call.course, request.user), id);
  }),
              id.empty() ? "The assignment's rules choose which submission counts."
                         : "That submission counts, whatever else is sent.");
}

void ExcludeSubmission::declare(Form& form) {
  form.id_in_path(id, "id");
  form.add(reason, {"reason", "Why; the student sees this"});
  form.add(remove, {"remove", "It is to count again"});
}

Done exclude_submission(const Call& call, const ExcludeSubmission& request) {
  return done(call.change([&](course::Plan& plan) {
    course::exclude(plan, course::find_submission(call.course, call.caller, request.id).receipt,
                    unless(request.remove, request.reason));
  }),
              request.remove ? "It may count again." : "It is kept, but no longer counts.");
}

}  // namespace heapgrade::operations
