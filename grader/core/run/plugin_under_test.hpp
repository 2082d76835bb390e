// Bundles what is needed to run a plugin on a trace.
#pragma once

#include <chrono>
#include <optional>
#include <stop_token>

#include "grader/core/compile/elf.hpp"
#include "grader/core/lab/lab.hpp"

namespace heapgrade {

class RunnerPool;

// Refers to a plugin and to the lab whose rules it must follow.
struct PluginUnderTest {
  const Lab& lab;
  const Plugin& plugin;
  std::stop_token stop;
  // If set, these limits replace the lab's limits on each operation, once the plugin is loaded.
  std::optional<std::chrono::milliseconds> brief_operation_time;
  std::optional<uint64_t> brief_operation_work;
  RunnerPool* runner_pool = nullptr;  // an optional source of ready runners and heaps
};

}  // namespace heapgrade
