// Edits the compiler's assembly for a lab with a [calls] table: defers constructors, and pads the array that
// serves as the heap. The starter kit's adopt.awk makes the same two edits.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace heapgrade {

// The student's static array that serves as the heap may exceed the lab's heap size by this many bytes,
// provided that the excess goes unused.
constexpr uint64_t kMostSpareArray = uint64_t{64} << 10;
// This many zero bytes go on each side of the heap array, so that a stray write can be detected.
constexpr uint64_t kArrayPadding = 4096;

// Moves constructors to a section that the adapter calls later, since no heap exists while a plugin loads.
std::string with_constructors_deferred(std::string_view assembly);

struct HeapArray {
  std::string name;
  uint64_t size = 0;  // 0 if no array was found
};

// Pads the variable whose size is nearest to `wanted`, and adds symbols that tell the adapter where it is.
HeapArray pad_heap_array(std::string& assembly, uint64_t wanted);

}  // namespace heapgrade
