// Everything that can be done to a course is an operation: a handler function from a request struct to a
// result struct, with an Entry in the table of operations (table.hpp) that gives its route and access level.
//
// The API, the web pages and the command line all run operations in the same way. `invoke` constructs a Call,
// which checks permission with `authorise`. read_request then validates the input and fills in the request,
// and the handler runs. A handler that changes grades, people or deadlines uses Call::change, which draws up
// a plan that can be previewed as a dry run. Every handler takes a Call, so none can skip the permission
// check. An entry that sets no access level refuses everyone.
#pragma once

#include "server/operations/call.hpp"

namespace heapgrade::operations {

// The lowest level of access that a caller needs. Handlers also guard data that belongs to other students.
enum class Access : uint8_t {
  unset,  // refuses everyone, so every operation must choose a level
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
  unsigned unready_status = 0;  // the HTTP status while an Awaited result is not ready, if different
  std::string media_type = "application/json";
  size_t max_upload = 0;      // the limit on the total size of the files, in bytes
  bool plans = false;         // whether it makes a plan, and so takes dry_run and other change options
  bool gives_tokens = false;  // whether it returns tokens, which cannot be shown again
};

template <class Request, class Result>
using Handler = Result (*)(const Call&, const Request&);
using AnyHandler = void (*)();

struct Answer;

struct Operation : Entry {
  std::vector<Field> fields;
  AnyHandler handler = nullptr;
  Shape (*result_shape)() = nullptr;  // null if the result is not JSON
  std::function<Answer(const Call&, const Input&)> answer;

  const Field* field(std::string_view name) const;
  // Returns the output formats that a caller may choose from. Many operations offer none.
  std::span<const Format> formats() const;
};

const Operation& operation(std::string_view id);
const Operation& operation_of(AnyHandler handler);
template <class Request, class Result>
const Operation& operation_of(Handler<Request, Result> handler) {
  return operation_of(reinterpret_cast<AnyHandler>(handler));
}

// Throws a Refusal unless the caller may use the operation.
void authorise(const Entry& entry, const course::Caller& caller);

// Builds a request from the input that a person sent. Throws InputError if the input is invalid.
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
