// Heaps that are used again, and the quick pass that uses them.
#include "grader/core/run/runner_pool.hpp"

#include "grader/core/compile/compile.hpp"
#include "grader/core/judge/validity.hpp"
#include "grader/core/lab/open.hpp"
#include "grader/protocol/pattern.h"
#include "tests/support/grading.hpp"

namespace heapgrade::test {
namespace {

class Reuse : public testing::Test {
 protected:
  // Leaves a heap behind with junk in it, as a runner would. Returns where it lies.
  const unsigned char* use_heap(const Trace& by) {
    RunnerPool::Heap heap = runner_pool.take_heap(by);
    unsigned char* bytes = heap.memory->data();
    std::fill_n(bytes, 70000, 0x5A);
    bytes[200000] = 1;
    runner_pool.give_back(std::move(heap));
    return bytes;
  }

  // What the quick pass leads to must be what a plain pass finds.
  Finding same_finding(const std::string& own, const std::string& code, const std::string& text) {
    const Trace played = read_trace(lab, "t.rep", text);
    const Plugin plugin = Compiler(lab, cache, {})
                              .build(select_sources(lab.submission, bump_with(own, code)), 1)
                              .plugin.value_or(Plugin{});
    use_heap(played);
    const Finding plain = judge_validity({lab, plugin}, played).finding.value_or(Finding{});
    Finding quick = judge_validity({.lab = lab, .plugin = plugin, .runner_pool = &runner_pool}, played)
                        .finding.value_or(Finding{});
    EXPECT_EQ(quick.verdict, plain.verdict);
    EXPECT_EQ(quick.op, plain.op);
    EXPECT_EQ(quick.message, plain.message);
    return quick;
  }

  Lab lab = open_lab("malloc-64", {"limits.operation_work=1000000"});
  Cache cache{{}};
  RunnerPool runner_pool{lab};
  Trace trace = read_trace(lab, "t.rep", "a 0 100000\n");
};

TEST_F(Reuse, AHeapComesBackAsZeros) {
  const unsigned char* first = use_heap(trace);
  const RunnerPool::Heap heap = runner_pool.take_heap(trace);
  EXPECT_EQ(heap.memory->data(), first);
  EXPECT_GT(heap.memory->resident_bytes(), 70000);
  EXPECT_EQ(hg_first_nonzero(first, 0, 1 << 20), 1 << 20);
}

TEST_F(Reuse, AHeapThatAHiddenTraceUsedGoesToNoPublicOne) {
  Trace hidden = trace;
  hidden.hidden = true;
  const unsigned char* first = use_heap(trace);
  EXPECT_EQ(use_heap(hidden), first);
  EXPECT_EQ(runner_pool.take_heap(trace).memory->resident_bytes(), 0);
  EXPECT_EQ(runner_pool.take_heap(hidden).memory->data(), first);
}

TEST_F(Reuse, AWriteWellPastTheHeapIsPlacedWhetherOrNotTheHeapGrowsOverIt) {
  const std::string far_write = "void mm_free(void* p) { ((char*)mem_heap_hi())[9000] = 1; }";
  for (const std::string rest : {"a 1 8\na 2 8\n", "a 1 8\na 2 50000\n"}) {
    const Finding finding = same_finding("FREE", far_write, "a 0 8\nf 0\n" + rest);
    EXPECT_EQ(finding.verdict, Verdict::out_of_heap);
    EXPECT_EQ(finding.op, 2);
  }
}

TEST_F(Reuse, DamageByAReallocInPlaceIsPlaced) {
  const Finding finding =
      same_finding("REALLOC", "void* mm_realloc(void* p, size_t n) { ((char*)p)[50000] = 0; return p; }",
                   "a 0 300000\nr 0 200000\na 1 8\na 2 8\nf 0\n");
  EXPECT_EQ(finding.verdict, Verdict::realloc_lost_data);
  EXPECT_EQ(finding.op, 2);
}

TEST_F(Reuse, AnEndlessLoopDoesNotHideTheDamageBeforeIt) {
  const Finding finding = same_finding(
      "FREE",
      "void mm_free(void* p) { volatile char* far = (char*)mem_heap_hi() + 9000; while (*far) {} *far = 1; }",
      "a 0 100000\na 1 8\nf 0\nf 1\n");
  EXPECT_EQ(finding.verdict, Verdict::out_of_heap);
  EXPECT_EQ(finding.op, 3);
}

}  // namespace
}  // namespace heapgrade::test
