#pragma once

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

// Wall-clock seconds.
inline double time_of(const Command& command) {
  const auto start = std::chrono::steady_clock::now();
  succeed(command);
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

}  // namespace heapgrade::test
