// Writes a lab's starter kit to a scratch folder, so that a test can build and run it as a student would.
#pragma once

#include <fmt/core.h>

#include "grader/kit/starter_kit.hpp"
#include "tests/support/grading.hpp"
#include "tests/support/process.hpp"

namespace heapgrade::test {

class KitFolder {
 public:
  explicit KitFolder(const Lab& lab, std::optional<kit::PluginLanguage> plugin = {}) {
    put(kit::starter_kit(lab, "", plugin));
  }

  void put(const FileSet& files) const {
    for (const auto& [path, content] : files) folder_.write(path, content);
  }

  std::string path() const { return folder_.path(); }

  Finished run_here(const Command& command) const {
    Command whole{"env",       "-C", path(),           "-u", "CC", "-u", "CFLAGS", "-u", "LDFLAGS", "-u",
                  "MAKEFLAGS", "-u", "DEBUGINFOD_URLS"};
    whole.insert(whole.end(), command.begin(), command.end());
    return run(whole);
  }

  Finished make(Command arguments = {}) const {
    arguments.insert(arguments.begin(), "make");
    return run_here(arguments);
  }

  // Throws unless it builds.
  void build(const Command& arguments = {}) const {
    if (const Finished made = make(arguments); made.status != 0) throw std::runtime_error(made.err);
  }

 private:
  Scratch folder_;
};

// What the driver must say, after the trace's name, to agree with the judge.
inline std::string as_driver_says(const TraceResult& result) {
  if (result.verdict == Verdict::pass) {
    if (!result.utilization) return "valid";
    return fmt::format(R"(valid, utilisation +{:.1f}% \([0-9]+ of {} bytes)", 100 * *result.utilization,
                       result.heap_bytes.value_or(0));
  }
  const uint64_t op = failure_of(result).op;
  return fmt::format("{} at {}", name_of(result.verdict),
                     op == 0 ? "initialisation" : fmt::format("operation {},", op));
}

}  // namespace heapgrade::test
