// Guesses what a student's function does from its name.
#pragma once

#include <cstdint>
#include <string_view>

namespace heapgrade::explain {

// A function's job. Students name functions after their jobs, with few enough words that a name is evidence.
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

// Returns a phrase for the role in the past tense, such as "chose the free block".
std::string_view describe(FunctionRole role);

// Returns true if the name suggests that the function finds a block's neighbour or tag.
bool is_locating_name(std::string_view function);

// Returns true if the name could be that of malloc, free, realloc or the allocator's initialisation.
bool is_entry_name(std::string_view function);

}  // namespace heapgrade::explain
