// Detects from a prebuilt plugin's counted work that it lacks a compiler flag which source builds always get,
// and estimates its work with that flag. docs/developers/evidence.md says how accurate the estimates are.
#pragma once

#include <span>

#include "grader/core/judge/finding.hpp"

namespace heapgrade::explain {

struct BuildFlag {
  const char* kind;
  const char* message;
  // Returns nothing for a trace whose work was not counted.
  std::optional<uint64_t> (*work_with_it)(const Outcome& outcome);
};

std::optional<BuildFlag> missing_build_flag(std::span<const Outcome* const> outcomes, int bits);

}  // namespace heapgrade::explain
