// Applies plans (edits/plan.hpp), lists the changes that have been made, and undoes them.
//
// `make_change` opens a transaction, locks the course's grades and lets its caller fill in a Plan, usually
// with functions like those in assignments.hpp and accounts.hpp. `Execution::run` then checks for conflicts,
// records grades with a GradeWatch, calls `write_fact` for each edit and finds which grades changed. It
// stores the change under the next number, with its audit entries. `undo_change` plans the old values again.
//
// A change is applied completely or not at all, and a dry run is the same transaction rolled back. No change
// may remove a course's last instructor. Every change can be undone, except the erasure of a user.
#pragma once

#include "server/course/edits/plan.hpp"

namespace heapgrade::course {

// Calls `draw_up` to fill in a plan, and applies the plan in the same transaction. If the plan has a Conflict
// or `draw_up` throws, the exception propagates and nothing is changed.
Planned make_change(Course& course, const Author& author, const ChangeOptions& change_options,
                    const std::function<void(Plan&)>& draw_up);

struct PastChange {
  int64_t number = 0;
  store::Time at;
  std::string actor;
  std::string action;
  std::optional<Role> undo_role;  // the lowest role that may undo the change; unset if it cannot be undone
  int64_t undoes = 0;
  int64_t edits = 0;
  int64_t moves = 0;
};
// Returns up to `limit` changes that came before change `number`, newest first.
std::vector<PastChange> changes_before(Course& course, int64_t number, int64_t limit);
// Throws a Refusal if the course has no change with that number.
PastChange find_change(Course& course, int64_t number);
PlanView plan_of_change(Course& course, int64_t number);
// Plans to restore each fact (a setting, a mark or the like) that the change edited. A fact that has been
// changed again since is a conflict.
void undo_change(Plan& plan, int64_t number);

}  // namespace heapgrade::course
