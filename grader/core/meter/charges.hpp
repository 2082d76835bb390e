// The amount of work charged for each kind of instruction and library call, for both source and prebuilt
// plugins. docs/students/work.md has the same table. Changing a number here changes scores in every stored
// lab.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace heapgrade {

constexpr uint64_t kPlainWork = 1;
// This much work is charged for reading memory other than the stack and globals, because an allocator spends
// its time waiting for such reads.
constexpr uint64_t kPointerReadWork = 7;
constexpr uint64_t kDivisionWork = 20;
// This is the charge for each of the several calls with which C++ or Rust prints a line.
constexpr uint64_t kOutputCallWork = 100;

// Returns whether this library function has a charge: a known amount of work that a call adds to the count. A
// call of any other function cannot be counted.
bool is_charged(std::string_view symbol);
// Returns whether a malloc replacement may call this function for chores such as taking a lock. In a lab with
// a [calls] table, such a function costs only its call instruction.
bool is_incidental(std::string_view symbol);
// Returns whether Rust's standard library calls this function in order to print. In a plugin that includes
// that library, each such call costs kOutputCallWork.
bool serves_rust_runtime(std::string_view symbol);
// Returns the fixed charge for calling a function whose time hardly depends on its arguments.
uint64_t flat_charge(std::string_view symbol);
// Returns whether charged_libc.c has a wrapper that charges for this function according to its arguments.
bool is_wrapped(std::string_view symbol);

// Returns whether `symbol` has only letters, digits and underscores, and is under 200 characters long.
bool is_plain_name(std::string_view symbol);
// Returns the machine code that stands in for a library function whose work cannot be counted. If it is
// called, it stops the runner and names the function.
std::string uncharged_trap(std::string_view symbol);

// Returns the linker option that sends calls through charged_libc.c's wrappers.
std::string wrap_option();

}  // namespace heapgrade
