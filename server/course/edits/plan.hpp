// Every change to people, deadlines, settings or marks starts as a plan: a list of edits to facts
// (facts.hpp).
//
// `make_change` (admin/changes.hpp) creates a Plan, and its caller adds edits with `Plan::set`. `set`
// compares each fact with the value that the author saw at change `as_of`, and records a conflict if someone
// else has changed it too. The same transaction then computes the grades, writes the edits and computes the
// grades again. edit_text.hpp describes each edit for the preview and the audit log.
//
// A plan has at most one edit for each fact, and writes none until it is complete. A dry run is the same
// transaction rolled back, so it shows exactly what would happen.
#pragma once

#include "grader/base/describe.hpp"
#include "server/course/edits/facts.hpp"
#include "server/course/model/audit.hpp"
#include "server/course/model/refusal.hpp"
#include "server/course/model/users.hpp"

namespace heapgrade::course {

// How the author wants a change to be made.
struct ChangeOptions {
  bool dry_run = false;
  std::optional<int64_t> as_of;  // the number of the last change that the author had seen
  bool overwrite = false;        // whether to replace values that have been changed since `as_of`
  std::string fingerprint;       // if set, the plan must match the dry run that gave this fingerprint
};

struct Author {
  std::string name;
  std::string action;
  Role role = Role::instructor;  // the lowest role that could make the change, and so may undo it
  bool is_admin = false;
};

struct EditView {
  std::string action;
  std::string assignment;
  std::string user;
  std::string detail;
};
HEAPGRADE_DESCRIBE_AS("Edit", EditView, action, assignment, user, detail);

// A change to one student's total. An unset total means that the student has no grade.
struct GradeMove {
  std::string assignment;
  std::string user;
  std::optional<double> before;
  std::optional<double> after;
};
HEAPGRADE_DESCRIBE(GradeMove, assignment, user, before, after);

struct PlanView {
  std::optional<int64_t> change;  // the change's number, once the plan has been applied
  bool dry_run = false;
  std::vector<EditView> edits;
  std::vector<GradeMove> moves;
  std::vector<std::string> conflicts;  // the conflicts that the plan overwrites
  std::string fingerprint;
};
HEAPGRADE_DESCRIBE_AS("Plan", PlanView, change, dry_run, edits, moves, conflicts, fingerprint);

struct Planned {
  PlanView plan;
  std::vector<std::string> warnings;
};

// Thrown when a plan would replace a change that its author had not seen, or differs from the plan that they
// previewed.
class Conflict : public Refusal {
 public:
  explicit Conflict(const std::string& message, Fault at = {}) : Refusal(conflict, message, std::move(at)) {}
};

enum class Logged : uint8_t { no, yes };

struct Edit {
  Fact fact;
  std::string before;
  std::string after;
  Logged logged = Logged::yes;
};

class Plan {
 public:
  Plan(Course& course, store::Connection& connection, Author author, const ChangeOptions& change_options)
      : as_of(change_options.as_of), course_(course), connection_(connection), author_(std::move(author)) {}

  Course& course() { return course_; }
  store::Database& database() { return course_.database(); }
  store::Connection& connection() { return connection_; }
  const Author& author() const { return author_; }

  // `seen` returns a fact's value as the author saw it, and `planned` returns its value after this plan. The
  // database shows none of the edits until the plan is complete.
  std::string seen(const Fact& fact);
  std::string planned(const Fact& fact);

  // Plans to give `fact` this value, and returns whether that makes an edit. If someone else has changed the
  // fact since `as_of` and `value` is still what the author saw, the other change stays. If both have changed
  // it, differently, that is a conflict.
  bool set(const Fact& fact, const std::string& value, Logged logged = Logged::yes);
  void conflict(const std::string& what) { conflicts_.push_back(what); }
  void warn(const std::string& warning);
  // Adds an entry to the audit log, in addition to the entries for the edits.
  void log(const std::string& action, const std::string& assignment, const std::string& detail);
  // Returns an id for something that the plan creates. Ids are unique in a course, and later ones are
  // greater.
  std::string new_id();
  // Returns the fact's assignment and user as the start of a message, such as "lab5, s1001: ".
  std::string place_of(const Fact& fact);

  std::optional<int64_t> as_of;
  int64_t undoes = 0;
  // If set, this step runs last, and the change can never be undone.
  std::function<void()> point_of_no_return;

 private:
  friend class Execution;

  Course& course_;
  store::Connection& connection_;
  Author author_;
  std::vector<Edit> edits_;
  std::map<Fact, size_t> positions_;
  std::vector<std::string> conflicts_;
  std::vector<std::string> warnings_;
  std::vector<AuditEntry> lines_;
  int64_t ids_given_ = 0;
};

// Returns the number of the course's latest change. Use it as `as_of` for data that is read after this call.
int64_t last_change(Course& course);
// Takes the course's grades lock. Anything that changes grades must hold it, so that a plan that compares
// grades before and after its edits sees only the changes that it causes.
void lock_grades(store::Connection& connection, int64_t course_id);

}  // namespace heapgrade::course
