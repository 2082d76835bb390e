#pragma once

#include <filesystem>
#include <vector>

#include "grader/base/descriptor.hpp"

namespace heapgrade {

// The kernel's Landlock ABI version; 0 if it has none.
int landlock_abi();

// A ruleset that denies every kind of access the kernel can restrict, except reading and executing under
// `readable` and ordinary file work under `writable`. Paths that do not exist are passed over.
Descriptor landlock_ruleset(const std::vector<std::filesystem::path>& readable,
                            const std::vector<std::filesystem::path>& writable);

}  // namespace heapgrade
