#pragma once

#include <chrono>
#include <string>

namespace heapgrade::api {

// This process's HTTP responses since it started.
void count_response(unsigned status, std::chrono::nanoseconds taken);
// In Prometheus's text format.
std::string traffic_metrics();

}  // namespace heapgrade::api
