// The exception for a request that the course does not allow.
#pragma once

#include <chrono>

#include "grader/base/error.hpp"

namespace heapgrade::course {

// Thrown for input that is well formed, but that the course's rules or state do not allow. `why` is the kind
// of error, and its values are HTTP status codes.
class Refusal : public InputError {
 public:
  enum Why : uint16_t {
    unknown_caller = 401,
    forbidden = 403,
    not_found = 404,
    conflict = 409,
    key_reused = 422,
    too_many = 429,
    overloaded = 503
  };

  Refusal(Why reason, const std::string& message, Fault at = {})
      : InputError(message, std::move(at)), why(reason) {}
  Refusal(Why reason, const std::string& message, std::chrono::seconds wait)
      : InputError(message), why(reason), retry_after(wait) {}

  Why why;
  std::chrono::seconds retry_after{};
};

}  // namespace heapgrade::course
