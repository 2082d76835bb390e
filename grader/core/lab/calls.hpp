// Reads lab.toml's [calls] table, which gives the names and signatures of a course's functions. The lab's
// adapter is generated from it.
#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <string>
#include <string_view>
#include <vector>

namespace heapgrade {

class Section;

// Names what a function in [calls] does. The student defines the functions from `init` to `check`, and the
// lab provides the rest.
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

// Reads the [calls] table. `settings` names the lab's settings, whose values can be passed as arguments.
Calls read_calls(Section section, const std::vector<std::string>& settings);

// Returns the text of calls/names.h, which describes the calls to the code in adapter-kit/calls.
std::string calls_header(const Calls& calls, bool free_has_result, bool has_array);

// Returns starter code in which each of the student's functions does nothing. It also declares a heap array,
// unless `array_bytes` is 0.
std::string empty_functions(const Calls& calls, bool free_has_result, uint64_t array_bytes);

bool is_c_name(std::string_view word);

}  // namespace heapgrade
