#include "grader/core/lab/open.hpp"
#include "grader/core/report/json.hpp"
#include "grader/core/report/redact.hpp"
#include "grader/explain/mistakes/shrink.hpp"
#include "tests/support/grading.hpp"

namespace heapgrade::test {
namespace {

// Fails at the first free of a block of over 400 bytes while one of under 40 is live.
std::optional<size_t> fails_at(const Trace& trace) {
  std::map<uint32_t, uint64_t> live;
  for (size_t i = 0; i < trace.ops.size(); ++i) {
    const Op& op = trace.ops[i];
    if (op.makes_block()) live[op.slot] = op.size;
    if (op.kind != OpKind::free || op.slot == kNoSlot) continue;
    if (live.extract(op.slot).mapped() > 400 &&
        std::ranges::any_of(live, [](const auto& block) { return block.second < 40; }))
      return i + 1;
  }
  return std::nullopt;
}

TEST(Shrink, KeepsTheFailureAndLittleElse) {
  for (int seed = 0; seed < 50; ++seed) {
    Trace trace =
        generate_trace("t", {.ops = 3000, .live = 200, .realloc_percent = 10}, std::to_string(seed));
    trace.ops.resize(fails_at(trace).value_or(0));
    explain::shrink(trace, fails_at);
    EXPECT_EQ(fails_at(trace), trace.ops.size()) << seed;
    EXPECT_LE(trace.ops.size(), 5) << seed;
  }
}

TEST(MinimalTrace, ALongFailureBecomesAFewOperations) {
  const Lab lab = open_lab("malloc-32");
  const FileSet upload = bump_with("REALLOC",
                                   "void* mm_realloc(void* p, size_t n) { size_t old = p ? *size_word(p) : "
                                   "0; return memcpy(bump(n), p, old > 3000 ? 0 : old < n ? old : n); }");
  const Report report = grade_on(
      lab, upload,
      {generate_trace("long.rep", {.ops = 4000, .max_size = 3100, .realloc_percent = 5}, "seed")}, true);
  ASSERT_EQ(report.minimal_traces.size(), 1);
  const MinimalTrace& minimal = report.minimal_traces[0];
  EXPECT_GT(failure_of(report.traces[0]).op, 20);
  EXPECT_LE(minimal.ops, 3);
  EXPECT_EQ(minimal.source, "long.rep");
  EXPECT_EQ(grade_one(lab, upload, minimal.text).verdict, Verdict::realloc_lost_data);
}

TEST(MinimalTrace, ForAHiddenFailureOwesNothingToTheHiddenTrace) {
  const Lab lab = open_lab("malloc-32");
  const FileSet upload = bump_with("MALLOC", "void* mm_malloc(size_t n) { return bump(n) + (n > 5000); }");
  const auto seen_with = [&](const std::string& text) {
    Trace hidden = read_trace(lab, "secret", text);
    hidden.hidden = true;
    return redact(grade_on(lab, upload, {read_trace(lab, "public", "a 0 8\n"), hidden}, true));
  };
  const Report report = seen_with("a 0 314159\n");
  ASSERT_EQ(report.minimal_traces.size(), 1);
  EXPECT_EQ(report.minimal_traces[0].source, "");
  EXPECT_EQ(grade_one(lab, upload, report.minimal_traces[0].text).verdict, Verdict::misaligned);
  EXPECT_EQ(to_json(report), to_json(seen_with("a 0 8\na 1 271828\n")));
}

// Throwaway traces get a brief limit on each operation, which loading a plugin may well exceed.
TEST(MinimalTrace, IsFoundForAPluginThatIsSlowToLoad) {
  const Lab lab = open_lab("malloc-64");
  const FileSet upload = bump_with("MALLOC", R"(
    __attribute__((constructor)) void dawdle(void) { for (int i = 0; i < 400000; i++) getpid(); }
    void* mm_malloc(size_t n) { return bump(n) + (n == 77); })");
  const Report report = grade_on(lab, upload, {read_trace(lab, "t", "a 0 8\na 1 8\na 2 77\n")}, true);
  ASSERT_EQ(report.minimal_traces.size(), 1);
  EXPECT_EQ(report.minimal_traces[0].ops, 1);
}

}  // namespace
}  // namespace heapgrade::test
