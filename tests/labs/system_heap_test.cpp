// Heaps that come from sbrk and mmap: what they measure, and the verdicts on code that abuses them.
#include <fmt/core.h>

#include <random>
#include <span>

#include "grader/core/judge/holes.hpp"
#include "grader/core/lab/open.hpp"
#include "grader/formats/text.hpp"
#include "tests/support/explained.hpp"
#include "tests/support/kit_folder.hpp"

namespace heapgrade::test {
namespace {

// A mapping for each block, with its size in front, unless a test gives other bodies.
FileSet mapper(const std::string& allocate = "return fresh(size);",
               const std::string& release = "munmap(start, *start);") {
  return {{"malloc.c", fmt::format(R"(#define _GNU_SOURCE
#include <sys/mman.h>
#include <unistd.h>
static void* pages(size_t size) {{ return mmap(0, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0); }}
static void* fresh(size_t size) {{
  size_t* start = pages(size + 16);
  if (start == MAP_FAILED) return 0;
  *start = size + 16;
  return start + 2;
}}
void* malloc(size_t size) {{
  {}
}}
void free(void* block) {{
  size_t* start = (size_t*)block - 2;
  if (block == 0) return;
  {}
}}
)",
                                   allocate, release)}};
}

constexpr const char* kThreeBlocks = "a 0 4000\na 1 4000\nf 0\na 2 12000\nf 1\nf 2\n";

TEST(SystemHeap, UtilisationGoesByTheMostThatIsMappedAtOnce) {
  const Lab lab = open_lab("malloc-libc");
  // The hole that block 0 leaves is too small for block 2, and costs nothing.
  EXPECT_EQ(grade_one(lab, mapper(), kThreeBlocks).heap_bytes, 4 * 4096);
  EXPECT_EQ(grade_one(lab, mapper("return fresh(size);", ""), kThreeBlocks).heap_bytes, 5 * 4096);
  EXPECT_EQ(
      grade_one(lab, mapper("munmap(pages(1 << 20), 1 << 20); return fresh(size);"), "a 0 8\n").heap_bytes,
      1 << 20);
}

TEST(SystemHeap, AMappingNeverComesBetweenTwoGrowthsOfTheBreak) {
  const FileSet both = mapper(R"(static char* end;
    if (size > 4096) return fresh(size);
    char* block = sbrk(4096);
    if (end != 0 && block != end) return 0;
    end = block + 4096;
    return block;)",
                              "");
  for (const char* trace : {"a 0 8\na 1 5000\na 2 8\n", "a 1 5000\na 0 8\na 2 8\n"}) {
    const TraceResult result = grade_one(open_lab("malloc-libc"), both, trace);
    EXPECT_EQ(result.verdict, Verdict::pass) << failure_of(result).message;
    EXPECT_EQ(result.heap_bytes, 4 * 4096);
  }
}

TEST(SystemHeap, GapsInTheBreakAreNotCountedAndCannotBeUsed) {
  const Lab lab = open_lab("malloc-libc");
  const std::string trace = "# set gaps=some\na 0 8\na 1 8\na 2 8\n";
  EXPECT_EQ(grade_one(lab, mapper("return sbrk(4096);", ""), trace).heap_bytes, 3 * 4096);
  const FileSet assuming = mapper(
      "static char* next; char* got = sbrk(4096); if (!next) next = got; return (next += 4096) - 4096;", "");
  EXPECT_EQ(grade_one(lab, assuming, trace).verdict, Verdict::out_of_heap);
  EXPECT_EQ(grade_one(lab, assuming, "a 0 8\na 1 8\na 2 8\n").verdict, Verdict::pass);
}

TEST(SystemHeap, MemoryThatIsTakenAgainIsZeros) {
  const Lab lab = open_lab("malloc-libc");
  for (FileSet upload : {mapper(), mapper("return sbrk(8192);", "brk(block);")}) {
    upload.at("malloc.c") += "void* calloc(size_t count, size_t size) { return malloc(count * size); }\n";
    const TraceResult result = grade_one(lab, upload, "a 0 8000\nf 0\nc 1 8000\n");
    EXPECT_EQ(result.verdict, Verdict::pass) << failure_of(result).message;
    EXPECT_EQ(result.heap_bytes, 8192);
  }
}

TEST(SystemHeap, RemappingKeepsABlockWhetherOrNotItMoves) {
  FileSet upload = mapper();
  upload.at("malloc.c") += R"(void* realloc(void* block, size_t size) {
    size_t* start = (size_t*)block - 2;
    start = mremap(start, *start, size + 16, MREMAP_MAYMOVE);
    *start = size + 16;
    return start + 2;
  })";
  const TraceResult result =
      grade_one(open_lab("malloc-libc"), upload, "a 0 4000\nr 0 8000\na 1 8\nr 0 16000\nr 0 100\nf 0\n");
  EXPECT_EQ(result.verdict, Verdict::pass) << failure_of(result).message;
  EXPECT_EQ(result.heap_bytes, 7 * 4096);
}

TEST(SystemHeap, AConstructorCanTakeMemory) {
  FileSet upload = mapper("extern char* early; return early;", "");
  upload.at("malloc.c") +=
      "char* early;\n__attribute__((constructor)) static void start(void) { early = sbrk(64); }\n";
  EXPECT_EQ(grade_one(open_lab("malloc-libc"), upload, "a 0 64\n").utilization, 1.0);
  const KitFolder kit(open_lab("malloc-libc"));
  kit.put(upload);
  kit.put({{"t.rep", "a 0 64\n"}});
  EXPECT_THAT(kit.make({"test", "TRACE=t.rep"}).out, HasSubstr("valid, utilisation 100.0%"));
}

struct Abuse {
  const char* name;
  FileSet upload;
  Verdict verdict;
  const char* words;
  bool kit_agrees = true;
};

std::vector<Abuse> abuses() {
  const std::string usual = "return fresh(size);";
  return {
      {"maps until refused", mapper("while (pages(1 << 20) != MAP_FAILED) {} return fresh(size);"),
       Verdict::out_of_memory, "heap of 1 GiB"},
      {"maps without end", mapper("for (;;) pages(1 << 20);"), Verdict::timeout, "", false},
      {"touches all that it maps", mapper("for (;;) *(char*)pages(4096) = 1;"), Verdict::out_of_memory,
       "touched more than 16 MiB", false},
      {"moves the break without end", mapper("for (;;) sbrk(1 << 16);"), Verdict::timeout, "", false},
      {"maps and unmaps without end", mapper("for (;;) munmap(pages(1), 1);"), Verdict::out_of_memory,
       "more than 65536 times", false},
      {"unmaps its stack", mapper("munmap((void*)((size_t)&size & -4096), 4096); return 0;"),
       Verdict::heap_inconsistent, "does not own"},
      {"unmaps everything", mapper("munmap(0, (size_t)-4096); return 0;"), Verdict::heap_inconsistent,
       "does not own"},
      {"unmaps twice", mapper(usual, "munmap(start, 1); munmap(start, 1);"), Verdict::heap_inconsistent,
       "does not own"},
      {"maps over its stack",
       mapper("return mmap((void*)((size_t)&size & -4096), 4096, 3, MAP_FIXED | MAP_PRIVATE | MAP_ANONYMOUS, "
              "-1, 0);"),
       Verdict::heap_inconsistent, "MAP_FIXED"},
      {"unmaps a neighbour", mapper(usual, "munmap(start, *start + 4096);"), Verdict::payload_corrupted,
       "block #1 (4000 bytes at heap+4112) is still in use"},
      {"lowers the break under a block", mapper("return sbrk(4096);", "sbrk(-4096);"),
       Verdict::payload_corrupted, "gave back 4 KiB at heap+4096"},
      {"writes after unmapping", mapper(usual, "munmap(start, *start); *(volatile size_t*)start = 0;"),
       Verdict::out_of_heap, "wrote to heap+0, which is not mapped"},
      {"follows a link after unmapping",
       mapper(usual, "start[1] = (size_t)&block; munmap(start, *start); **(char* volatile*)(start + 1) = 0;"),
       Verdict::crash, "given back", false},
      {"returns unmapped memory", mapper("char* block = pages(size); munmap(block, size); return block;"),
       Verdict::out_of_heap, "not mapped"},
      {"returns its stack", mapper("char local[16384]; char* volatile block = local; return block;"),
       Verdict::out_of_heap, "outside the 0-byte heap"},
      {"locks twice",
       mapper("static long lock[8]; pthread_mutex_lock(lock); pthread_mutex_lock(lock); return 0;"),
       Verdict::forbidden_call, "a lock that it already holds", false},
      {"calls the kernel itself", mapper("return (void*)syscall(9, 0, size, 3, 0x22, -1, 0);"),
       Verdict::forbidden_call, "system call mmap", false},
  };
}

TEST(SystemHeap, EachAbuseGetsAVerdictAndTheKitAgrees) {
  const Lab lab = open_lab("malloc-libc", {"limits.resident=\"16 MiB\""});
  const KitFolder kit(lab);
  for (const Abuse& abuse : abuses()) {
    SCOPED_TRACE(abuse.name);
    const TraceResult result = grade_one(lab, abuse.upload, kThreeBlocks);
    EXPECT_EQ(result.verdict, abuse.verdict) << failure_of(result).message;
    EXPECT_THAT(failure_of(result).message, HasSubstr(abuse.words));
    if (!abuse.kit_agrees) continue;
    kit.put(abuse.upload);
    kit.put({{"t.rep", kThreeBlocks}});
    EXPECT_THAT(kit.make({"test", "TRACE=t.rep"}).out, HasSubstr(as_driver_says(result)));
  }
}

TEST(SystemHeap, MapsAndUnmapsAreLimitedWithinAWindow) {
  const auto verdict_after = [](const char* more) {
    // The first map only grows the heap, and the last is the block's.
    const std::string churn =
        fmt::format("for (int i = 0; i < 32768; i++) munmap(pages(1), 1); {} return fresh(size);", more);
    return grade_one(open_lab("malloc-libc"), mapper(churn), "a 0 8\n").verdict;
  };
  EXPECT_EQ(verdict_after(""), Verdict::pass);
  EXPECT_EQ(verdict_after("munmap(pages(1), 1);"), Verdict::out_of_memory);
}

// A plugin has the host's own map and unmap, and so can claim any hole.
FileSet plugin_that(const std::string& allocate) {
  return {{"plugin.c", fmt::format(R"(#include "heapgrade_adapter.h"
static int init(const struct heapgrade_host* given) {{ host = given; return 0; }}
static void* allocate(size_t size) {{ char* heap = host->heap_start; {} }}
static void release(void* block) {{}}
HEAPGRADE_PLUGIN(.init = init, .allocate = allocate, .free = release)
)",
                                   allocate)}};
}

TEST(SystemHeap, NothingCanBeKeptInAHole) {
  const Lab lab = open_lab("malloc-libc");
  const std::string skipping = "host->map(heap + (1 << 20), 4096);";
  EXPECT_EQ(grade_one(lab, plugin_that(skipping + "return heap + (1 << 20);"), "a 0 8\n").heap_bytes, 4096);
  EXPECT_EQ(
      grade_one(lab, plugin_that(skipping + "heap[99999] = 1; return heap + (1 << 20);"), "a 0 8\n").verdict,
      Verdict::out_of_heap);
  EXPECT_EQ(grade_one(lab, plugin_that(skipping + "return heap;"), "a 0 8\n").verdict, Verdict::out_of_heap);
}

TEST(SystemHeap, OtherLabsHaveNoHoles) {
  const FileSet upload = plugin_that("return host->map == 0 && host->unmap == 0 ? host->sbrk(size) : 0;");
  EXPECT_EQ(grade_one(open_lab("malloc-64"), upload, "a 0 8\n").verdict, Verdict::pass);
  EXPECT_EQ(grade_one(open_lab("malloc-libc"), upload, "a 0 8\n").verdict, Verdict::out_of_memory);
}

TEST(SystemHeap, ASuspectIsNamed) {
  const Lab lab = open_lab("malloc-libc");
  const FileSet upload = mapper("return fresh(size);", "munmap(start, *start);\n  *start = 0;");
  EXPECT_EQ(line_at(upload, {.file = "malloc.c", .line = first_suspect(explained(lab, upload)).line}),
            "*start = 0;");
  const FileSet reading = mapper("return fresh(size);", "munmap(start, *start);\n  **(char**)start = 0;");
  EXPECT_THAT(first_suspect(explained(lab, reading)).reason,
              HasSubstr("which has been given back to the system"));
  const FileSet twice = mapper("return fresh(size);", "munmap(start, 1);\n  munmap(start, start != 0);");
  EXPECT_THAT(first_suspect(explained(lab, twice)),
              testing::AllOf(testing::Field(&Suspect::function, "free"),
                             testing::Field(&Suspect::reason, HasSubstr("does not own"))));
  EXPECT_THAT(first_suspect(explained(lab, mapper("char local[64]; return local;"))).reason,
              HasSubstr("address of local variable"));
}

TEST(SystemHeap, AdviceNamesOnlyTheMissingMergeAndSurvivesAFailedAlignment) {
  const Lab lab = open_lab("malloc-libc");
  const FileSet upload =
      reference_with(lab, "malloc.c", "free_before(b);\n  const size_t after = free_after(b);",
                     "free_before(b);\n  const size_t after = 0;");
  std::vector<Trace> traces = public_traces(lab);
  traces.push_back(read_trace(lab, "alignment-64.rep", "# set alignment=64\na 0 8\na 1 8\n"));
  const Report report = grade_on(lab, upload, traces, true);
  ASSERT_EQ(report.traces.back().verdict, Verdict::misaligned);
  const auto has = [](const char* kind) { return testing::Contains(testing::Field(&Advice::kind, kind)); };
  EXPECT_THAT(report.advice, testing::AllOf(has("missed_right_merge"), Not(has("missed_left_merge"))))
      << formats::to_text(report, false);
}

TEST(Holes, AgreeWithAPlainTable) {
  std::mt19937 random(7);  // NOLINT(bugprone-random-generator-seed): so that a failure repeats
  Holes holes;
  std::array<int, 64> table{};  // 0: mapped, 1: zeros, 2: junk
  for (int step = 0; step < 5000; ++step) {
    const size_t from = random() % table.size();
    const size_t to = std::min(table.size(), from + random() % 12);
    const auto stretch = std::span(table).subspan(from, to - from);
    ASSERT_EQ(holes.intersects(from, to), std::ranges::any_of(stretch, [](int state) { return state != 0; }));
    const int state = static_cast<int>(random() % 3);
    state == 0 ? holes.remove(from, to) : holes.add(from, to, state == 2);
    std::ranges::fill(stretch, state);
    ASSERT_EQ(holes.bytes(), std::ssize(table) - std::ranges::count(table, 0));
    ASSERT_EQ(holes.junk_bytes(), std::ranges::count(table, 2));
  }
}

}  // namespace
}  // namespace heapgrade::test
