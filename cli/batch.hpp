// The `batch` subcommand, which grades a whole class from an LMS's download without a server.
#pragma once

#include "cli/choices.hpp"

namespace heapgrade::cli {

struct BatchOptions {
  LabChoice lab;
  TraceChoice traces;
  std::string download;
  std::string format = "text";
  std::string output;
  std::string gradebook;
  std::string column;
  std::string points;
  std::string groups;
  std::string encoding;
  unsigned jobs = 1;
};
int run_batch(const BatchOptions& options);

}  // namespace heapgrade::cli
