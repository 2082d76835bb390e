#include "server/operations/lms.hpp"

#include <fmt/core.h>
#include "grader/base/text.hpp"
#include "server/lms/identities.hpp"
#include "server/lms/passback.hpp"

namespace heapgrade::operations {
namespace {

lms::LmsCourse connection_called(const Call& call, const std::string& id) {
  for (lms::LmsCourse& link : lms::lms_courses_of(call.database(), call.course.id())) {
    if (link.id == id) return std::move(link);
  }
  throw course::Refusal(course::Refusal::not_found, "The course has no connection with that id.",
                        {"connection"});
}

std::optional<double> optional_number(std::optional<course::Points> points) {
  return points ? std::optional(course::to_number(*points)) : std::nullopt;
}

}  // namespace

Page<LmsCourseView> list_lms_courses(const Call& call, const Listing& request) {
  const course::Calendar calendar = call.course.rules().calendar;
  const std::vector<course::Assignment> assignments = call.course.assignments();
  std::vector<LmsCourseView> all;
  for (const lms::LmsCourse& link : lms::lms_courses_of(call.database(), call.course.id())) {
    LmsCourseView& view = all.emplace_back(LmsCourseView{
        link.id, link.title, lms::platform_called(call.database(), link.platform_id).name,
        link.synced_at == store::Time() ? std::nullopt : std::optional(calendar.moment(link.synced_at)),
        link.problem});
    for (const store::Row& column : call.database().read("lms_columns", {link.id})) {
      if (const auto found =
              std::ranges::find(assignments, column.integer("assignment_id"), &course::Assignment::id);
          found != assignments.end())
        view.assignments.emplace_back(found->name);
    }
  }
  return page_at_offset(std::move(all), request.page);
}

SecretView make_connection_code(const Call& call, const Nothing& /*request*/) {
  return {
      "In the LMS, add heapgrade to your course, and enter this code when it asks. It works once, for a day. "
      "Whoever enters it will sign in as you.",
      lms::connection_code(call.course, call.caller.user)};
}

Done sync_with_lms(const Call& call, const OfLmsCourse& request) {
  lms::RosterSync sync = lms::sync_lms_course(call.course, connection_called(call, request.connection),
                                              call.author, call.change_options);
  return done(std::move(sync.planned), sync.changes.in_words());
}

Done disconnect_lms(const Call& call, const OfLmsCourse& request) {
  const lms::LmsCourse link = connection_called(call, request.connection);
  lms::disconnect_lms_course(call.database(), link);
  course::audit(call.course, {call.actor(), "lms", "", "", "disconnected " + link.title});
  return {link.title + " is disconnected. Its people and their grades stay, here and there."};
}

Page<PassbackView> list_passbacks(const Call& call, const AssignmentListing& request) {
  const course::Assignment assignment = call.assignment(request.assignment);
  std::vector<PassbackView> all;
  for (const lms::Passback& each : lms::passbacks_of(call.course, assignment))
    all.push_back({each.user.name, each.user.full_name, each.state, optional_number(each.grade),
                   optional_number(each.in_lms), assignment.calendar().moment(each.sent_at), each.cause});
  std::ranges::stable_sort(all, {}, [](const PassbackView& each) {
    return each.cause.empty() && each.state != lms::PassbackState::not_in_lms;
  });
  return page_at_offset(std::move(all), request.page);
}

void RetryPassbacks::declare(Form& form) {
  form.name_in_path(assignment, "assignment");
  form.add(all, {"all", "Those that arrived too, replacing anything typed over them in the LMS"});
}

Done send_grades_again(const Call& call, const RetryPassbacks& request) {
  return {fmt::format(
      "The server will send {} again.",
      counted(lms::retry_passbacks(call.course, call.assignment(request.assignment), request.all), "grade"))};
}

}  // namespace heapgrade::operations
