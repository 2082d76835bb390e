#include "cli/choices.hpp"

#include <algorithm>

#include "grader/base/error.hpp"
#include "grader/base/parallel.hpp"
#include "grader/core/lab/traces.hpp"

namespace heapgrade::cli {

std::vector<Trace> choose_traces(const Lab& lab, const TraceChoice& choice) {
  std::vector<Trace> traces =
      choice.files.empty() ? public_traces(lab) : std::vector<Trace>(choice.files.size());
  for_each_index(choice.files.size(), core_count(), [&](size_t i) {
    const std::filesystem::path path = choice.files[i];
    traces[i] = read_trace(lab, path.filename(), read_file(path, kMaxTraceBytes));
  });
  if (choice.seed) std::ranges::move(hidden_traces(lab, *choice.seed), std::back_inserter(traces));
  if (traces.empty()) throw InputError("This lab has no public traces. Name one with --trace.");
  return traces;
}

}  // namespace heapgrade::cli
