#include "grader/explain/viewer/view.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <nlohmann/json.hpp>

#include "grader/base/error.hpp"
#include "grader/base/json.hpp"
#include "grader/base/parallel.hpp"
#include "grader/core/compile/prebuilt.hpp"
#include "grader/core/judge/judge.hpp"
#include "grader/core/judge/replay.hpp"
#include "grader/core/lab/traces.hpp"
#include "grader/explain/viewer/detail.hpp"

namespace heapgrade::explain {
namespace {

using Json = nlohmann::ordered_json;

constexpr size_t kMaxViewedEntries = 100'000;
constexpr size_t kOpsInDetail = 60;
constexpr size_t kMaxFailingOpsInDetail = 200;

std::string text_of(const Json& json) {
  return json.dump(-1, ' ', false, Json::error_handler_t::replace);
}

Json heap_json(const Step& step) {
  const Dump& dump = step.dump;
  Json heap{{"start", dump.start},
            {"end", dump.end},
            {"blocks", Json::array()},
            {"lists", Json::array()},
            {"counters", dump.counters}};
  if (step.address) heap["returned"] = *step.address;
  if (step.operand) heap["operand"] = *step.operand;
  for (const Dump::Block& block : dump.blocks) {
    Json& drawn = heap["blocks"].emplace_back(
        Json{{"offset", block.offset}, {"size", block.size}, {"used", block.used}});
    if (block.footer) drawn["footer"] = {{"size", block.footer->size}, {"used", block.footer->used}};
    if (block.preceding_used) drawn["preceding_used"] = *block.preceding_used;
  }
  for (const Dump::List& list : dump.lists) {
    Json& drawn = heap["lists"].emplace_back(Json{{"name", list.name}, {"nodes", Json::array()}});
    for (const Dump::Node& node : list.nodes) {
      Json& member = drawn["nodes"].emplace_back(Json{{"offset", node.offset}});
      if (node.back_link != HEAPGRADE_LINK_ABSENT)
        member["back"] = node.back_link == HEAPGRADE_LINK_NONE ? Json() : Json(node.back_link);
    }
    if (const auto target = list.loops_to) drawn["loops_to"] = *target;
  }
  return heap;
}

// Builds the view of both allocators' dumps. If there are too many dumps, those nearest the end are kept.
Json dump_view(const Judge& judge, const DumpRules& rules, const Trace& trace, size_t last_op) {
  const auto [yours, reference] = judge.record_both(trace, last_op);
  const size_t end = std::min(last_op, std::max(yours.steps.size(), size_t{1})) + 1;
  size_t first = end;
  for (size_t entries = 0; first > 0 && (entries < kMaxViewedEntries || end - first < 2);) {
    if (--first < yours.steps.size()) entries += 2 * yours.steps[first].dump.entry_count();
  }
  Json steps = Json::array();
  for (size_t op = first; op < end; ++op) {
    Json& step = steps.emplace_back(
        Json{{"op", op}, {"operation", op == 0 ? "initialisation" : describe(trace.ops[op - 1])}});
    if (op < yours.steps.size()) step["yours"] = heap_json(yours.steps[op]);
    if (op < reference.steps.size()) step["reference"] = heap_json(reference.steps[op]);
  }
  return {{"kind", "dumps"},
          {"unit", rules.unit},
          {"overhead", rules.overhead},
          {"payload_offset", rules.payload_offset},
          {"compared", !rules.by_rules},
          {"steps", std::move(steps)}};
}

// Plays the trace, and returns where each operation's block was placed and the heap's size afterwards.
Json placements(const PluginUnderTest& under_test, const Trace& trace, size_t last_op) {
  constexpr int64_t kFarOff = int64_t{1} << 40;
  const HeapRules& heap = under_test.lab.heap;
  Json offsets = Json::array();
  Json sizes = Json::array();
  Replay replay(under_test, trace, under_test.lab.settings_for(trace), RunKind::plain);
  uint64_t highest_end = 0;
  for (auto finding = replay.start(); !finding && replay.position() < last_op;) {
    const size_t from = replay.position();
    // Sends the requests in batches of the same size as in grading. A plugin can read the whole of its
    // current batch, and must see no further ahead here.
    finding =
        replay.advance(std::min(last_op - from, std::clamp<size_t>(trace.ops.size() / 32, 1, HG_WINDOW)));
    for (size_t op = from; op < replay.position(); ++op) {
      const hg_reply reply = replay.runner().reply(op - from);
      const int64_t offset =
          std::clamp(static_cast<int64_t>(reply.address - heap.address), -kFarOff, kFarOff);
      const bool placed = trace.ops[op].makes_block() && reply.address != 0;
      if (placed && offset >= 0)
        highest_end = std::max(highest_end, static_cast<uint64_t>(offset) + trace.ops[op].size);
      offsets.push_back(placed ? Json(offset) : Json());
      sizes.push_back(std::min(heap.sized_by_payload ? highest_end : reply.heap_size, heap.limit));
    }
  }
  return {{"offsets", std::move(offsets)}, {"heap_sizes", std::move(sizes)}};
}

Json map_view(const PluginUnderTest& yours, const PluginUnderTest& reference, const Trace& trace,
              size_t last_op) {
  std::string kinds;
  std::vector<uint64_t> ids;
  std::vector<uint64_t> sizes;
  for (const Op& op : std::span(trace.ops).first(last_op)) {
    kinds += std::string_view("acarffpxxx").at(static_cast<size_t>(op.kind));
    ids.push_back(op.id);
    sizes.push_back(op.size);
  }
  return {{"kind", "map"},
          {"kinds", kinds},
          {"ids", ids},
          {"sizes", sizes},
          {"yours", placements(yours, trace, last_op)},
          {"reference", placements(reference, trace, last_op)}};
}

struct Viewed {
  Trace trace;
  std::optional<Failure> failure;
};

std::optional<Viewed> find_trace(const Lab& lab, const std::vector<Trace>& traces, const Report& report,
                                 const std::string& name) {
  for (const MinimalTrace& minimal : report.minimal_traces) {
    if (minimal.name == name) return Viewed{read_trace(lab, name, minimal.text), minimal.failure};
  }
  const auto is_it = [&](const auto& each) { return each.name == name && !each.hidden; };
  const auto trace = std::ranges::find_if(traces, is_it);
  const auto result = std::ranges::find_if(report.traces, is_it);
  if (trace == traces.end() || result == report.traces.end()) return std::nullopt;
  return Viewed{*trace, result->failure};
}

// The inputs for drawing a malloc lab's heap word by word.
struct Watching {
  const Plugin& plugin;
  const FileSet& sources;
  std::vector<SampleTrace> comparisons;
};

// Returns the word-by-word detail, up to the failure if that comes early, and otherwise for the trace's
// start.
Json detail_of(const PluginUnderTest& yours, const Watching& watching, const Viewed& viewed) {
  const bool fails_soon = viewed.failure && viewed.failure->op <= kMaxFailingOpsInDetail;
  std::vector<SampleTrace> sample_traces{{&viewed.trace, fails_soon ? viewed.failure->op : kOpsInDetail}};
  if (fails_soon) std::ranges::copy(watching.comparisons, std::back_inserter(sample_traces));
  std::set<std::string> own_files;
  for (const auto& [name, content] : watching.sources)
    own_files.insert(std::filesystem::path(name).filename());
  CodeMap code(watching.plugin, own_files, yours.stop);
  const FaultSearch search(
      yours.lab, sample_traces,
      log_sample_traces({yours.lab, watching.plugin, yours.stop}, sample_traces, code, 1), code);
  return json_of(to_value(heap_detail(search, code, watching.sources)));
}

std::string view_one(const Judge& judge, const PluginUnderTest& yours, const PluginUnderTest& reference,
                     const Watching* watching, const Viewed& viewed) {
  const auto& [trace, failure] = viewed;
  const size_t last_op = std::min({trace.ops.size(), kMaxViewedOps, failure ? failure->op : SIZE_MAX});
  const auto& rules = yours.lab.dump;
  Json view = rules && trace.ops.size() <= rules->max_ops ? dump_view(judge, *rules, trace, last_op)
                                                          : map_view(yours, reference, trace, last_op);
  if (watching != nullptr) view["detail"] = detail_of(yours, *watching, viewed);
  view["ops"] = trace.ops.size();
  if (failure) view["failure"] = {{"op", failure->op}, {"message", failure->message}};
  return text_of(view);
}

}  // namespace

std::string no_heap_view(const std::string& why) {
  return text_of({{"kind", "none"}, {"message", why}});
}

std::vector<std::string> viewable_traces(const Report& report) {
  std::vector<std::string> names;
  if (report.feedback) return names;
  names.reserve(report.minimal_traces.size());
  for (const MinimalTrace& minimal : report.minimal_traces) names.push_back(minimal.name);
  for (const TraceResult& trace : report.traces) {
    if (!trace.hidden && trace.ops && trace.verdict != Verdict::skipped) names.push_back(trace.name);
  }
  return names;
}

std::vector<std::string> view_heaps(const Lab& lab, const std::vector<Trace>& traces, const FileSet& upload,
                                    const Report& report, const std::vector<std::string>& names,
                                    const Resources& resources) {
  std::vector<std::string> views(
      names.size(), no_heap_view("The lab has changed since this was graded, so its heap cannot be drawn."));
  if (report.lab_version != lab.version || names.empty()) return views;
  const Compiler compiler(lab, resources.cache, resources.stop);
  const Submission submission = open_submission(lab.submission, upload);
  const Build build = submission.sources
                          ? compiler.build(*submission.sources, resources.threads)
                          : accept_prebuilt(lab, submission.plugin.value_or(""), resources.stop);
  const std::optional<Plugin>& plugin = build.plugin;
  if (!plugin) throw std::runtime_error("a submission that compiled once does not compile again");
  const Plugin reference = compiler.reference();
  const PluginUnderTest yours{lab, *plugin, resources.stop};
  Judge judge(yours, reference);
  if (judge.leaves_choices()) judge.judge_all(traces, resources.threads);

  std::optional<Plugin> watched;
  if (learns_layout(lab))
    watched = submission.sources ? compiler.build_watched(*submission.sources, build)
                                 : logging_copy(lab, *plugin, resources.stop);
  const FileSet sources = submission.sources.value_or(Sources{}).files;
  std::unique_ptr<Watching> watching;
  if (watched)
    watching = std::make_unique<Watching>(Watching{*watched, sources, comparisons(lab, traces, report)});

  for_each_index(names.size(), resources.threads, [&](size_t i) {
    const auto viewed = find_trace(lab, traces, report, names[i]);
    views[i] = viewed ? view_one(judge, yours, {lab, reference, resources.stop}, watching.get(), *viewed)
                      : no_heap_view("This has no heap to draw.");
  });
  return views;
}

}  // namespace heapgrade::explain
