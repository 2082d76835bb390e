// The subcommands that set up a course.
#include "server/course/course.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "cli/commands.hpp"
#include "server/course/users.hpp"

namespace heapgrade::cli {

namespace fs = std::filesystem;

int run_init(const fs::path& data) {
  tell(Course::create(data)
           ? fmt::format("Made a course in {}. Next: `heapgrade assignment add` and `heapgrade user add`.",
                         data.string())
           : fmt::format("{} already holds a course; nothing was changed.", data.string()));
  return kSuccess;
}

int run_user_add(const fs::path& data, const std::string& name, const std::string& role) {
  Database database(data);
  print(add_user(database, name, parse_role(role)) + "\n");
  return kSuccess;
}

int run_user_token(const fs::path& data, const std::string& name) {
  Database database(data);
  print(issue_token(database, name) + "\n");
  return kSuccess;
}

int run_assignment_add(const fs::path& data, const AssignmentOptions& options) {
  Course course(data);
  const Lab lab = open_lab(options.lab.name, options.lab.overrides);
  std::vector<TraceFile> hidden;
  hidden.reserve(options.hidden_traces.size());
  for (const fs::path path : options.hidden_traces)
    hidden.push_back({path.filename(), read_file(path, kMaxTraceBytes)});
  for (const std::string& warning : course.add_assignment(options.name, lab, hidden))
    tell("Warning: " + warning);

  const auto assignment = course.find_assignment(options.name);
  const auto hidden_count = std::ranges::count_if(assignment->traces, &Trace::hidden);
  tell(
      fmt::format("Added {0}: {1}, with {2} public and {3} hidden traces. Students POST to "
                  "/api/v1/assignments/{0}/submissions.",
                  options.name, lab.name, std::ssize(assignment->traces) - hidden_count, hidden_count));
  return kSuccess;
}

int run_assignment_list(const fs::path& data) {
  Course course(data);
  for (const std::string& name : course.assignment_names())
    print(fmt::format("{:<20} {}\n", name, course.find_assignment(name)->lab.name));
  return kSuccess;
}

}  // namespace heapgrade::cli
