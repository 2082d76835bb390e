// Builds error responses in the "problem details" JSON format of RFC 9457.
#pragma once

#include "grader/base/describe.hpp"
#include "server/http/message.hpp"

namespace heapgrade::http {

// The body of an error response.
struct Problem {
  std::string type = "about:blank";
  std::string title;
  unsigned status = 0;
  std::string detail;                // a message that tells the client what to do
  std::optional<std::string> field;  // the request field that caused the error
};
HEAPGRADE_DESCRIBE(Problem, type, title, status, detail, field);

Response problem(unsigned status, std::string_view detail, const std::string& field = {});

}  // namespace heapgrade::http
