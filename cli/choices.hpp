// The options by which several subcommands choose a lab and its traces.
#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "grader/core/lab/lab.hpp"

namespace heapgrade::cli {

struct LabChoice {
  std::string name;
  std::vector<std::string> overrides;
};

struct TraceChoice {
  std::vector<std::string> files;
  std::optional<std::string> seed;
};
std::vector<Trace> choose_traces(const Lab& lab, const TraceChoice& choice);

}  // namespace heapgrade::cli
