// lab.toml's [calls]: the names and shapes of a course's functions, from which the adapter is made.
#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <string>
#include <string_view>
#include <vector>

namespace heapgrade {

class Section;

// The student defines those up to `check`, and the lab the rest.
enum class CallRole : uint8_t {
  init,
  allocate,
  free,
  reallocate,
  calloc,
  aligned,
  merge,
  check,
  sbrk,
  map,
  unmap
};
constexpr std::array<std::string_view, 11> kCallRoleNames{
    "init", "allocate", "free", "reallocate", "calloc", "aligned", "merge", "check", "sbrk", "map", "unmap"};

struct CallShape {
  std::string name;
  std::vector<std::string> arguments;
  std::string succeeds_with;  // "zero", "true", "nonnegative" or "nothing"; for sbrk, how it fails
  bool is_required = false;
};
using Calls = std::map<CallRole, CallShape>;

// `settings` are the lab's, whose values can be arguments.
Calls read_calls(Section section, const std::vector<std::string>& settings);

// calls/names.h, which tells the rest of adapter-kit/calls all of that.
std::string calls_header(const Calls& calls, bool free_has_result, bool has_array);

// A starter, in which each of the student's functions does nothing. It has an array if `array_bytes` is not
// 0.
std::string empty_functions(const Calls& calls, bool free_has_result, uint64_t array_bytes);

bool is_c_name(std::string_view word);

}  // namespace heapgrade
