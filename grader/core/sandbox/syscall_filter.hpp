// The seccomp filters for the toolchain, for runners and for the emulator.
#pragma once

#include <linux/filter.h>

#include <string>
#include <vector>

namespace heapgrade {

// A filter is an allow-list for one architecture. A call through another architecture's ABI kills the
// process.
using SyscallFilter = std::vector<sock_filter>;

// This filter lets the compiler, assembler and linker use files and child processes, but no sockets or
// signals.
const SyscallFilter& toolchain_filter();

// This filter applies to a runner while the dynamic loader maps the plugin. It allows no call that takes a
// path.
const SyscallFilter& loading_filter(int bits);

// This filter applies from before a plugin's first instruction. It allows only output, talking to the judge
// and exiting.
const SyscallFilter& plugin_filter(int bits);

// Under qemu, these filters replace the previous two. heapgrade-guard installs the first, and consults the
// second while a plugin is being loaded.
const SyscallFilter& emulator_filter();
const SyscallFilter& emulator_loading_filter();

std::string syscall_name(int bits, int number);

}  // namespace heapgrade
