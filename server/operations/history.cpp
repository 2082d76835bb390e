#include "server/operations/history.hpp"

#include <fmt/core.h>

#include "grader/base/text.hpp"

namespace heapgrade::operations {
namespace {

std::optional<int64_t> unless_zero(int64_t number) {
  return number == 0 ? std::nullopt : std::optional(number);
}

ChangeView change_view(const Call& call, const course::PastChange& change, const course::Calendar& calendar) {
  return {.number = change.number,
          .at = calendar.moment(change.at),
          .actor = change.actor,
          .action = change.action,
          .edits = change.edits,
          .grades_moved = change.moves,
          .undoes = unless_zero(change.undoes),
          .may_undo = change.undo_role && call.caller.user.role >= *change.undo_role};
}

}  // namespace

void ListAudit::declare(Form& form) {
  form.add(assignment, {"assignment", "Only this assignment's"});
  form.add(user, {"user", "Only those that concern this user"});
  form.paging(page);
}

Page<Change> list_audit(const Call& call, const ListAudit& request) {
  const course::Calendar calendar = call.course.rules().calendar;
  const std::string user = request.user.empty() ? "" : course::user_called(call.course, request.user).name;
  const size_t limit = request.page.limit;
  std::vector<store::Row> rows =
      call.database().read("audit_page", {request.page.after_number(INT64_MAX), request.assignment, user,
                                          static_cast<int64_t>(limit + 1), call.course.id()});
  Page<Change> page;
  if (rows.size() > limit) {
    rows.pop_back();
    page.next = std::to_string(rows.back().integer("id"));
  }
  for (const store::Row& row : rows) {
    page.items.push_back({.at = calendar.moment(row.time("at")),
                          .actor = row.text("actor"),
                          .action = row.text("action"),
                          .assignment = row.text("assignment"),
                          .user = row.text("subject"),
                          .detail = row.text("detail"),
                          .change = unless_zero(row.integer("change_number"))});
  }
  return page;
}

Page<ChangeView> list_changes(const Call& call, const Listing& request) {
  const course::Calendar calendar = call.course.rules().calendar;
  Page<ChangeView> page;
  for (const course::PastChange& change : course::changes_before(
           call.course, request.page.after_number(INT64_MAX), static_cast<int64_t>(request.page.limit) + 1)) {
    if (page.items.size() == request.page.limit) {
      page.next = std::to_string(page.items.back().number);
      break;
    }
    page.items.push_back(change_view(call, change, calendar));
  }
  return page;
}

ChangeView get_change(const Call& call, const OfChange& request) {
  const course::PastChange change =
      course::find_change(call.course, parse_integer(request.change).value_or(0));
  ChangeView view = change_view(call, change, call.course.rules().calendar);
  view.plan = course::plan_of_change(call.course, change.number);
  return view;
}

Done undo_one_change(const Call& call, const OfChange& request) {
  const course::PastChange change =
      course::find_change(call.course, parse_integer(request.change).value_or(0));
  // Require the role that the original change needed, and record the undo with that same role, because
  // undoing the undo would make the original change again.
  course::Author author = call.author;
  author.role = change.undo_role.value_or(course::Role::ta);
  if (call.caller.user.role < author.role)
    throw course::Refusal(course::Refusal::forbidden, "Only an instructor may undo that.");
  course::Planned planned =
      course::make_change(call.course, author, call.change_options,
                          [&](course::Plan& plan) { course::undo_change(plan, change.number); });
  const bool had_effect = !planned.plan.edits.empty();
  return done(std::move(planned), had_effect ? fmt::format("Change {} is undone.", change.number)
                                             : "There is nothing left of that change to undo.");
}

}  // namespace heapgrade::operations
