// Operations that list the changes made to a course, and undo them.
#pragma once

#include "server/operations/call.hpp"

namespace heapgrade::operations {

// A line of the audit log.
struct Change {
  Moment at;
  std::string actor;
  std::string action;
  std::string assignment;
  std::string user;
  std::string detail;
  std::optional<int64_t> change;
};
HEAPGRADE_DESCRIBE(Change, at, actor, action, assignment, user, detail, change);

struct ListAudit {
  std::string assignment;
  std::string user;
  Paging page;

  void declare(Form& form);
};

struct ChangeView {
  int64_t number = 0;
  Moment at;
  std::string actor;
  std::string action;
  int64_t edits = 0;
  int64_t grades_moved = 0;
  std::optional<int64_t> undoes;
  bool may_undo = false;
  std::optional<course::PlanView> plan;  // left out when changes are listed
};
HEAPGRADE_DESCRIBE_AS("PastChange", ChangeView, number, at, actor, action, edits, grades_moved, undoes,
                      may_undo, plan);

struct OfChange {
  std::string change;
  void declare(Form& form) { form.id_in_path(change, "change"); }
};

Page<Change> list_audit(const Call& call, const ListAudit& request);
Page<ChangeView> list_changes(const Call& call, const Listing& request);
ChangeView get_change(const Call& call, const OfChange& request);
Done undo_one_change(const Call& call, const OfChange& request);

}  // namespace heapgrade::operations
