#include "grader/core/compile/object_checks.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "grader/base/text.hpp"
#include "grader/core/compile/driver.hpp"

namespace heapgrade {

bool any_defines(const std::vector<ObjectFile>& objects, const std::string& symbol) {
  return std::ranges::any_of(objects,
                             [&](const ObjectFile& object) { return object.defined.contains(symbol); });
}

void check_definitions(const Lab& lab, const Sources& sources, const std::vector<ObjectFile>& objects) {
  std::vector<std::string> missing = lab.submission.defines;
  std::erase_if(missing, [&](const std::string& symbol) { return any_defines(objects, symbol); });
  if (missing.empty()) return;
  throw BuildFailure(fmt::format("{} must define {} (and not as static). Is it written for the {} lab?",
                                 join(sources.units), join(missing), lab.name));
}

// If several objects have an array that could serve as the heap, only the first is checked, because the
// linker uses the first one that it meets.
uint64_t check_array(const Lab& lab, const std::vector<ObjectFile>& objects, Build& build) {
  constexpr uint64_t kRoomToAlign = 512;
  const auto owner =
      std::ranges::find_if(objects, [](const ObjectFile& object) { return object.array.size > 0; });
  if (owner == objects.end()) {
    throw BuildFailure(
        fmt::format("In this lab the heap is a static array of {} bytes, and this code uses none. Declare "
                    "one, and take every block from it: static char memory[{}];",
                    lab.heap.limit, lab.heap.limit));
  }
  build.array_bytes = owner->array.size;
  const std::string sizes =
      fmt::format("Your array `{}` has {}, but this lab's heap has {}.",
                  printable_line(owner->array.name, 60), counted(owner->array.size, "byte"), lab.heap.limit);
  if (owner->array.size > lab.heap.limit + kMostSpareArray)
    throw BuildFailure(sizes + " If yours is the size that your course asks for, staff can set heap.limit.");
  if (owner->array.size != lab.heap.limit)
    build.advice = sizes + " If yours is the size that your course asks for, staff can set heap.limit.";
  return owner->array.size + 2 * kArrayPadding + kRoomToAlign;
}

void check_statics(const Lab& lab, const std::vector<ObjectFile>& objects, uint64_t heap_bytes) {
  uint64_t used = 0;
  // Including <iostream> can add a static variable, which is not counted against the student. It takes one
  // byte, and at most this many with the padding after it.
  constexpr uint64_t kIostreamBytes = 32;
  for (const ObjectFile& object : objects)
    used += object.static_bytes - std::min(object.static_bytes, object.has_iostream ? kIostreamBytes : 0);
  used -= std::min(used, heap_bytes);
  if (used > lab.limits.static_bytes) throw BuildFailure(too_much_static_data(lab, used));
}

}  // namespace heapgrade
