// Counts HTTP responses, and writes the server's metrics for Prometheus.
#pragma once

#include <chrono>
#include <string>

#include "server/operations/status.hpp"

namespace heapgrade::api {

// Adds one response to the counts that this process has kept since it started.
void count_response(unsigned status, std::chrono::nanoseconds taken);

// Returns the response counts and the course's metrics in Prometheus's text format.
std::string for_prometheus(const operations::Metrics& metrics);

}  // namespace heapgrade::api
