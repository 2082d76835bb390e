// What a caller gives to one grading run: a cache, a number of threads and a stop token.
#pragma once

#include <stop_token>

#include "grader/base/cache.hpp"

namespace heapgrade {

struct Resources {
  Cache& cache;
  unsigned threads = 1;
  std::stop_token stop;
  bool explains = true;  // whether the report gets minimal traces, suspects and advice
};

}  // namespace heapgrade
