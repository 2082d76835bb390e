// Measures the wall-clock and processor time of commands for the benchmarks.
#pragma once

#include <sys/resource.h>
#include <algorithm>
#include <chrono>
#include <stdexcept>
#include <vector>

#include "grader/base/text.hpp"
#include "tests/support/process.hpp"

namespace heapgrade::test {

inline double median(std::vector<double> values) {
  std::ranges::sort(values);
  return values.empty() ? 0 : (values[(values.size() - 1) / 2] + values[values.size() / 2]) / 2;
}

inline Finished succeed(const Command& command) {
  Finished finished = run(command);
  if (finished.status != 0)
    throw std::runtime_error(join(command, " ") + " failed:\n" + finished.out.substr(0, 500) +
                             finished.err.substr(0, 500));
  return finished;
}

// In seconds.
struct Cost {
  double wall = 0;
  double processor = 0;
};

// Of the children that have ended, and theirs.
inline double children_time() {
  rusage usage{};
  getrusage(RUSAGE_CHILDREN, &usage);
  return static_cast<double>(usage.ru_utime.tv_sec + usage.ru_stime.tv_sec) +
         static_cast<double>(usage.ru_utime.tv_usec + usage.ru_stime.tv_usec) / 1e6;
}

inline double seconds_since(std::chrono::steady_clock::time_point start) {
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

inline Cost cost_of(const Command& command) {
  const double before = children_time();
  const auto start = std::chrono::steady_clock::now();
  succeed(command);
  return {seconds_since(start), children_time() - before};
}

inline double time_of(const Command& command) {
  return cost_of(command).wall;
}

}  // namespace heapgrade::test
