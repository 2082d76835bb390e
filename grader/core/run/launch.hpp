#pragma once

#include <memory>

#include "grader/core/sandbox/child.hpp"

namespace heapgrade {

// Starts the runner of that width: by itself, through an export's loader, or in the emulator. `confinement`
// has its limits, and its descriptors up to HG_METER_FD.
std::unique_ptr<Child> launch_runner(int bits, Confinement confinement);

}  // namespace heapgrade
