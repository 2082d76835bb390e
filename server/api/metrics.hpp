#pragma once

#include <chrono>
#include <string>

#include "server/operations/status.hpp"

namespace heapgrade::api {

// This process's HTTP responses since it started.
void count_response(unsigned status, std::chrono::nanoseconds taken);

// Those and the course's, in Prometheus's text format.
std::string for_prometheus(const operations::Metrics& metrics);

}  // namespace heapgrade::api
