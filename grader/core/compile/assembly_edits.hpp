// Two edits to a compiler's assembly, for a lab with a [calls] table. The kit's adopt.awk makes the same.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace heapgrade {

// An array may be this much larger than its lab's heap, if the rest goes unused.
constexpr uint64_t kMostSpareArray = uint64_t{64} << 10;
// Zeros on each side of it, in which a stray write shows.
constexpr uint64_t kArrayPadding = 4096;

// Leaves constructors for the adapter to call, since there is no heap while a plugin loads.
std::string with_constructors_deferred(std::string_view assembly);

struct HeapArray {
  std::string name;
  uint64_t size = 0;  // 0 if there is none
};

// Pads the variable whose size is nearest to `wanted`, and tells the adapter where that is.
HeapArray pad_heap_array(std::string& assembly, uint64_t wanted);

}  // namespace heapgrade
