#pragma once

#include <chrono>
#include <optional>
#include <stop_token>

#include "grader/core/compile/elf.hpp"
#include "grader/core/lab/lab.hpp"

namespace heapgrade {

class RunnerPool;

// A plugin, and the rules that it is held to.
struct PluginUnderTest {
  const Lab& lab;
  const Plugin& plugin;
  std::stop_token stop;
  // These replace the lab's limits on each operation, once the plugin is loaded.
  std::optional<std::chrono::milliseconds> brief_operation_time;
  std::optional<uint64_t> brief_operation_work;
  RunnerPool* runner_pool = nullptr;  // where runners and heaps may be waiting
};

}  // namespace heapgrade
