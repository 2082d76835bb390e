// The `grade` subcommand, which grades one submission without a server.
#pragma once

#include "cli/choices.hpp"

namespace heapgrade::cli {

struct GradeOptions {
  LabChoice lab;
  TraceChoice traces;
  std::vector<std::string> files;
  std::optional<std::string> save_trace;
  std::optional<std::string> html;
  std::optional<std::string> seed_file;
  std::vector<std::string> private_folders;  // set by an exported autograder
  std::string format = "text";
  std::string feedback = "full";
};
int run_grade(const GradeOptions& options);

}  // namespace heapgrade::cli
