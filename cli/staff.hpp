// The subcommands that run a course. Each is one of the API's operations, and takes its options from it.
#pragma once

#include "server/api/operation.hpp"

namespace heapgrade::cli {

struct StaffCommand {
  std::string words;  // "user add"
  std::string operation;
  std::vector<std::string> positionals;  // the fields that need no option name
  std::string example;                   // what follows the words
  // What to print: "items: a b" is a table of that list's members, a single name is that member, and nothing
  // is all.
  std::string shows;

  bool gives_tokens() const { return shows == "token" || operation == "roster.invite"; }
};

struct StaffGroup {
  const char* name;
  const char* summary;
};

std::span<const StaffCommand> staff_commands();
std::span<const StaffGroup> staff_groups();

struct StaffOptions {
  std::map<std::string, std::vector<std::string>> values;  // by field
  std::string format = "text";
  std::string output;
};
int run_staff(const StaffCommand& command, const Location& location, const StaffOptions& options);

int run_init(const Location& location);
int run_copy(const Location& from, const Location& to);

}  // namespace heapgrade::cli
