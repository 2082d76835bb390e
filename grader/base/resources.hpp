#pragma once

#include <chrono>
#include <stop_token>

#include "grader/base/cache.hpp"

namespace heapgrade {

struct Resources {
  Cache& cache;
  unsigned threads = 1;
  std::stop_token stop;
  // The most that finding minimal failing traces may add.
  std::chrono::milliseconds shrink_time{800};
};

}  // namespace heapgrade
