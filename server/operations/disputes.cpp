#include "server/operations/disputes.hpp"

#include <fmt/core.h>

#include "grader/base/text.hpp"
#include "server/course/grades/comments_and_disputes.hpp"
#include "server/course/grades/grades.hpp"
#include "server/operations/marks.hpp"

namespace heapgrade::operations {
namespace {

DisputeView dispute_view(const Call& call, const course::Assignment& assignment,
                         const course::Dispute& dispute, const course::User& user) {
  const course::Calendar& calendar = assignment.calendar();
  DisputeView view{.id = dispute.id,
                   .assignment = assignment.name,
                   .user = user.name,
                   .item = dispute.item,
                   .asked_at = calendar.moment(dispute.asked_at),
                   .reason = dispute.reason,
                   .answered_at = calendar.moment(dispute.answered_at)};
  if (dispute.answered_at) {
    view.answered_by = dispute.answered_by;
    view.answer = dispute.answer;
  }
  if (!call.caller.user.is_staff()) return view;
  const course::ManualMark mark = course::mark_in(
      dispute.item,
      course::read_fact(call.course, {course::FactKind::mark, assignment.id, user.id, dispute.item}));
  if (mark.points) view.points = course::to_number(*mark.points);
  view.comment = mark.comment;
  return view;
}

}  // namespace

void ListDisputes::declare(Form& form) {
  form.add(assignment, {"assignment", "Only this assignment's"});
  form.add(user, {"user", "Only this student's"});
  form.add(open, {"open", "Only those that have no answer"});
  form.paging(page);
}

Page<DisputeView> list_disputes(const Call& call, const ListDisputes& request) {
  const int64_t own = call.caller.user.is_staff() ? 0 : call.caller.user.id;
  const int64_t whose = request.user.empty() ? own : call.user(request.user, course::Role::ta).id;
  std::vector<DisputeView> all;
  for (const course::Assignment& assignment : request.assignment.empty()
                                                  ? call.course.assignments()
                                                  : std::vector{call.assignment(request.assignment)}) {
    for (const course::Dispute& dispute : course::disputes_of(call.database(), assignment, whose)) {
      if (request.open && dispute.answered_at) continue;
      if (const course::User user = course::user_by_id(call.database(), dispute.user_id); user.absent.empty())
        all.push_back(dispute_view(call, assignment, dispute, user));
    }
  }
  std::ranges::stable_sort(all, {}, [](const DisputeView& each) {
    return std::pair(each.answer.has_value(), each.asked_at.time);
  });
  return page_at_offset(std::move(all), request.page);
}

void AskForRegrade::declare(Form& form) {
  form.name_in_path(assignment, "assignment");
  form.add(item, {.name = "item",
                  .help = "The item whose mark you question, or score for the grader's own",
                  .required = true});
  form.add(reason, {.name = "reason", .help = "What you think is wrong", .required = true});
}

Done ask_for_regrade(const Call& call, const AskForRegrade& request) {
  const course::Assignment assignment = call.assignment(request.assignment);
  const std::string item = lowercase(request.item);
  const course::Grade grade = course::grade_of(call.course, assignment, call.caller.user, false);
  if (item == course::kAutomaticScore ? grade.submissions == 0
                                      : std::ranges::count(grade.marks, item, &course::ManualMark::item) == 0)
    throw course::Refusal(
        course::Refusal::not_found,
        fmt::format("You have no mark for \"{}\" that has been released.", printable_line(item, 60)),
        {"item"});
  call.change([&](course::Plan& plan) {
    course::open_dispute(plan, assignment, call.caller.user, item, request.reason);
  });
  return {"Your request has been sent. The answer will appear on the assignment's page."};
}

void AnswerDispute::declare(Form& form) {
  form.name_in_path(assignment, "assignment");
  form.id_in_path(dispute, "dispute");
  form.add(answer, {.name = "answer", .help = "What the student is told", .required = true});
  form.add(points, {"points", "The mark's new points; for the grader's own score, the adjustment's"});
}

Done answer_one_dispute(const Call& call, const AnswerDispute& request) {
  return done(call.change([&](course::Plan& plan) {
    const course::Assignment assignment = call.assignment(request.assignment);
    const std::vector<course::Dispute> all = course::disputes_of(call.database(), assignment, 0);
    const auto dispute = std::ranges::find(all, request.dispute, &course::Dispute::id);
    if (dispute == all.end())
      throw course::Refusal(course::Refusal::not_found, assignment.name + " has no request with that id.",
                            {"dispute"});
    course::answer_dispute(plan, assignment, *dispute, request.answer);
    if (request.points.empty()) return;
    course::ManualMark mark = course::read_mark(
        dispute->item == course::kAutomaticScore ? std::string(course::kAdjustment) : dispute->item,
        request.points, "");
    mark.keeps_comment = true;
    course::set_marks(plan, assignment, {{course::user_by_id(call.database(), dispute->user_id), mark}});
  }),
              "The request is answered.");
}

}  // namespace heapgrade::operations
