// Some kernels run only 64-bit code. There the 32-bit runner runs in qemu-i386, under guest/guard.c.
// Utilisation and work come out the same; only time differs.
#pragma once

#include "grader/sandbox/child.hpp"

namespace heapgrade {

// HEAPGRADE_EMULATE=1 makes this true for 32 bits on any kernel.
bool needs_emulation(int bits);

// How many times longer code may take.
inline int slowdown(int bits) {
  return needs_emulation(bits) ? 10 : 1;
}

// Turns the confinement of a runner into that of the emulator running it. The descriptors returned must stay
// open until it has started. Throws if there is no emulator.
std::vector<Descriptor> emulate(Confinement& confinement);

}  // namespace heapgrade
