#include <set>

#include "grader/core/lab/open.hpp"
#include "tests/support/grading.hpp"

namespace heapgrade::test {
namespace {

constexpr const char* kMixedTrace =
    "a 0 24\na 1 61\na 2 100\nr 0 200\na 3 48\nf 3\nc 4 40\nf 0\nf 1\nf 2\nf 4\n";

struct Case {
  const char* file;
  Verdict verdict;
  uint64_t op;
  const char* says;
  const char* function = nullptr;  // where it stops, and some text of that line
  const char* line = nullptr;
};

const auto kCases = std::to_array<Case>({
    {"init_failed", Verdict::init_failed, 0, "reported failure"},
    {"misaligned", Verdict::misaligned, 3, "heap+109, which is not a multiple of 8"},
    {"out_of_heap", Verdict::out_of_heap, 3, "runs 100 bytes past the end"},
    {"static_block", Verdict::out_of_heap, 3, "outside the 104-byte heap"},
    {"write_past_end", Verdict::out_of_heap, 3, "heap+216, past the end"},
    {"write_far_past_end", Verdict::out_of_heap, 6, "past the end"},
    {"write_before_start", Verdict::out_of_heap, 6, "heap-4, before the start"},
    {"overlap", Verdict::overlap, 3, "overlaps block #1 (61 bytes at heap+40)"},
    {"encloses", Verdict::overlap, 3, "#2 (100 bytes at heap+0) overlaps"},
    {"payload_corrupted", Verdict::payload_corrupted, 6, "of block #0 (200 bytes"},
    {"realloc_lost_data", Verdict::realloc_lost_data, 4, "Byte 12 of block #0"},
    {"realloc_zeroes", Verdict::realloc_lost_data, 4, "Byte 0 of block #0"},
    {"calloc_not_zeroed", Verdict::calloc_not_zeroed, 7, "Byte 0 of the new block #4"},
    {"out_of_memory", Verdict::out_of_memory, 3, "returned NULL for 100 bytes"},
    {"crash", Verdict::crash, 6, "NULL pointer", "mm_free", "*next = 1"},
    {"crash_in_libc", Verdict::crash, 4, "segmentation fault", "mm_realloc", "memcpy(moved"},
    {"assertion", Verdict::crash, 6, "*size_word(ptr) == 0", "mm_free", "assert("},
    {"stack_overflow", Verdict::crash, 6, "overflowed its 512 KiB stack", "mm_free", "mm_free("},
    {"timeout", Verdict::timeout, 6, "endless loop", "mm_free", "at += size"},
    {"exited", Verdict::exited, 6, "exit status 7", "mm_free", "exit("},
    {"forbidden_call", Verdict::forbidden_call, 3, "system call brk", "mm_malloc", "sbrk(112)"},
});

void PrintTo(const Case& c, std::ostream* out) {
  *out << c.file;
}

std::string line_of(std::string_view text, uint64_t number) {
  while (number-- > 1) take_until(text, '\n');
  return std::string(take_until(text, '\n'));
}

class Verdicts : public testing::TestWithParam<Case> {};

TEST_P(Verdicts, NameTheOperationAndThePlace) {
  const Case& c = GetParam();
  for (const char* lab : {"malloc-32", "malloc-64"}) {
    SCOPED_TRACE(lab);
    const FileSet upload = faulty(c.file);
    const TraceResult result = grade_one(open_lab(lab), upload, kMixedTrace);
    const Failure failure = failure_of(result);
    EXPECT_EQ(result.verdict, c.verdict);
    EXPECT_EQ(failure.op, c.op);
    EXPECT_THAT(failure.message, HasSubstr(c.says));
    EXPECT_EQ(result.points, 0);
    EXPECT_FALSE(result.utilization);
    if (c.function == nullptr) continue;
    const SourceLocation location = failure.location.value_or(SourceLocation{});
    ASSERT_EQ(location.file, std::string(c.file) + ".c");
    EXPECT_EQ(location.function, c.function);
    EXPECT_THAT(line_of(upload.at(location.file), location.line), HasSubstr(c.line));
  }
}

INSTANTIATE_TEST_SUITE_P(Faulty, Verdicts, testing::ValuesIn(kCases),
                         [](const auto& each) { return each.param.file; });

TEST(Verdict, AStudentsOwnCheckerFailsATraceOnlyInFormat1) {
  EXPECT_EQ(grade_one(open_lab("malloc-64"), faulty("heap_inconsistent"), kMixedTrace).verdict,
            Verdict::pass);
  const TraceResult result =
      grade_one(open_lab("malloc-64", {"format=1"}), faulty("heap_inconsistent"), kMixedTrace);
  EXPECT_EQ(result.verdict, Verdict::heap_inconsistent);
  EXPECT_EQ(failure_of(result).op, 4);
  EXPECT_THAT(failure_of(result).message, HasSubstr("own heap checker"));
}

TEST(Verdict, UtilisationIsPeakPayloadOverHeapSize) {
  const TraceResult result = grade_one(open_lab("malloc-32"), faulty("pass"), kMixedTrace);
  EXPECT_EQ(result.verdict, Verdict::pass);
  EXPECT_EQ(result.heap_bytes, 32 + 72 + 112 + 208 + 56 + 48);
  EXPECT_EQ(result.utilization, (200.0 + 61 + 100 + 48) / 528);
}

TEST(Verdict, ADumpMismatchShowsExpectedBesideActual) {
  const TraceResult result = grade_one(open_lab("boundary-tags"), faulty("dump_mismatch"), "a 18\nq\n");
  EXPECT_EQ(result.verdict, Verdict::pass);
  const Failure failure =
      failure_of(grade_one(open_lab("boundary-tags"), faulty("dump_mismatch"), "a 19\na 2\n"));
  EXPECT_EQ(failure.op, 2);
  ASSERT_FALSE(failure.diff.empty());
  EXPECT_EQ(failure.diff[0].expected, "[1 used 2][5 free 14]");
  EXPECT_EQ(failure.diff[0].actual, "[1 used 18]");
}

TEST(Verdict, ATraceThatNoHeapCouldHoldIsSkippedAndUnscored) {
  const Lab lab = open_lab("malloc-32");
  const Report report =
      grade_on(lab, lab.folder("reference"),
               {read_trace(lab, "giant", "a 0 99999999999\n"), read_trace(lab, "small", kMixedTrace)});
  EXPECT_EQ(report.traces[0].verdict, Verdict::skipped);
  EXPECT_THAT(failure_of(report.traces[0]).message, HasSubstr("whole heap of 20 MiB"));
  EXPECT_EQ(report.score, 100);
}

TEST(Verdict, OneTracesCrashCostsThatTraceOnly) {
  const Lab lab = open_lab("malloc-32");
  const Report report =
      grade_on(lab, faulty("crash"),
               {read_trace(lab, "frees", kMixedTrace), read_trace(lab, "does-not", "a 0 4000\n")});
  EXPECT_EQ(report.traces[0].verdict, Verdict::crash);
  EXPECT_EQ(report.traces[1].verdict, Verdict::pass);
  EXPECT_GT(report.score, 20);
  EXPECT_LE(report.score, 50);
}

TEST(Verdict, WhatMdriverWronglyFailsPasses) {
  const Lab lab = open_lab("malloc-32");
  EXPECT_EQ(grade_one(lab, lab.folder("reference"), "a 200 64\nr 200 128\nf 200\n").verdict, Verdict::pass);
  EXPECT_EQ(grade_one(lab, lab.folder("reference"), "a 0 0\na 1 8\nr 1 0\nr 1 8\nf 0\nf 1\n").verdict,
            Verdict::pass);
  EXPECT_EQ(grade_one(lab, faulty("pass"), "a 0 0\na 1 0\nr 1 8\nf 0\nf 1\n").verdict, Verdict::pass);
}

// The damage is done thousands of operations before the damaged block is freed.
TEST(Verdict, LateDiscoveryStillNamesTheOperationThatDidIt) {
  std::string trace = "a 0 500000\n";
  for (int id = 1; id <= 10000; ++id)
    trace += "a " + std::to_string(id) + " 8\nf " + std::to_string(id) + "\n";
  for (const int guilty : {1, 313, 4097, 10000}) {
    const FileSet upload =
        bump_with("FREE", "void mm_free(void* p) { static int n; if (++n == " + std::to_string(guilty) +
                              ") ((char*)mem_heap_lo())[400000] = 1; }");
    const TraceResult result = grade_one(open_lab("malloc-32"), upload, trace + "f 0\n");
    EXPECT_EQ(result.verdict, Verdict::payload_corrupted);
    EXPECT_EQ(failure_of(result).op, 1 + 2 * guilty);
  }
}

TEST(Verdict, FreshHeapIsZeroUnlessPoisoned) {
  const FileSet upload = bump_with("INIT", "int mm_init(void) { return *(int*)mem_sbrk(8) == 0 ? 0 : -1; }");
  EXPECT_EQ(grade_one(open_lab("malloc-32"), upload, kMixedTrace).verdict, Verdict::pass);
  EXPECT_EQ(grade_one(open_lab("malloc-32", {"poison=true"}), upload, kMixedTrace).verdict,
            Verdict::init_failed);
}

TEST(Verdict, PointersInFourByteSlotsWorkOnlyAt32Bits) {
  const FileSet upload = bump_with("FREE",
                                   "void mm_free(void* p) { static volatile unsigned slot; slot = "
                                   "(unsigned)(size_t)p; *(char*)(size_t)slot = 0; }");
  EXPECT_EQ(grade_one(open_lab("malloc-32"), upload, kMixedTrace).verdict, Verdict::pass);
  EXPECT_THAT(failure_of(grade_one(open_lab("malloc-64"), upload, kMixedTrace)).message,
              HasSubstr("4 bytes"));
}

}  // namespace
}  // namespace heapgrade::test
