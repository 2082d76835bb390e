// score-alone LAB FOLDER
//
// Prints the score that the files in FOLDER earn on a lab's public traces. This program links only the core,
// so that it builds at all shows that scoring needs nothing from an explainer.
#include <fmt/core.h>

#include "grader/core/lab/open.hpp"
#include "grader/core/lab/traces.hpp"
#include "grader/core/score_submission.hpp"
#include "grader/core/submission/upload.hpp"

int main(int argc, char** argv) try {
  using namespace heapgrade;
  if (argc != 3) return 2;
  const Lab lab = open_lab(argv[1]);
  const std::vector<Trace> traces = public_traces(lab);
  Cache cache;
  fmt::print("{}", score_submission(lab, traces, read_upload({argv[2]}), {cache}).report.score);
  return 0;
} catch (const std::exception& error) {
  std::fputs(error.what(), stderr);
  return 1;
}
