#include "grader/explain/advice/advice.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <functional>

#include <ranges>
#include "grader/base/text.hpp"
#include "grader/explain/access_log/function_role.hpp"
#include "grader/explain/advice/build_flags.hpp"
#include "grader/protocol/counters.h"

namespace heapgrade::explain {
namespace {

constexpr size_t kMostAdvice = 3;
constexpr double kLeastPoints = 0.5;
// The utilisation that a trace is assumed to allow when there is no baseline from the reference.
constexpr double kGoodUtilization = 0.8;

// A suggested change: the evidence for it on one trace, and that trace's estimated heap and work afterwards.
struct Cure {
  std::string kind;
  std::string message;
  std::optional<uint64_t> heap_bytes;
  std::optional<uint64_t> work;
};
using Cures = std::map<std::string, std::vector<std::pair<size_t, Cure>>>;  // by kind, with trace indices

uint64_t good_heap(const Performance& run) {
  return run.baseline.heap_bytes != 0
             ? run.baseline.heap_bytes
             : static_cast<uint64_t>(static_cast<double>(run.trace->peak_bytes) / kGoodUtilization);
}

uint64_t heap_of(const Performance& run) {
  const Space& space = run.usage.space;
  return space.payload + space.tags + space.holes + space.unused_end;
}

int percent(uint64_t part, uint64_t whole) {
  return static_cast<int>(
      std::lround(100 * static_cast<double>(part) / static_cast<double>(std::max<uint64_t>(whole, 1))));
}

std::string when_it_grew(const Performance& run, const Growth& growth) {
  const bool was_refused = run.result.failure && run.result.failure->op == growth.op;
  return fmt::format("At operation {} of {}, {} {}", growth.op, run.trace->name,
                     was_refused ? "it returned NULL for" : "the heap grew for",
                     counted(growth.request, "byte"));
}

std::vector<Cure> cures_for(const Performance& run, const Growth& growth) {
  const std::string start =
      fmt::format("{}, though nothing was using the {} at heap+{}.", when_it_grew(run, growth),
                  byte_count(growth.gap_size), growth.gap_at);
  const auto unmerged = [&](const char* side) -> Cure {
    return {fmt::format("missed_{}_merge", side),
            fmt::format("{} {} had been freed there, side by side. Merging a freed block with a free "
                        "neighbour on its {} would have made one large enough.",
                        start, counted(growth.freed_blocks, "block"), side)};
  };
  switch (growth.waste) {
    case Waste::not_reused:
      return {{"no_reuse", start + " A block at least as large as the request had been freed there. Look "
                                   "among the freed blocks before taking more memory."}};
    case Waste::not_split:
      return {{"did_not_split", fmt::format("{} That space follows a block of only {}. When a free block is "
                                            "much larger than a request, split it, and keep the rest free.",
                                            start, counted(growth.size_before, "byte"))}};
    case Waste::not_merged_left:
      return {unmerged("left")};
    case Waste::not_merged_right:
      return {unmerged("right")};
    case Waste::not_merged:
      return {unmerged("left"), unmerged("right")};
    case Waste::none:
      break;
  }
  return {};
}

// Explains why free space went unused. A cause is reported only if the heap is at least twice `good_heap`,
// and the cause accounts for at least half of the sampled requests that grew the heap.
std::vector<Cure> unused_free_space(const Performance& run) {
  const std::vector<Growth>& growths = run.usage.growths;
  if (heap_of(run) < 2 * good_heap(run)) return {};
  for (const Growth& growth : growths | std::views::reverse) {
    const bool is_one_sided =
        growth.waste == Waste::not_merged_left || growth.waste == Waste::not_merged_right;
    const auto agrees = [&](const Growth& other) {
      return other.waste == growth.waste || (is_one_sided && other.waste == Waste::not_merged);
    };
    if (growth.waste == Waste::none || 2 * std::ranges::count_if(growths, agrees) < std::ssize(growths))
      continue;
    // In a trace that calls realloc, reports no cause but a failure to reuse blocks. A realloc may hold spare
    // room on purpose, which looks like free space that was not merged.
    const bool resizes =
        std::ranges::any_of(run.trace->ops, [](const Op& op) { return op.kind == OpKind::reallocate; });
    if (resizes && growth.waste != Waste::not_reused) return {};
    std::vector<Cure> cures = cures_for(run, growth);
    if (resizes) cures.front().message += " Check too that realloc frees a block that it moves from.";
    for (Cure& cure : cures) cure.heap_bytes = good_heap(run);
    return cures;
  }
  return {};
}

std::optional<Cure> needless_moves(const Performance& run) {
  const Usage& usage = run.usage;
  if (usage.needless_moves.empty() || 2 * usage.needless_moves.size() < usage.moves_sampled ||
      usage.bytes_moved < run.trace->peak_bytes)
    return std::nullopt;
  const NeedlessMove& move = usage.needless_moves.back();
  const std::string room =
      move.new_size <= move.old_size ? "it was not growing"
      : move.room ? fmt::format("the next block in use was {} from its start", byte_count(*move.room))
                  : "no block in use came after it";
  Cure cure{"needless_move",
            fmt::format("At operation {} of {}, realloc copied a block of {} to make it {}, though {}. "
                        "It copied {} over that trace. Resize a block where it lies when there is room.",
                        move.op, run.trace->name, counted(move.old_size, "byte"), move.new_size, room,
                        byte_count(usage.bytes_moved)),
            std::min(heap_of(run), good_heap(run))};
  const uint64_t saved =
      usage.bytes_moved / HG_BYTES_PER_WORK * usage.needless_moves.size() / usage.moves_sampled;
  if (const auto work = run.result.work)
    cure.work = std::max(std::min(run.baseline.work, *work), *work - std::min(*work, saved));
  return cure;
}

// Reports the largest share of the wasted space, which is worth knowing when no single cause was found.
std::optional<Cure> largest_waste(const Performance& run) {
  const Space& space = run.usage.space;
  const uint64_t heap = heap_of(run);
  const uint64_t most = std::max({space.tags, space.holes, space.unused_end});
  if (10 * heap < 11 * good_heap(run) || 2 * most < heap - space.payload || run.usage.growths.empty())
    return std::nullopt;
  const std::string start = fmt::format("At the peak of {}, payload is {}% of your heap, and {}% is",
                                        run.trace->name, percent(space.payload, heap), percent(most, heap));
  const uint64_t smaller = std::max(good_heap(run), heap - most);
  if (most == space.tags)
    return Cure{"block_overhead",
                start +
                    " tags and padding. Smaller headers, no footer on a block in use, or a smaller least "
                    "size would save some of that.",
                std::max(smaller, heap - most / 2)};
  const Growth& growth = run.usage.growths.back();
  const std::string why =
      fmt::format("{}; {} held no payload, and the longest stretch of it was {}.", when_it_grew(run, growth),
                  byte_count(growth.free_bytes), byte_count(growth.gap_size));
  if (growth.gap_size >= 2 * growth.request + 64)
    return Cure{"space_passed_over",
                fmt::format("{} free or unused. {} That was room enough: see why your search passes it "
                            "over, or why it is not one block.",
                            start, why),
                smaller};
  if (most == space.holes)
    return Cure{"fragmentation",
                fmt::format("{} gaps between blocks. {} Look at which free block you choose, how far you "
                            "round sizes up, and whether small blocks end up between large ones.",
                            start, why),
                smaller};
  return Cure{
      "unused_end",
      fmt::format(
          "{} beyond the last block, or was added later. {} Grow the heap by no more than is missing.", start,
          why),
      smaller};
}

std::optional<Cure> slow_function(const Performance& run, const std::vector<std::string>& loops) {
  const std::vector<uint64_t>& shares = run.outcome->work_in_loops;
  const uint64_t work = run.result.work.value_or(0);
  const auto most = std::ranges::max_element(
      shares.begin(), shares.begin() + static_cast<ptrdiff_t>(std::min(shares.size(), loops.size())));
  if (run.baseline.work == 0 || work < 2 * run.baseline.work) return std::nullopt;
  const auto index = static_cast<size_t>(most - shares.begin());
  const auto per_op = [&](uint64_t total) { return total / run.trace->ops.size(); };
  const std::string start =
      fmt::format("On {}, your code does {} units of work for each operation, and the reference {}.",
                  run.trace->name, per_op(work), per_op(run.baseline.work));
  if (index >= std::min(loops.size(), shares.size()) || 2 * *most < work) {
    // Report a search only if the work is too much for straight-line code and copying does not explain it.
    if (per_op(work - std::min(work, run.usage.bytes_moved)) < 2000 + 4 * per_op(run.baseline.work) ||
        !loops.empty())
      return std::nullopt;
    return Cure{"long_search",
                start + " That much usually means a search through many blocks.",
                {},
                run.baseline.work};
  }
  const std::string& name = loops[index];
  const std::string where =
      fmt::format("{} {}% of it is in {}.", start, percent(std::min(*most, work), work), name);
  const uint64_t less = std::max(run.baseline.work, work - std::min(*most, work));
  if (role_of(name) == FunctionRole::checking || role_of(name) == FunctionRole::printing)
    return Cure{"checker_left_on", where + " Call it only while you debug.", {}, less};
  if (role_of(name) == FunctionRole::copying || *most < 16 * run.usage.bytes_moved) return std::nullopt;
  if (role_of(name) == FunctionRole::binning || per_op(*most) < 200)
    return Cure{"slow_function", where + " See whether its loop can take fewer turns.", {}, less};
  return Cure{"long_search",
              where +
                  " Its loop visits too many blocks. It need visit only the free ones, and with a list for "
                  "each range of sizes, only those of about the right size.",
              {},
              less};
}

// Suggests changes only for a trace that ran out of memory, from the request that was refused. In a small
// heap of fixed size nothing else is evidence, and only passing the trace gains points.
std::vector<Cure> cures_for_refusal(const Performance& run) {
  if (run.result.verdict != Verdict::out_of_memory || run.usage.growths.empty()) return {};
  std::vector<Cure> cures = cures_for(run, run.usage.growths.back());
  for (Cure& cure : cures) cure.heap_bytes = heap_of(run);
  return cures;
}

std::vector<Cure> cures_for(const Performance& run, const std::vector<std::string>& loops) {
  std::vector<Cure> cures = unused_free_space(run);
  const auto add = [&](std::optional<Cure> cure) {
    if (cure) cures.push_back(std::move(*cure));
  };
  add(needless_moves(run));
  if (cures.empty()) add(largest_waste(run));
  add(slow_function(run, loops));
  return cures;
}

// If the traces show exactly one reason why free space goes unused, assumes that it also explains the traces
// where space was passed over for no visible reason.
void credit_known_cause(Cures& by_kind) {
  std::vector<std::string> causes{"no_reuse", "did_not_split", "missed_left_merge", "missed_right_merge"};
  std::erase_if(causes, [&](const std::string& kind) { return !by_kind.contains(kind); });
  if (causes.empty()) return;
  auto unexplained = by_kind.extract("space_passed_over");
  if (!unexplained || causes.size() > 1) return;
  for (auto& [index, cure] : unexplained.mapped()) {
    cure.message.clear();
    by_kind[causes.front()].emplace_back(index, std::move(cure));
  }
}

class Rescoring {
 public:
  Rescoring(const Lab& lab, const std::vector<Performance>& runs) : lab_(lab), runs_(runs) {
    for (const Performance& run : runs) {
      report_.traces.push_back(run.result);
      report_.traces.back().points = report_.traces.back().max_points = 0;
      scorings_.push_back(run.scoring);
    }
  }

  void apply(size_t index, const Cure& cure) {
    const Performance& run = runs_[index];
    TraceResult& result = report_.traces[index];
    if (cure.work) result.work = cure.work;
    if (!cure.heap_bytes) return;
    const auto peak = static_cast<double>(run.trace->peak_bytes);
    if (result.verdict == Verdict::out_of_memory && run.baseline.heap_bytes != 0) {
      result.reference_utilization = peak / static_cast<double>(run.baseline.heap_bytes);
      result.work = result.reference_work = std::max<uint64_t>(run.baseline.work, 1);
    }
    result.verdict = Verdict::pass;
    result.utilization = peak / static_cast<double>(std::max<uint64_t>(*cure.heap_bytes, 1));
    scorings_[index].reuse = reuse_on(*run.trace, cure.heap_bytes);
  }

  double score() && {
    score_report(lab_, scorings_, report_);
    return report_.score;
  }

 private:
  const Lab& lab_;
  const std::vector<Performance>& runs_;
  Report report_;
  std::vector<TraceScoring> scorings_;
};

}  // namespace

std::vector<Advice> advise(const Lab& lab, const std::vector<Performance>& performances,
                           const std::vector<std::string>& loops) {
  const bool only_passes = lab.traits.pays_only_for_passing;
  Cures by_kind;
  for (size_t i = 0; i < performances.size(); ++i) {
    if (performances[i].trace->peak_bytes == 0 || performances[i].outcome->placements.empty() ||
        heap_of(performances[i]) == 0)
      continue;
    for (Cure& cure : only_passes ? cures_for_refusal(performances[i]) : cures_for(performances[i], loops))
      by_kind[cure.kind].emplace_back(i, std::move(cure));
  }
  credit_known_cause(by_kind);
  const double score = Rescoring(lab, performances).score();
  const auto how_telling = [&](const auto& each) {
    const TraceResult& result = performances[each.first].result;
    return std::tuple(!each.second.message.empty(), result.verdict == Verdict::out_of_memory,
                      result.max_points - result.points);
  };
  std::vector<Advice> advice;
  for (const auto& [kind, cures] : by_kind) {
    Rescoring rescoring(lab, performances);
    for (const auto& [index, cure] : cures) rescoring.apply(index, cure);
    const double points = to_tenths(std::move(rescoring).score() - score);
    if (points >= kLeastPoints)
      advice.push_back({kind, std::ranges::max(cures, {}, how_telling).second.message, points});
  }
  std::ranges::stable_sort(advice, std::greater(), &Advice::points);
  advice.resize(std::min(advice.size(), kMostAdvice));
  return advice;
}

void advise_on_flags(const Lab& lab, const std::vector<Performance>& performances,
                     std::vector<Advice>& advice) {
  std::vector<const Outcome*> outcomes;
  outcomes.reserve(performances.size());
  for (const Performance& run : performances) outcomes.push_back(run.outcome);
  const std::optional<BuildFlag> flag = missing_build_flag(outcomes, lab.build.bits);
  if (!flag) return;
  Rescoring rescoring(lab, performances);
  for (size_t i = 0; i < performances.size(); ++i)
    rescoring.apply(i, {.work = flag->work_with_it(*outcomes[i])});
  const double points = to_tenths(std::move(rescoring).score() - Rescoring(lab, performances).score());
  if (points < kLeastPoints) return;
  advice.resize(std::min(advice.size(), kMostAdvice - 1));
  advice.push_back({flag->kind, flag->message, points});
  std::ranges::stable_sort(advice, std::greater(), &Advice::points);
}

}  // namespace heapgrade::explain
