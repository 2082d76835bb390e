#pragma once

#include <cstdint>
#include <string_view>

namespace heapgrade::explain {

// What a function is for. Students name theirs for their jobs, in few enough ways for that to be evidence.
enum class FunctionRole : uint8_t {
  other,
  merging,
  searching,
  splitting,
  listing,
  unlisting,
  growing,
  sizing,
  binning,
  printing,
  checking,
  copying
};

FunctionRole role_of(std::string_view function);

// "chose the free block"
std::string_view describe(FunctionRole role);

// Whether it could find a block's neighbour or tag.
bool is_locating_name(std::string_view function);

// Whether it could be malloc, free, realloc or their initialisation.
bool is_entry_name(std::string_view function);

}  // namespace heapgrade::explain
