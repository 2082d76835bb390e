// The only way for a web page to reach its course. Client keeps the course private, so everything that a page
// reads or changes has passed an operation's permission check.
#pragma once

#include "server/operations/operation.hpp"

namespace heapgrade::operations {

// How far an instructor has got with adding and inviting the students of a new course.
struct RosterProgress {
  bool has_students = false;
  bool has_invited = false;
};

class Client {
 public:
  Client(course::Course& course, const course::Caller& by, std::string origin, std::string prefix)
      : caller(by), course_(course), origin_(std::move(origin)), prefix_(std::move(prefix)) {}

  // Runs an operation on a typed request. `input` may hold the options of a change, such as dry_run.
  template <class Request, class Result>
  Result ask(Handler<Request, Result> handler, const Request& request = {}, Input input = {}) const {
    input.origin = origin_;
    input.prefix = prefix_;
    return handler(Call(course_, caller, operation_of(handler), input), request);
  }

  // Runs an operation on the fields and files that a form has sent.
  template <class Request, class Result>
  Result invoke(Handler<Request, Result> handler, const Input& input) const {
    return operations::invoke(course_, caller, handler, input);
  }

  // Runs several operations in one transaction.
  void all_or_nothing(const std::function<void()>& steps) const;

  // The methods below are operations that only pages need, so they have no API route. Each checks the
  // caller's permission, as any other operation does.
  course::CourseRules course_rules() const;
  // Returns the number of the course's latest change, or 0 to a student, who has no use for it.
  int64_t last_change() const;
  bool has_assignment(const std::string& name) const;
  std::shared_ptr<const course::LoadedLab> lab_of(const std::string& assignment) const;
  RosterProgress roster_progress() const;
  // Returns nothing if the caller is staff or never had any grace days.
  std::optional<int64_t> grace_days_left() const;

  // A page cannot fill in a file input for its user, so the server keeps a form's files for an hour. Returns
  // the ticket with which the same caller can get the files back for the same action.
  std::string hold_files(const std::string& action, const std::vector<Attachment>& files) const;
  // Adds the held files to `input`, except in fields where the user has since chosen other files.
  void add_held_files(const std::string& action, const std::string& ticket, Input& input) const;
  void forget_held_files(const std::string& action, const std::string& ticket) const;

  const course::Caller& caller;

 private:
  Call checked_call(const char* method, Access access) const;

  course::Course& course_;
  std::string origin_;
  std::string prefix_;
};

}  // namespace heapgrade::operations
