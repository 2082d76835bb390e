#pragma once

// Every change to people, deadlines, settings or marks is first a plan: a list of edits to facts. One
// transaction then works out the grades, makes the edits, and works out the grades again. A dry run is that
// same transaction, rolled back, so what it shows is what would happen.

#include "grader/base/describe.hpp"
#include "server/course/edits/facts.hpp"
#include "server/course/model/audit.hpp"
#include "server/course/model/refusal.hpp"
#include "server/course/model/users.hpp"

namespace heapgrade::course {

// How the writer wants a change made.
struct ChangeOptions {
  bool dry_run = false;
  std::optional<int64_t> as_of;  // the last change that they had seen
  bool overwrite = false;        // whether to replace what has been changed since
  std::string fingerprint;       // of a dry run, if only that very plan will do
};

struct Author {
  std::string name;
  std::string action;
  Role role = Role::instructor;  // the least that could have done this, and so may undo it
  bool is_admin = false;
};

struct EditView {
  std::string action;
  std::string assignment;
  std::string user;
  std::string detail;
};
HEAPGRADE_DESCRIBE_AS("Edit", EditView, action, assignment, user, detail);

// No total means no grade.
struct GradeMove {
  std::string assignment;
  std::string user;
  std::optional<double> before;
  std::optional<double> after;
};
HEAPGRADE_DESCRIBE(GradeMove, assignment, user, before, after);

struct PlanView {
  std::optional<int64_t> change;  // its number, once it has been carried out
  bool dry_run = false;
  std::vector<EditView> edits;
  std::vector<GradeMove> moves;
  std::vector<std::string> conflicts;  // that it overwrites
  std::string fingerprint;
};
HEAPGRADE_DESCRIBE_AS("Plan", PlanView, change, dry_run, edits, moves, conflicts, fingerprint);

struct Planned {
  PlanView plan;
  std::vector<std::string> warnings;
};

// The writer had not seen something that they would change, or the plan is not the one that they saw.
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
  Plan(Course& course, store::Connection& connection, Author author, const ChangeOptions& terms)
      : as_of(terms.as_of), course_(course), connection_(connection), author_(std::move(author)) {}

  Course& course() { return course_; }
  store::Database& database() { return course_.database(); }
  store::Connection& connection() { return connection_; }
  const Author& author() const { return author_; }

  // A fact as the writer saw it, and as it will be. The database shows no edit until the plan is complete.
  std::string seen(const Fact& fact);
  std::string planned(const Fact& fact);

  // What the writer left as they saw it stays as it is now. What they and another have both changed is a
  // conflict. Returns whether it makes an edit.
  bool set(const Fact& fact, const std::string& value, Logged logged = Logged::yes);
  void conflict(const std::string& what) { conflicts_.push_back(what); }
  void warn(const std::string& warning);
  // A line for the audit log, beside those of the edits.
  void log(const std::string& action, const std::string& assignment, const std::string& detail);
  // For something that the plan makes. No two in a course are alike, and later ones are greater.
  std::string new_id();
  // "lab5, s1001", to begin a message.
  std::string place_of(const Fact& fact);

  std::optional<int64_t> as_of;
  int64_t undoes = 0;
  // It runs last, and what it does cannot be undone.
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

// The number to give as `as_of` for what is read after this.
int64_t last_change(Course& course);
// Held by whatever changes a course's grades, so that a plan sees no move but its own.
void lock_grades(store::Connection& connection, int64_t course_id);

}  // namespace heapgrade::course
