// Starts a runner's process, with its shared memory and socket, before its plugin is known.
#pragma once

#include <memory>

#include "grader/base/descriptor.hpp"
#include "grader/core/lab/lab.hpp"
#include "grader/core/sandbox/child.hpp"
#include "grader/protocol/channel.h"

namespace heapgrade {

constexpr uint64_t kRunnerOutputLimit = uint64_t{64} << 10;

// Holds all that must be known about a plugin in order to start a process for it.
struct RunnerShape {
  int bits = 64;
  bool dumps = false;
  bool is_watched = false;
  bool runs_its_stack = false;

  bool operator==(const RunnerShape&) const = default;
};

// Owns a started runner that has no plugin, trace or heap yet. The runner dies with the thread that made it.
struct RunnerProcess {
  RunnerProcess(const Lab& lab, RunnerShape shape);

  // Returns whether the runner has finished starting.
  bool is_waiting() const;
  // Gives the runner its plugin and heap, and sends the first message that wakes it. The channel's `setup`
  // must already be filled in. `heap_file` is -1 if the heap is a System V segment.
  void give(std::string_view plugin_image, int heap_file);

  RunnerShape shape;
  size_t record_room;
  SharedMemory channel_memory;
  hg_channel* channel;
  SharedMemory meter;
  Descriptor output;
  Descriptor plugin_file;
  Descriptor bell;
  std::unique_ptr<Child> child;
};

}  // namespace heapgrade
