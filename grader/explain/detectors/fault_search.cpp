#include "grader/explain/detectors/fault_search.hpp"

#include <algorithm>

#include "grader/base/parallel.hpp"
#include "grader/explain/access_log/plugin_calls.hpp"
#include "grader/explain/detectors/accesses.hpp"
#include "grader/explain/detectors/bad_tag_stores.hpp"
#include "grader/explain/detectors/from_invariants.hpp"
#include "grader/explain/detectors/pointer_origin.hpp"
#include "grader/explain/detectors/wrong_answers.hpp"
#include "grader/explain/layout/learn.hpp"

namespace heapgrade::explain {

bool learns_layout(const Lab& lab) {
  return !lab.dump && lab.heap.payloads;
}

std::vector<SampleTrace> comparisons(const Lab& lab, std::span<const Trace> traces, const Report& report) {
  constexpr size_t kMost = 6;
  constexpr size_t kOpsCompared = 40;
  std::array<std::vector<SampleTrace>, 2> kinds;
  for (const Trace& trace : traces) {
    const auto result = std::ranges::find(report.traces, trace.name, &TraceResult::name);
    const bool has_prologue = !lab.dump && !trace.settings.empty();
    if (trace.hidden || has_prologue || result == report.traces.end() || result->verdict == Verdict::skipped)
      continue;
    const size_t last_op = result->failure.value_or(Failure{.op = SIZE_MAX}).op;
    kinds.at(last_op <= kOpsCompared ? 1 : 0).push_back({&trace, std::min(last_op, kOpsCompared)});
  }
  std::vector<SampleTrace> chosen;
  for (size_t n = 0; n < traces.size(); ++n) {
    for (const std::vector<SampleTrace>& kind : kinds) {
      if (n < kind.size() && chosen.size() < kMost) chosen.push_back(kind[n]);
    }
  }
  return chosen;
}

std::vector<AccessLog> log_sample_traces(const PluginUnderTest& watched,
                                         std::span<const SampleTrace> sample_traces, CodeMap& code,
                                         unsigned threads) {
  const Trace probe = layout_probe();
  std::vector<AccessLog> access_logs(sample_traces.size() + (learns_layout(watched.lab) ? 1 : 0));
  for_each_index(access_logs.size(), threads, [&](size_t i) {
    const SampleTrace sample_trace =
        i < sample_traces.size() ? sample_traces[i] : SampleTrace{&probe, probe.ops.size()};
    access_logs[i] = play_watched(watched, *sample_trace.trace, sample_trace.last_op);
  });
  if (watched.plugin.translation != 0) rebuild_calls(access_logs, code);
  return access_logs;
}

FaultSearch::FaultSearch(const Lab& lab, std::span<const SampleTrace> sample_traces,
                         std::vector<AccessLog> access_logs, const CodeMap& code)
    : lab_(lab), code_(code), sample_traces_(sample_traces), access_logs_(std::move(access_logs)) {
  for (const AccessLog& access_log : access_logs_) histories_.emplace_back(access_log);
  if (learns_layout(lab)) layout_ = learn_layout(histories_.back(), histories_);
  if (layout_) checker_.emplace(*layout_, histories_);

  std::set<uint32_t> innocent;
  for (size_t i = 0; i < access_logs_.size(); ++i) {
    const std::optional<WrongStep>& seen = wrong_steps_.emplace_back(first_wrong_step(i));
    // Counts the operations before the first wrong step as correct. Outside a dump lab, if the trace failed
    // and no wrong step was found, any operation may hold the cause, so none counts as correct.
    const size_t sound = seen                                    ? seen->op
                         : access_logs_[i].finding && !lab_.dump ? 0
                                                                 : access_logs_[i].ops.size() - 1;
    for (size_t op = 0; op < sound; ++op) {
      note_innocent_places(histories_[i], op, innocent);
      const auto bad_store = layout_ && !access_logs_[i].finding
                                 ? first_bad_tag_store(*layout_, histories_[i], op, code)
                                 : std::nullopt;
      if (bad_store) innocent.insert(bad_store->access->code);
    }
  }
  for (size_t i = 0; i < access_logs_.size(); ++i) {
    if (!wrong_steps_[i]) wrong_steps_[i] = wrong_step_of_failure(i, innocent);
    if (auto& wrong_step = wrong_steps_[i]) look_behind(i, innocent, *wrong_step);
  }
}

// Looks within the same operation for an earlier step that led to `wrong_step`, and moves the blame to it.
void FaultSearch::look_behind(size_t index, const std::set<uint32_t>& innocent, WrongStep& wrong_step) const {
  constexpr size_t kEventsSearched = 60;
  const MemoryHistory& history = histories_[index];
  const AccessLog& access_log = access_logs_[index];
  const auto replace_with = [&](WrongStep earlier) {
    for (BlameHint hint : wrong_step.hints) earlier.hints.push_back({hint.event, hint.weight / 2});
    if (wrong_step.access == nullptr) std::ranges::copy(wrong_step.words, std::back_inserter(earlier.words));
    wrong_step = std::move(earlier);
  };
  if (wrong_step.has_wrong_address && (wrong_step.op > 0 || access_log.trace.settings.empty())) {
    const size_t end = access_log.index_of(*wrong_step.access);
    const size_t count = std::min(kEventsSearched, end - access_log.ops[wrong_step.op].begin);
    if (auto blind = blind_load(history, std::span(access_log.events).subspan(end - count, count), innocent))
      replace_with(*blind);
  }
  const std::vector<InvariantViolation> found = violations(index, wrong_step.op);
  const bool is_of_sizes = found.empty()
                               ? wrong_step.access != nullptr || !access_log.ops[wrong_step.op].returned
                               : found.front().invariant <= Invariant::footer_size;
  const auto bad_store =
      layout_ && is_of_sizes ? first_bad_tag_store(*layout_, history, wrong_step.op, code_) : std::nullopt;
  if (bad_store && !innocent.contains(bad_store->access->code) &&
      (wrong_step.access == nullptr || bad_store->access <= wrong_step.access))
    replace_with(*bad_store);
  if (wrong_step.has_wrong_address) trace_address(history, code_, wrong_step);
}

std::vector<InvariantViolation> FaultSearch::violations(size_t access_log, size_t op) const {
  return checker_ && access_logs_[access_log].ops[op].returned
             ? checker_->violations(histories_[access_log], op)
             : std::vector<InvariantViolation>();
}

bool FaultSearch::recurs() const {
  const Finding* judged = sample_traces_.front().finding;
  const bool is_of_dumps = judged != nullptr && lab_.dump && judged->verdict != Verdict::crash &&
                           judged->verdict != Verdict::timeout;
  return access_logs_.front().finding || is_of_dumps;
}

// Finds the first store that is wrong in itself, or the first heap that violates its own invariants.
std::optional<WrongStep> FaultSearch::first_wrong_step(size_t index) const {
  const AccessLog& access_log = access_logs_[index];
  if (auto null = lab_.dump ? std::nullopt : untested_null(access_log)) return null;
  if (auto misuse = lab_.heap.source == HeapSource::system ? misused_mapping(access_log) : std::nullopt)
    return misuse;
  if (auto left = access_log.finding ? left_from_earlier_heap(histories_[index], code_) : std::nullopt)
    return left;
  for (size_t op = 0; op < access_log.ops.size(); ++op) {
    if (auto unrefused = op + 1 == access_log.ops.size() ? unrefused_free(access_log) : std::nullopt)
      return unrefused;
    std::optional<WrongStep> stray = stray_store(access_log, op, lab_);
    // If a read outside the heap came before the stray store, blames the read instead. Such a read is
    // harmless in itself, but often supplies the store's address.
    if (auto load = stray ? stray_load(access_log, op) : std::nullopt; load && load->access < stray->access)
      stray = load;
    const std::vector<InvariantViolation> found = violations(index, op);
    if (found.empty() || !layout_) {
      if (stray) return stray;
      continue;
    }
    WrongStep broken = wrong_step_of_invariant(found, *layout_, histories_[index], op);
    if (!stray) return broken;
    // The stray store may only be the result of an earlier wrong store, so the earlier one shares the blame.
    for (const BlameHint& hint : broken.hints)
      stray->hints.push_back({hint.event, hint.weight * (hint.event < stray->access ? 0.9 : 0.5)});
    return stray;
  }
  return std::nullopt;
}

std::optional<WrongStep> FaultSearch::wrong_step_of_failure(size_t index,
                                                            const std::set<uint32_t>& innocent) const {
  const AccessLog& access_log = access_logs_[index];
  const Finding* judged = lab_.dump ? sample_traces_[index].finding : nullptr;
  const size_t last = access_log.ops.size() - 1;
  if (judged == nullptr && !access_log.finding) return std::nullopt;
  if (auto wrong_step = short_copy(access_log)) return wrong_step;
  if (auto wrong_step = stray_load(access_log, last)) return wrong_step;
  if (judged != nullptr && access_log.ops[last].returned && judged->op == last)
    return wrong_step_in_dump(*judged, lab_.dump.value_or(DumpRules{}), access_log);
  if (auto wrong_step = lab_.traits.has_tight_heap ? room_passed_over(access_log) : std::nullopt)
    return wrong_step;
  // Code that returns a failure has usually chosen to, so its loads are not searched for a cause.
  const bool gave_up = access_log.finding && access_log.ops[last].returned &&
                       (access_log.finding->verdict == Verdict::out_of_memory ||
                        access_log.finding->verdict == Verdict::init_failed);
  for (size_t op = lab_.dump ? last : 0; op <= last && !gave_up; ++op) {
    if (auto wrong_step = undefined_step(access_log, op);
        wrong_step && !innocent.contains(wrong_step->access->code) &&
        (op == last || wrong_step->access->value == HG_BAD_INDEX))
      return wrong_step;
    if (auto wrong_step = blind_load(histories_[index], access_log.events_of(op), innocent))
      return wrong_step;
  }
  return access_log.finding ? std::optional(at_the_symptom(histories_[index], *access_log.finding))
                            : std::nullopt;
}

}  // namespace heapgrade::explain
