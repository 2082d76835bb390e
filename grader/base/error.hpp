#pragma once

#include <stdexcept>
#include <string>

namespace heapgrade {

// Something a person gave us cannot be used. The message names the cause and what to do, and is safe to
// show to that person. Every other exception is our own failure, and is never scored as a student's.
class InputError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

// The caller asked, through a stop token, for the work to be abandoned.
class Cancelled : public std::runtime_error {
 public:
  Cancelled() : std::runtime_error("grading was cancelled") {}
};

// Whether the machine has run out of something, such as descriptors or disk, so that trying later may work.
bool is_shortage(int error_number);
bool is_shortage(const std::exception& error);

// Throws std::system_error for the current errno.
[[noreturn]] void throw_errno(const std::string& doing);

}  // namespace heapgrade
