#pragma once

#include <vector>

#include "grader/core/lab/lab.hpp"

namespace heapgrade {

// Every combination of the choices that a lab leaves open, each as a full set of settings.
// `pinned` takes the place of the lab's own values.
std::vector<Settings> permitted_variants(const Lab& lab, const Settings& pinned = {});

// A way, overlaid with what a trace fixes.
Settings settings_for(const Trace& trace, Settings variant);

// Whether `settings` has all of these values.
bool satisfies(const Settings& settings, const Settings& conditions);

}  // namespace heapgrade
