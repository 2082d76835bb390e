#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "grader/core/trace/trace.hpp"

namespace heapgrade {

// docs/staff/traces.md describes the patterns, and what each makes of these numbers.
struct Recipe {
  std::string pattern = "churn";
  uint64_t ops = 1000;
  uint64_t min_size = 1;
  uint64_t max_size = 512;
  uint64_t size_step = 1;        // sizes are multiples of this
  uint64_t live = 100;           // roughly the most blocks alive at once
  uint64_t realloc_percent = 0;  // of operations
  uint64_t calloc_percent = 0;   // of allocations
};

std::vector<std::string> pattern_names();

// Throws InputError if the recipe makes no sense.
void check_recipe(const Recipe& recipe);

// About recipe.ops operations that free all they allocate. The same recipe and seed give the same trace on
// every machine, and the trace says nothing about the seed.
Trace generate_trace(const std::string& name, const Recipe& recipe, std::string_view seed);

}  // namespace heapgrade
