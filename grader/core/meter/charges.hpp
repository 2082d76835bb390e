// What work is charged for what, whether the code came as source or as a shared object. docs/students/work.md
// has the same table. Changing a number here changes scores in every stored lab.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace heapgrade {

constexpr uint64_t kPlainWork = 1;
// A read through a pointer, other than of the stack and globals. An allocator spends its time waiting for
// these.
constexpr uint64_t kPointerReadWork = 7;
constexpr uint64_t kDivisionWork = 20;
// One of the several calls by which C++ or Rust prints a line.
constexpr uint64_t kOutputCallWork = 100;

// Whether a call of this library function is charged for. A call of any other cannot be counted.
bool is_charged(std::string_view symbol);
// What an allocator that replaces the C library's does besides allocating, such as taking a lock. In a lab
// with a [calls] table, each costs only its call.
bool is_incidental(std::string_view symbol);
// What Rust's standard library calls in order to print. In a plugin that has that library, each costs
// kOutputCallWork.
bool serves_rust_runtime(std::string_view symbol);
// What is charged at the call, for a function whose time is about the same whatever it is given.
uint64_t flat_charge(std::string_view symbol);
// Whether charged_libc.c has a wrapper that charges for it by its arguments.
bool is_wrapped(std::string_view symbol);

// Whether it is only letters, digits and underscores, and of a sensible length.
bool is_plain_name(std::string_view symbol);
// The machine code that takes the place of a function with no charge. It stops the runner, and gives the
// name.
std::string uncharged_trap(std::string_view symbol);

// The linker option that sends calls through those wrappers.
std::string wrap_option();

}  // namespace heapgrade
