// The subcommands that make and check traces.
#pragma once

#include "grader/core/trace/generate.hpp"

namespace heapgrade::cli {

struct TraceOptions {
  std::string lab;     // the lab whose trace syntax to use
  std::string output;  // the file to write; empty for stdout
  Recipe recipe;
  std::string seed = "1";
  bool keep_calloc = false;
  std::vector<std::string> words;  // the files to check, or the command to record
};
int run_trace_generate(const TraceOptions& options);
int run_trace_check(const TraceOptions& options);
int run_trace_record(const TraceOptions& options);

}  // namespace heapgrade::cli
