// Turns the results and errors of operations into HTTP responses.
#pragma once

#include "grader/base/error.hpp"
#include "server/http/message.hpp"
#include "server/operations/operation.hpp"

namespace heapgrade::api {

http::Reply respond(const operations::Operation& operation, const operations::Input& input,
                    const std::string& root, operations::Answer answer);
http::Response respond(operations::File file);

// What to tell a client about an exception. current_error and current_problem describe the exception that is
// being handled, and rethrow it if it would mean nothing to a client.
struct Error {
  unsigned status = 500;
  std::string detail;
  Fault fault;
  std::map<std::string, std::string> headers;
};
Error current_error();
http::Response current_problem();

}  // namespace heapgrade::api
