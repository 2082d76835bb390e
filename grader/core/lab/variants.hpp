// Lists a lab's variants. A variant is one combination of the choices that the lab leaves to students.
#pragma once

#include <vector>

#include "grader/core/lab/lab.hpp"

namespace heapgrade {

// Returns every variant, each as a full set of settings. `pinned` overrides the lab's own values.
std::vector<Settings> permitted_variants(const Lab& lab, const Settings& pinned = {});

// Returns `variant`, overridden by the settings that `trace` fixes.
Settings settings_for(const Trace& trace, Settings variant);

// Returns whether `settings` has every value in `conditions`.
bool satisfies(const Settings& settings, const Settings& conditions);

}  // namespace heapgrade
