// Runs a runner in qemu, under sandbox/guard.c, where the kernel cannot run it directly. Some kernels run
// only 64-bit code, and gVisor also denies 64-bit code the segment register that the work meter needs.
// Utilisation and work come out the same under emulation; only time differs.
#pragma once

#include "grader/core/sandbox/child.hpp"

namespace heapgrade {

// Returns whether code of this width must be emulated. HEAPGRADE_EMULATE=1 forces emulation for 32 bits, and
// HEAPGRADE_EMULATE=all for both widths.
bool needs_emulation(int bits);

// Returns how many times longer code of this width may take to run.
inline int slowdown(int bits) {
  return needs_emulation(bits) ? 10 : 1;
}

// Rewrites a runner's confinement so that it starts the emulator, which runs the command `guest`. Returns the
// emulator's path, or throws if it is not installed.
std::filesystem::path emulate(int bits, Confinement& confinement, const std::vector<std::string>& guest);

}  // namespace heapgrade
