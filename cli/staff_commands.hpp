// The table of subcommands with which staff run a course. Each subcommand runs one operation, and takes its
// options from that operation's request.
#pragma once

#include "server/operations/operation.hpp"

namespace heapgrade::cli {

struct Usage {
  std::string words;                     // the command's name, such as "user add"
  std::vector<std::string> positionals;  // the fields that are given without an option name
  std::string example;                   // the arguments for the example in --help
  std::string summary;                   // replaces the operation's summary if that is too broad
  Settings presets;                      // field values that the command's name implies
};

struct StaffCommand : Usage {
  const operations::Operation* operation = nullptr;
  std::vector<std::string> formats;  // the choices for --format; empty if the command writes a file
  // Runs the operation, reports what was done on stderr, and returns the text to print.
  std::function<std::string(course::Course&, const course::Caller&, const operations::Input&,
                            const std::string& format)>
      run;
};

struct StaffGroup {
  const char* name;
  const char* summary;
};

std::span<const StaffCommand> staff_commands();
std::span<const StaffGroup> staff_groups();

}  // namespace heapgrade::cli
