// Generates traces from a recipe and a seed.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "grader/core/trace/trace.hpp"

namespace heapgrade {

// docs/staff/traces.md describes the patterns, and how each uses these numbers.
struct Recipe {
  std::string pattern = "churn";
  uint64_t ops = 1000;
  uint64_t min_size = 1;
  uint64_t max_size = 512;
  uint64_t size_step = 1;        // sizes are multiples of this
  uint64_t live = 100;           // roughly the most blocks alive at once
  uint64_t realloc_percent = 0;  // the percentage of operations that are reallocs
  uint64_t calloc_percent = 0;   // the percentage of allocations that are callocs
};

std::vector<std::string> pattern_names();

// Throws InputError if the recipe makes no sense.
void check_recipe(const Recipe& recipe);

// Returns about recipe.ops operations, which free all that they allocate. The same name, recipe and seed give
// the same trace on every machine, and the trace does not reveal the seed.
Trace generate_trace(const std::string& name, const Recipe& recipe, std::string_view seed);

}  // namespace heapgrade
