// The exceptions that separate bad input from heapgrade's own failures.
//
// The base folder holds what all other code builds on: errors, files and descriptors, text and encodings,
// hashes, the cache, and the conversion of structs to JSON (to_value, then to_json). One rule holds
// throughout. Bad input throws InputError, whose message may be shown to the person who gave the input. A
// stop request throws Cancelled. Any other exception is heapgrade's own failure.
#pragma once

#include <cstdint>
#include <stdexcept>
#include <string>

namespace heapgrade {

// Names the action that would fix bad input. The command line and the API each describe the action in their
// own words, so an error's message never names an option.
enum class Remedy : uint8_t { none, give_field, attach_file, look_up_user, add_token };

struct Fault {
  std::string field;  // the field's name in a request; empty if no single field is at fault
  Remedy remedy = Remedy::none;
  std::string example;  // an example of a valid value for the field
};

// Reports that a person's input cannot be used. The message gives the cause and what to do, and is safe to
// show to that person. Any other exception is our own failure, and never counts against a student.
class InputError : public std::runtime_error {
 public:
  explicit InputError(const std::string& message, Fault at = {})
      : std::runtime_error(message), fault(std::move(at)) {}

  Fault fault;
};

// Returns the error's message and remedy, worded for a command-line user.
std::string for_command_line(const InputError& error);

// Reports that the caller asked, through a stop token, for the work to be abandoned.
class Cancelled : public std::runtime_error {
 public:
  Cancelled() : std::runtime_error("grading was cancelled") {}
};

// Returns whether the machine ran out of a resource, such as descriptors or disk, so that a retry may work.
bool is_shortage(int error_number);
bool is_shortage(const std::exception& error);

// Throws std::system_error for the current errno.
[[noreturn]] void throw_errno(const std::string& doing);

}  // namespace heapgrade
