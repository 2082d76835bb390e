// Prints the figures on suspects in docs/developers/evidence.md.
//
//   bench-suspects                   grades each planted bug as source
//   bench-suspects misses            also lists the bugs that were missed, in the half that is for tuning
//   bench-suspects plugin FLAG...    builds each bug of the malloc labs as a plugin, with those flags
#include <fmt/core.h>

#include "grader/base/parallel.hpp"
#include "grader/core/lab/open.hpp"
#include "tests/support/planted.hpp"
#include "tests/support/prebuilt.hpp"

using namespace heapgrade;

namespace {

struct Tally {
  size_t bugs = 0;
  size_t first = 0;
  size_t among_three = 0;

  void add(size_t place) {
    ++bugs;
    first += place == 1 ? 1 : 0;
    among_three += place > 0 ? 1 : 0;
  }
};

void print_miss(const std::string& lab, const test::PlantedBug& bug, const Report& report) {
  std::string named;
  for (const Suspect& suspect : report.suspects) named += " " + suspect.function;
  fmt::print("{}: {} [{}] in {}; named{}\n    {}\n", lab, bug.name, test::headline(report), bug.function,
             named, report.suspects.empty() ? "" : report.suspects[0].reason);
}

}  // namespace

int main(int argc, char** argv) try {
  const bool as_plugin = argc > 1 && std::string_view(argv[1]) == "plugin";
  const bool tuning = argc > 1 && !as_plugin;
  Cache cache;
  std::map<std::string, std::array<Tally, 2>> tallies;
  for (const std::string& name : built_in_labs()) {
    const Lab lab = open_lab(name);
    if (lab.calls || (as_plugin && lab.dump)) continue;  // no lab with [calls] has planted bugs
    const std::vector<test::PlantedBug> bugs = test::planted_bugs(lab);
    for (size_t i = 0; i < bugs.size(); i += tuning ? 2 : 1) {
      const FileSet upload = as_plugin
                                 ? test::prebuilt_with_adapter(lab, bugs[i].upload, {argv + 2, argv + argc})
                                 : bugs[i].upload;
      const Report report = grade(lab, public_traces(lab), upload, {cache, core_count()});
      const size_t place = test::place_among_suspects(report, bugs[i].function);
      for (const std::string& row : {name, std::string("~all")}) tallies[row].at(i % 2).add(place);
      if (tuning && place != 1) print_miss(name, bugs[i], report);
    }
  }
  fmt::print(
      "| lab | tuned on: bugs | first | among three | held out: bugs | first | among three "
      "|\n|---|---|---|---|---|---|---|\n");
  for (const auto& [name, halves] : tallies) {
    fmt::print("| {} |", name.substr(name.starts_with('~') ? 1 : 0));
    for (const Tally& half : halves) fmt::print(" {} | {} | {} |", half.bugs, half.first, half.among_three);
    fmt::print("\n");
  }
} catch (const std::exception& error) {
  std::fputs(error.what(), stderr);
  return 1;
}
