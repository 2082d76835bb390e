// The judge against a naive model of tests/faulty/scripted.c, on seeded traces with seeded faults.
#include <fmt/core.h>

#include <random>
#include <set>

#include "grader/core/lab/open.hpp"
#include "tests/support/grading.hpp"

namespace heapgrade::test {
namespace {

enum Fault : uint8_t { kNone = 1, kShift, kFlip, kFlipOutside, kRefuse, kCopyLess, kCrash };

Trace scripted_trace(const Lab& lab, unsigned seed, uint64_t most_ops) {
  std::mt19937 random(seed);
  const auto pick = [&](uint64_t low, uint64_t high) { return low + random() % (high - low + 1); };
  constexpr std::array kFaults{kNone, kShift,       kShift,  kShift,    kFlip,     kFlip,
                               kFlip, kFlipOutside, kRefuse, kCopyLess, kCopyLess, kCrash};
  const Fault fault = kFaults.at(pick(0, kFaults.size() - 1));
  const uint64_t ops = pick(10, most_ops);
  const uint64_t amount =
      fault == kShift ? pick(1, 60) * (pick(0, 3) == 0 ? 1 : 8) : pick(1, fault == kFlip ? 900 : 60);
  std::string text = fmt::format("a 0 {}\na 1 {}\na 2 {}\n", int{fault}, pick(4, ops), amount);
  std::set<uint64_t> live;
  for (uint64_t op = 3; op < ops; ++op) {
    const uint64_t id = pick(3, 25);
    if (live.contains(id) && pick(0, 2) != 0) {
      text += fmt::format("f {}\n", live.extract(id).value());
    } else {
      text += fmt::format("{} {} {}\n", live.insert(id).second ? 'a' : 'r', id, pick(1, 120));
    }
  }
  return read_trace(lab, std::to_string(seed), text);
}

struct Prediction {
  std::set<Verdict> verdicts;  // any of them is true
  uint64_t op = UINT64_MAX;
  int64_t heap = 0;
};

// After every operation, compares everything with everything.
Prediction predict(const Trace& trace) {
  struct Block {
    int64_t start = 0;
    int64_t size = 0;
  };
  const auto amount = static_cast<int64_t>(trace.ops[2].size);
  std::map<uint32_t, Block> live;
  int64_t heap = 0;
  for (uint64_t number = 1; number <= trace.ops.size(); ++number) {
    const Op& op = trace.ops[number - 1];
    const uint64_t fault = number == trace.ops[1].size ? trace.ops[0].size : uint64_t{kNone};
    Block block{heap, static_cast<int64_t>(op.size)};
    const int64_t kept = op.kind == OpKind::reallocate ? std::min(live.at(op.id).size, block.size) : 0;
    live.erase(op.id);
    heap += (block.size + 7) / 8 * 8;
    if (fault == kShift && op.kind == OpKind::allocate) block.start += 24 - amount;
    const int64_t flipped = heap - 1 - amount % heap;

    std::set<Verdict> found;
    const auto note = [&](bool holds, Verdict verdict) {
      if (holds) found.insert(verdict);
    };
    note(fault == kCrash, Verdict::crash);
    note(fault == kRefuse && op.makes_block(), Verdict::out_of_memory);
    note(fault == kFlipOutside || block.start < 0 || block.start + block.size > heap, Verdict::out_of_heap);
    note(block.start % 8 != 0, Verdict::misaligned);
    note(fault == kCopyLess && amount < kept, Verdict::realloc_lost_data);
    note(fault == kFlip && flipped >= block.start && flipped < block.start + kept,
         Verdict::realloc_lost_data);
    for (const auto& [id, other] : live) {
      note(block.start < other.start + other.size && other.start < block.start + block.size,
           Verdict::overlap);
      note(fault == kFlip && flipped >= other.start && flipped < other.start + other.size,
           Verdict::payload_corrupted);
    }
    if (!found.empty()) return {found, number};
    if (op.makes_block()) live[op.id] = block;
  }
  return {{Verdict::pass}, UINT64_MAX, heap};
}

FileSet scripted() {
  return {{"mm.c", source_file("tests/faulty/scripted.c")}};
}

TEST(Model, AgreesWithTheJudgeOnTheVerdictAndItsOperation) {
  const Lab lab = open_lab("malloc-64");
  std::vector<Trace> traces(400);
  for (unsigned seed = 0; seed < traces.size(); ++seed)
    traces[seed] = scripted_trace(lab, seed, seed % 2 == 0 ? 60 : 3000);
  const Report report = grade_on(lab, scripted(), traces);
  ASSERT_EQ(report.traces.size(), traces.size()) << report.compiler_output;
  std::set<Verdict> seen;
  for (size_t seed = 0; seed < traces.size(); ++seed) {
    const Prediction predicted = predict(traces[seed]);
    const TraceResult& result = report.traces[seed];
    SCOPED_TRACE(fmt::format("seed {}: {}", seed, failure_of(result).message));
    EXPECT_THAT(predicted.verdicts, testing::Contains(result.verdict));
    EXPECT_EQ(failure_of(result).op, predicted.op);
    EXPECT_EQ(result.heap_bytes.value_or(0), predicted.heap);
    seen.insert(result.verdict);
  }
  EXPECT_EQ(seen.size(), 8);
}

TEST(Model, ShrinkingKeepsTheVerdict) {
  const Lab lab = open_lab("malloc-64");
  std::vector<Trace> shrunk;
  std::vector<Verdict> verdicts;
  for (unsigned seed = 0; shrunk.size() < 10; ++seed) {
    const Trace trace = scripted_trace(lab, seed, 40);
    const Prediction predicted = predict(trace);
    if (predicted.verdicts.contains(Verdict::pass)) continue;
    const Report report = grade_on(lab, scripted(), {trace}, true);
    ASSERT_EQ(report.minimal_traces.size(), 1) << seed;
    EXPECT_LE(report.minimal_traces[0].ops, predicted.op) << seed;
    shrunk.push_back(read_trace(lab, trace.name, report.minimal_traces[0].text));
    verdicts.push_back(report.traces[0].verdict);
  }
  const Report again = grade_on(lab, scripted(), shrunk);
  for (size_t i = 0; i < shrunk.size(); ++i)
    EXPECT_EQ(again.traces.at(i).verdict, verdicts[i]) << shrunk[i].name;
}

}  // namespace
}  // namespace heapgrade::test
