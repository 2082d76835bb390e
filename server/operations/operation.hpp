// Everything that can be done to a course is an operation: a handler from a request struct to a result
// struct, with an entry in the table. Routes, pages and commands all go through that entry's permission
// check.
#pragma once

#include "server/operations/call.hpp"

namespace heapgrade::operations {

// The least that a caller needs. What belongs to another student is guarded by the handler as well.
enum class Access : uint8_t {
  unset,  // nobody: an operation must choose
  anyone,
  submitter,  // any user, even with a submit-only token
  student,
  monitor,  // staff, even with a metrics token
  ta,
  instructor,
  admin,
};
std::string_view name_of(Access access);

struct Entry {
  std::string id;
  std::string method;
  std::string path;
  Access access = Access::unset;
  std::string summary;
  unsigned status = 200;
  unsigned unready_status = 0;  // of an Awaited result, if it is not the same
  std::string media_type = "application/json";
  size_t max_upload = 0;      // of its files together
  bool plans = false;         // so it takes dry_run and the other terms
  bool gives_tokens = false;  // which cannot be shown again
};

template <class Request, class Result>
using Handler = Result (*)(const Call&, const Request&);
using AnyHandler = void (*)();

struct Answer;

struct Operation : Entry {
  std::vector<Field> fields;
  AnyHandler handler = nullptr;
  Shape (*result_shape)() = nullptr;  // none if the result is not JSON
  std::function<Answer(const Call&, const Input&)> answer;

  const Field* field(std::string_view name) const;
  // Those that a caller may choose from; often none.
  std::span<const Format> formats() const;
};

const Operation& operation(std::string_view id);
const Operation& operation_of(AnyHandler handler);
template <class Request, class Result>
const Operation& operation_of(Handler<Request, Result> handler) {
  return operation_of(reinterpret_cast<AnyHandler>(handler));
}

// These throw InputError, or a Refusal.
void authorise(const Entry& entry, const course::Caller& caller);

// From what a person sent.
template <class Request>
Request read_request(const Operation& operation, const Input& input) {
  check_fields(operation.fields, input);
  Request request;
  Form form(input);
  request.declare(form);
  return request;
}

template <class Request, class Result>
Result invoke(course::Course& course, const course::Caller& caller, Handler<Request, Result> handler,
              const Input& input) {
  const Operation& operation = operation_of(handler);
  const Call call(course, caller, operation, input);
  return handler(call, read_request<Request>(operation, input));
}

}  // namespace heapgrade::operations
