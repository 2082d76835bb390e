#pragma once

#include <set>
#include <stop_token>
#include <string>
#include <vector>

#include "grader/compile/elf.hpp"
#include "grader/lab/lab.hpp"
#include "grader/report/report.hpp"

namespace heapgrade {

// A plugin, and the rules that it is held to.
struct Subject {
  const Lab& lab;
  const Plugin& plugin;
  std::stop_token stop;
  // These replace the lab's limits on each operation, once the plugin is loaded.
  std::optional<std::chrono::milliseconds> brief_operation_time;
  std::optional<uint64_t> brief_operation_work;
};

constexpr const char* kSlowTrace = "slow_trace";  // a diagnosis

// Why a trace did not pass.
struct Finding {
  Verdict verdict = Verdict::crash;
  std::string message;
  size_t op = 0;  // from 1; 0 is loading and initialisation
  std::vector<uint64_t> frames;
  std::vector<DiffRow> diff;
  std::string diagnosis;          // the name of the mistake, where one fits
  bool is_own_complaint = false;  // the code itself objected: by its answer, an assertion, abort or exit
};

// Without its location, which takes a look at the plugin's debug information.
Failure to_failure(const Finding& finding, const Trace& trace);

// What came of one trace.
struct Outcome {
  std::optional<Finding> finding;
  std::optional<double> utilization;
  std::optional<uint64_t> heap_bytes;
  std::optional<uint64_t> work;
  std::optional<double> cpu_ms;
  std::string output;
  std::vector<std::string> flags;
  std::vector<std::string> notes;
  std::set<Feature> features;
  bool only_totals_differ = false;  // every step was right, so no other way of doing things would be better
};

}  // namespace heapgrade
