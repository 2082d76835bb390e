#include "server/batch/grade_class.hpp"

#include <fmt/core.h>

#include "grader/base/digest.hpp"
#include "grader/base/error.hpp"
#include "grader/base/parallel.hpp"
#include "grader/base/text.hpp"
#include "grader/core/compile/compile.hpp"
#include "grader/core/report/json.hpp"
#include "grader/core/trace/format.hpp"

namespace heapgrade::batch {
namespace {

// Returns a digest of everything that a report depends on, apart from the submission.
std::string conditions_of(const Lab& lab, const std::vector<Trace>& traces, const Resources& resources) {
  Digest digest;
  digest.add(Compiler(lab, resources.cache, resources.stop).cache_key("report"));
  for (const Trace& trace : traces) {
    digest.add(fmt::format("{} {} {} {} {}", trace.name, trace.hidden, trace.weight, trace.scores_utilization,
                           trace.scores_speed));
    digest.add(format_trace(trace, lab.syntax));
  }
  return digest.hex();
}

}  // namespace

std::vector<Report> grade_class(const Lab& lab, const std::vector<Trace>& traces,
                                const std::vector<HandIn>& hand_ins, const Resources& resources,
                                Cache& journal, const std::function<void(size_t done)>& on_progress) {
  const std::string conditions = conditions_of(lab, traces, resources);
  Resources each = resources;
  each.threads = std::max(1U, resources.threads / std::max(1U, static_cast<unsigned>(hand_ins.size())));
  std::vector<Report> reports(hand_ins.size());
  std::mutex mutex;
  size_t done = 0;
  for_each_index(hand_ins.size(), resources.threads, [&](size_t i) {
    const HandIn& hand_in = hand_ins[i];
    try {
      const std::string key = Digest().add(conditions).add(hand_in.student).add(hand_in.files).hex();
      reports[i] = report_from_json(
          journal.fetch(key, [&] { return to_json(grade(lab, traces, hand_in.files, each)); }));
    } catch (const InputError&) {
      throw;  // a trace is unusable, so no hand-in can be graded
    } catch (const std::exception& error) {
      reports[i] = {.lab = lab.name,
                    .lab_version = lab.version,
                    .status = Status::internal_error,
                    .max_score = lab.max_score(),
                    .message = "The grader failed, and this has not been scored: " + printable(error.what())};
    }
    const std::scoped_lock lock(mutex);
    on_progress(++done);
  });
  return reports;
}

}  // namespace heapgrade::batch
