#pragma once

// Carrying plans out, and the history of those that have been.

#include "server/course/edits/plan.hpp"

namespace heapgrade::course {

// `draw_up` fills in the plan, within its transaction. Throws a Conflict, or whatever that throws, and then
// nothing has changed.
Planned make_change(Course& course, const Author& author, const ChangeOptions& terms,
                    const std::function<void(Plan&)>& draw_up);

struct PastChange {
  int64_t number = 0;
  store::Time at;
  std::string actor;
  std::string action;
  std::optional<Role> undo_role;  // none if it cannot be undone
  int64_t undoes = 0;
  int64_t edits = 0;
  int64_t moves = 0;
};
// The newest first.
std::vector<PastChange> changes_before(Course& course, int64_t number, int64_t limit);
// Throws a Refusal if there is none.
PastChange find_change(Course& course, int64_t number);
PlanView plan_of_change(Course& course, int64_t number);
// Puts each of its facts back. One that has been changed again since is a conflict.
void undo_change(Plan& plan, int64_t number);

}  // namespace heapgrade::course
