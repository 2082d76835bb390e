#include "grader/core/lab/open.hpp"
#include "grader/formats/text.hpp"
#include "tests/support/grading.hpp"

namespace heapgrade::test {
namespace {

TEST(MallocLabs, EveryCourseTraceRunsAgainstTheReferenceButTheGiantOne) {
  SKIP_WITHOUT_SHARED();
  for (const std::string family : {"driver", "modern", "segment"}) {
    const Lab lab = open_lab("malloc-" + family);
    std::vector<Trace> traces;
    for (const auto& entry : std::filesystem::directory_iterator(shared_path("traces/" + family))) {
      traces.push_back(read_trace(lab, entry.path().filename(), read_file(entry.path(), kMaxTraceBytes)));
    }
    const Report report = grade_on(lab, lab.folder("reference"), traces);
    EXPECT_EQ(report.score, 100) << formats::to_text(report, false);
    for (const TraceResult& trace : report.traces) {
      EXPECT_EQ(trace.verdict, trace.name == "syn-giantmix-short.rep" ? Verdict::skipped : Verdict::pass)
          << trace.name;
    }
  }
}

// In the form that the course's own skeleton has.
FileSet aliased(const std::string& rest) {
  return {{"mm.c", R"(
    #include <stdlib.h>
    #include <string.h>
    #include "mm.h"
    #include "memlib.h"
    #ifdef DRIVER
    #define malloc mm_malloc
    #define free mm_free
    #define realloc mm_realloc
    #define calloc mm_calloc
    #endif
    static int frees;
    void* malloc(size_t n) { return (char*)mem_sbrk((n + 31) & ~15) + 16; }
    void free(void* p) { frees++; }
    void* realloc(void* p, size_t n) { return p ? memmove(malloc(n), p, n) : malloc(n); }
    void* calloc(size_t a, size_t b) { return malloc(a * b); }
    )" + rest}};
}

constexpr const char* kCornerTrace = "a 0 8\nc 1 8\nf -1\nf 0\na 2 8\n";

// What a checker earns on a heap that has no headers to damage: half if it is quiet.
double checker_points(const Lab& lab, const FileSet& upload, const std::string& trace = kCornerTrace) {
  const Report report = grade_on(lab, upload, {read_trace(lab, "skill-checker.rep", trace)});
  EXPECT_TRUE(report.passed()) << formats::to_text(report, false);
  return part_of(report, "heap checker").points / part_of(report, "heap checker").max_points;
}

TEST(MallocDriver, TakesACheckerOfEitherTypeOrNone) {
  const auto points = [](const std::string& checker) {
    return checker_points(open_lab("malloc-driver"), aliased("int mm_init(void) { return 0; }\n" + checker));
  };
  EXPECT_EQ(points(""), 0);
  EXPECT_EQ(points(R"(void mm_checkheap(int v) { if (v) printf("%d", 12345); })"), 0.5);
  EXPECT_EQ(points("int mm_checkheap(int v) { return 0; }"), 0.5);
  EXPECT_EQ(points("int mm_checkheap(int v) { return frees == 2; }"), 0);
  EXPECT_EQ(
      points("#define DEBUG\n#include \"contracts.h\"\nvoid mm_checkheap(int v) { REQUIRES(frees == 0); }"),
      0);
  EXPECT_EQ(points("void mm_checkheap(int v) { if (mem_heap_lo() != (void*)0x800000000) exit(1); }"), 0.5);
}

TEST(MallocModern, HasBothSpellingsAndItsOwnConventions) {
  const Lab lab = open_lab("malloc-modern");
  const std::string init = R"(bool mm_init(void) {
    char* p = mm_sbrk(32);
    mem_write(p, 0x1234, 2);
    mm_memcpy(p + 8, mem_memset(p + 2, 1, 1) - 2, 3);
    return mem_read(p + 8, 8) == 0x11234 && mm_heap_lo() == p && mm_heap_hi() == p + 31 && mm_heapsize() == 32 && mm_pagesize() == 4096; })";
  EXPECT_EQ(grade_one(lab, aliased(init), kCornerTrace).verdict, Verdict::pass);
  EXPECT_EQ(grade_one(lab, aliased(init), "a 0 36000000000\nf 0\n").verdict, Verdict::pass);
  EXPECT_EQ(grade_one(lab, aliased("bool mm_init(void) { return false; }"), kCornerTrace).verdict,
            Verdict::init_failed);
  EXPECT_EQ(checker_points(lab, aliased(init + "bool mm_checkheap(int l) { return frees == 0; }")), 0);
  EXPECT_EQ(checker_points(lab, aliased(init + "bool mm_checkheap(int l) { return true; }")), 0.5);
  EXPECT_EQ(grade_on(lab, aliased(init + "char more[128 - sizeof frees];"), {}).status, Status::graded);
  EXPECT_THAT(grade_on(lab, aliased(init + "char more[129 - sizeof frees];"), {}).message,
              HasSubstr("allows 128 bytes"));
}

TEST(MallocSegment, MeasuresToTheHighestPayloadAndIgnoresBreakpoints) {
  const Lab lab = open_lab("malloc-segment");
  const std::string starter = lab.folder("starter").at("explicit.c");
  EXPECT_EQ(grade_one(lab, {{"implicit.c", starter}}, "a 0 100\na 1 21\nf 0\n").heap_bytes, 8 + 104 + 8 + 21);
  const FileSet failing{{"explicit.c", "#include \"./debug_break.h\"\n" +
                                           replace_once(starter, "invariants. */\n  return true;",
                                                        "*/ breakpoint(); return false;")},
                        {"debug_break.h", "#define breakpoint() __builtin_trap()"}};
  const Report report = grade_on(lab, failing, {read_trace(lab, "skill-checker.rep", "a 0 8\n")});
  EXPECT_THAT(report.traces.at(0).notes, testing::ElementsAre(HasSubstr("checker reported a fault")));
}

TEST(MallocLabs, ATracesWeightSaysWhichScoresItCountsFor) {
  const Lab lab = open_lab("malloc-driver");
  std::vector<Trace> traces;
  for (const std::string weight : {"0", "1", "2", "3"})
    traces.push_back(read_trace(lab, weight, weight + "\n1\n1\n0\na 0 5000\n"));
  std::vector<double> points;
  for (const TraceResult& trace : grade_on(lab, lab.folder("reference"), traces).traces)
    points.push_back(trace.max_points);
  EXPECT_THAT(points, testing::ElementsAre(0, 50, 30, 20));
}

TEST(MallocLabs, HiddenTracesVaryTheirSizesWithTheSeed) {
  const Lab lab = open_lab("malloc-32");
  std::set<uint64_t> sizes;
  for (int seed = 0; seed < 10; ++seed) {
    for (const Trace& trace : hidden_traces(lab, std::to_string(seed))) {
      if (trace.name == "hidden-alternating-large.rep") sizes.insert(trace.ops[1].size);
    }
  }
  EXPECT_GE(sizes.size(), 8);
}

}  // namespace
}  // namespace heapgrade::test
