// Chooses how to start a runner's process on this machine.
#pragma once

#include <memory>

#include "grader/core/sandbox/child.hpp"

namespace heapgrade {

// Starts the 32-bit or 64-bit runner: directly, through an exported autograder's loader, or in the emulator.
// `confinement` must already hold the runner's limits, and its descriptors up to HG_METER_FD.
std::unique_ptr<Child> launch_runner(int bits, Confinement confinement);

}  // namespace heapgrade
