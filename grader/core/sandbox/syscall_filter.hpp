#pragma once

#include <linux/filter.h>

#include <string>
#include <vector>

namespace heapgrade {

// A seccomp allow-list for one architecture. A call through any other architecture's entry kills the process.
using SyscallFilter = std::vector<sock_filter>;

// For the compiler, assembler and linker: files and child processes, but no sockets and no signals.
const SyscallFilter& toolchain_filter();

// For a runner while the dynamic loader maps the plugin. No call in it takes a path.
const SyscallFilter& loading_filter(int bits);

// For a runner from before the plugin's first instruction: output, its own channel, and exit.
const SyscallFilter& plugin_filter(int bits);

// For qemu, in place of those two. Its guard installs the first, and goes by the second while a plugin
// is loaded.
const SyscallFilter& emulator_filter();
const SyscallFilter& emulator_loading_filter();

std::string syscall_name(int bits, int number);

}  // namespace heapgrade
