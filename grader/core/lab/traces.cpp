#include "grader/core/lab/traces.hpp"

#include <algorithm>

#include "grader/base/error.hpp"
#include "grader/base/text.hpp"
#include "grader/core/trace/parse.hpp"

namespace heapgrade {
namespace {

std::vector<Trace> planned_traces(const Lab& lab, bool hidden, std::string_view seed) {
  std::vector<Trace> traces;
  for (const TracePlan& plan : lab.traces) {
    if (plan.hidden != hidden) continue;
    Trace trace = plan.file.empty() ? generate_trace(plan.name, plan.recipe, seed)
                                    : read_trace(lab, plan.name, lab.files.at(plan.file));
    trace.settings.insert(plan.settings.begin(), plan.settings.end());
    trace.hidden = hidden;
    trace.weight = plan.weight;
    traces.push_back(std::move(trace));
  }
  return traces;
}

}  // namespace

Trace read_trace(const Lab& lab, const std::string& name, std::string bytes) {
  Trace trace = parse_trace(printable_line(name), std::move(bytes), lab.syntax);
  try {
    for (const auto& [key, value] : trace.settings) check_setting(lab.settings, key, value);
    if (lab.heap.bad_free == BadFreeRule::untested && std::ranges::any_of(trace.ops, &Op::is_bad_free))
      throw InputError(
          "It has a bad free, but this lab does not say how one must be refused. Set heap.bad_free.");
  } catch (const InputError& error) {
    throw InputError(trace.name + ": " + error.what());
  }
  return trace;
}

std::vector<Trace> public_traces(const Lab& lab) {
  return planned_traces(lab, false, "public");
}

std::vector<Trace> hidden_traces(const Lab& lab, std::string_view secret_seed) {
  return planned_traces(lab, true, "hidden " + std::string(secret_seed));
}

}  // namespace heapgrade
