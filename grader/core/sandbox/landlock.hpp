// Builds the Landlock rulesets that limit which files a child process can reach.
#pragma once

#include <filesystem>
#include <vector>

#include "grader/base/descriptor.hpp"

namespace heapgrade {

// Returns the kernel's Landlock ABI version, or 0 if it has no Landlock.
int landlock_abi();

// Returns a ruleset that denies every access the kernel can restrict, except reading and executing under
// `readable` and ordinary file operations under `writable`. Paths that do not exist are skipped.
Descriptor landlock_ruleset(const std::vector<std::filesystem::path>& readable,
                            const std::vector<std::filesystem::path>& writable);

}  // namespace heapgrade
