// Some kernels run only 64-bit code, and gVisor also denies that code the register which the meter needs.
// There a runner runs in qemu, under sandbox/guard.c. Utilisation and work come out the same; only time
// differs.
#pragma once

#include "grader/core/sandbox/child.hpp"

namespace heapgrade {

// HEAPGRADE_EMULATE=1 makes this true for 32 bits on any kernel, and HEAPGRADE_EMULATE=all for both widths.
bool needs_emulation(int bits);

// How many times longer code may take.
inline int slowdown(int bits) {
  return needs_emulation(bits) ? 10 : 1;
}

// Turns the confinement of a runner into that of the emulator running it, by the command `guest`. Returns the
// emulator's path, or throws if there is none.
std::filesystem::path emulate(int bits, Confinement& confinement, const std::vector<std::string>& guest);

}  // namespace heapgrade
