// The subcommands that run a course. Each is one operation, and takes its options from that one's request.
#pragma once

#include "server/operations/operation.hpp"

namespace heapgrade::cli {

struct Usage {
  std::string words;                     // "user add"
  std::vector<std::string> positionals;  // the fields that need no option name
  std::string example;                   // what follows the words
  std::string summary;                   // if the operation's own says too much
  Settings presets;                      // fields that the words imply
};

struct StaffCommand : Usage {
  const operations::Operation* operation = nullptr;
  std::vector<std::string> formats;  // none if it writes a file
  // Says what was done, and returns what to print.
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
