// Runs the subcommands that work on a course.
#pragma once

#include "cli/staff_commands.hpp"

namespace heapgrade::cli {

struct StaffOptions {
  std::map<std::string, std::vector<std::string>> values;  // the values given, keyed by field name
  std::string format = "text";
  std::string output;
  std::string course;
};
int run_staff(const StaffCommand& command, const store::Location& location, const StaffOptions& options);

int run_init(const store::Location& location);
int run_copy(const store::Location& from, const store::Location& to);

}  // namespace heapgrade::cli
