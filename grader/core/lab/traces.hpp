// Reads or generates the traces that a lab lists.
#pragma once

#include <string_view>
#include <vector>

#include "grader/core/lab/lab.hpp"

namespace heapgrade {

// Reads a trace in the lab's syntax, and checks any settings that it makes.
Trace read_trace(const Lab& lab, const std::string& name, std::string bytes);

std::vector<Trace> public_traces(const Lab& lab);
std::vector<Trace> hidden_traces(const Lab& lab, std::string_view secret_seed);

}  // namespace heapgrade
