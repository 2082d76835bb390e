// Prints what the grader says of each planted bug, grading each as a student's would be graded.
#include <fmt/core.h>

#include "grader/base/parallel.hpp"
#include "grader/core/lab/open.hpp"
#include "tests/support/grading.hpp"
#include "tests/support/planted.hpp"

using namespace heapgrade;

int main() try {
  Cache cache;
  fmt::print("| lab | planted bug | score | diagnosis given | minimal trace |\n|---|---|---|---|---|\n");
  for (const std::string& name : test::kHandoutLabs) {
    const Lab lab = open_lab(name);
    for (const test::PlantedBug& bug : test::planted_bugs(lab)) {
      const Report report = grade(lab, public_traces(lab), bug.upload, {cache, core_count()});
      const std::string given = test::headline(report);
      fmt::print("| {} | {} | {} | `{}`{} | {} |\n", name, bug.name, report.score, given,
                 given == bug.expect ? "" : " (**not** `" + bug.expect + "`)",
                 report.minimal_traces.empty() ? "none" : std::to_string(report.minimal_traces[0].ops));
    }
  }
} catch (const std::exception& error) {
  std::fputs(error.what(), stderr);
  return 1;
}
