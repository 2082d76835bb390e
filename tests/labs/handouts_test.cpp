// What each handout asks for beyond its dumps.
#include <fmt/core.h>

#include "grader/core/compile/compile.hpp"
#include "grader/core/judge/recording.hpp"
#include "grader/core/lab/open.hpp"
#include "tests/support/grading.hpp"
#include "tests/support/planted.hpp"
#include "tests/support/process.hpp"

namespace heapgrade::test {
namespace {

TEST(SegregatedLists, TheReferencePrintsTheCoursesExpectedOutput) {
  SKIP_WITHOUT_SHARED();
  const Scratch scratch;
  const Lab lab = open_lab("segregated-lists");
  Command build{"gcc", "-o", scratch.path("mdriver")};
  for (const auto& [name, content] : lab.folder("reference")) {
    if (scratch.write(name, content).ends_with(".c")) build.push_back(scratch.path(name));
  }
  ASSERT_EQ(run(build).status, 0);
  for (const auto& [number, probes] : std::map<int, int>{{1, 5}, {2, 12}, {3, 4}, {4, 12}}) {
    const std::string trace = shared_path(fmt::format("traces/segregated/trace{}", number));
    EXPECT_EQ(run({"sh", "-c", R"(echo 1 1 0 | "$0" "$1")", scratch.path("mdriver"), trace}).out,
              fmt::format("{}Total number of visited free nodes:{}\n", read_file(trace + "output", 1 << 20),
                          probes));
    EXPECT_EQ(
        grade_on(lab, solution(lab.name, "list_by_list"), {read_trace(lab, "t", read_file(trace, 1 << 20))})
            .score,
        100);
  }
}

TEST(SegregatedLists, WrongProbesCostOnlyTheirOwnPart) {
  const Lab lab = open_lab("segregated-lists");
  const Report report =
      grade_on(lab, reference_with(lab, "mm_malloc.c", "probes++;", "probes += 2;"), all_traces(lab));
  EXPECT_EQ(report.score, 90);
  EXPECT_EQ(report.traces[0].verdict, Verdict::pass);
  EXPECT_THAT(report.traces[0].notes, testing::ElementsAre(HasSubstr("Expected 3; yours: 6")));
}

TEST(SegregatedLists, StrayFilesAreLinkedOnlyIfNeeded) {
  const Lab lab = open_lab("segregated-lists");
  FileSet files = lab.folder("reference");
  files["mm_free_old.c"] = files["mm_free.c"];
  files["test.c"] = "int main() { return 0; }";
  files["scratch.c"] = "this is not C";
  EXPECT_EQ(grade_one(lab, files, "1 1 8\n2 1 0\n").verdict, Verdict::pass);
  files.erase("lists.c");
  EXPECT_THAT(grade_on(lab, files, public_traces(lab)).compiler_output,
              HasSubstr("undefined reference to `add_to_list'"));
}

TEST(ExplicitList, TheCoursesOwnTestEndsAsTheCourseSaysItDoes) {
  const Lab lab = open_lab("explicit-list");
  std::string text;
  srand(1);  // NOLINT(bugprone-random-generator-seed): the course's test is unseeded
  for (int id = 0; id < 20; ++id) text += fmt::format("a {} {}\n", id, rand() % 500);
  text += "f 10\nf 11\nf 14\nf 13\nf 5\nf 7\nf 6\na 20 80000\n";
  for (int id = 0; id <= 20; ++id) text += fmt::format("f {}\n", id);
  Cache cache;
  const Plugin reference = Compiler(lab, cache, {}).reference();
  const Recording recording = record({lab, reference}, read_trace(lab, "course", text), lab.settings_for({}));
  EXPECT_EQ(recording.steps.at(28).address, 6512 + 16);
  EXPECT_EQ(recording.steps.back().dump.end, 98304);
  EXPECT_EQ(recording.steps.back().dump.blocks.at(0).size, 98272);
}

TEST(BlockInfo, TheWorksheetsBestFitHangsAndIsToldWhere) {
  const Lab lab = open_lab("block-info", {"policy=best-fit"});
  const TraceResult result = grade_one(
      lab, reference_with(lab, "mm.c", "if (size_of(b) < size) continue;", "while (size_of(b) < size) {}"),
      "a 0 100\n");
  EXPECT_EQ(result.verdict, Verdict::timeout);
  EXPECT_THAT(failure_of(result).location.value_or(SourceLocation{}).function,
              testing::AnyOf("find_fit", "size_of"));
}

TEST(BlockInfo, TakesClassicTraces) {
  SKIP_WITHOUT_SHARED();
  const Lab lab = open_lab("block-info");
  for (const std::string name : {"amptjp", "coalescing", "realloc2"}) {
    const TraceResult result = grade_one(
        lab, lab.folder("reference"), read_file(shared_path("traces/classic/" + name + "-bal.rep"), 1 << 20));
    EXPECT_EQ(result.verdict, Verdict::pass) << name;
    EXPECT_GT(result.utilization, 0.1) << name;
  }
}

TEST(BinnedHeap, TheReferencePassesAt32BitsAndInExactMode) {
  for (const char* setting : {"bits=32", "exact=true"}) {
    const Lab lab = open_lab("binned-heap", {setting});
    EXPECT_EQ(grade_on(lab, lab.folder("reference"), all_traces(lab)).score, 100) << setting;
  }
}

TEST(BinnedHeap, BestFitIsNotTakenForNextFit) {
  const Lab lab = open_lab("binned-heap");
  const FileSet best_fit =
      reference_with(lab, "alloc.c", "if (n->size < size) continue;",
                     "int skip = n->size < size; for (node* m = large; m; m = m->next) skip |= m->size >= "
                     "size && m->size < n->size; if (skip) continue;");
  const Report report = grade_on(lab, best_fit, all_traces(lab));
  EXPECT_LT(report.score, 100);
  EXPECT_EQ(report.parts.back().points, 0);
}

TEST(BinnedHeap, EachFunctionMustNoticeDamage) {
  const Lab lab = open_lab("binned-heap");
  for (const std::string function : {"malloc", "free", "check"}) {
    const FileSet quiet =
        reference_with(lab, "alloc.c", "if (magic != MAGIC) fprintf",
                       "if (magic != MAGIC && function[6] != '" + function.substr(0, 1) + "') fprintf");
    for (const TraceResult& trace : grade_on(lab, quiet, public_traces(lab)).traces)
      EXPECT_EQ(trace.failed(), trace.name.starts_with("magic-" + function)) << trace.name;
  }
}

TEST(BinnedHeap, DebuggingOutputCostsNothing) {
  const Lab lab = open_lab("binned-heap");
  const FileSet chatty =
      reference_with(lab, "alloc.c", "  header* block = take_block",
                     "  puts(\"a\"); fputs(\"b\\n\", stderr);\n  header* block = take_block");
  EXPECT_EQ(grade_on(lab, chatty, all_traces(lab)).score, 100);
}

TraceResult marked(const std::string& file, const std::string& answer) {
  const Lab lab = open_lab("boundary-tags");
  const Report report = grade_on(lab, {{"stgalloc.c", lab.files.at("reference/stgalloc.c")}, {file, answer}},
                                 {read_trace(lab, "t", "a 2\n")});
  return *std::ranges::find(report.traces, lowercase(file), &TraceResult::name);
}

TEST(BoundaryTags, ExercisesAreMarkedByReplay) {
  EXPECT_EQ(marked("Exercise2.TXT", "a 5, a 3, a 2, f 9").verdict, Verdict::pass);
  EXPECT_EQ(marked("exercise2.txt", "a 18\nf 2\na 5\na 3\na 1\nf 9\nq").verdict, Verdict::pass);
  EXPECT_THAT(failure_of(marked("exercise2.txt", "a 5, a 3, a 2")).message,
              HasSubstr("do not leave the heap"));
  EXPECT_THAT(failure_of(marked("exercise2.txt", "a 5, f 3")).message, HasSubstr("no block is allocated"));
  EXPECT_THAT(failure_of(marked("exercise2.txt", "a five")).message, HasSubstr("line 1"));
  EXPECT_EQ(marked("exercise3-best-fit.txt", "a 3, a 9, f 2, a 1, a 3").verdict, Verdict::pass);
  EXPECT_EQ(marked("exercise3-first-fit.txt", "a 6, a 3, f 2, a 1, a 1, a 3").verdict, Verdict::pass);
  EXPECT_THAT(failure_of(marked("exercise3-first-fit.txt", "a 3, a 9, f 2, a 1, a 3")).message,
              HasSubstr("this one fails"));
  EXPECT_THAT(failure_of(marked("exercise3-first-fit.txt", "a 3")).message, HasSubstr("all of them succeed"));
}

TEST(BoundaryTags, MissingAnswersCostPointsOnlyIfRequired) {
  for (const auto& [setting, score] :
       std::map<std::string, double>{{"exercises=optional", 100}, {"exercises=required", 80}}) {
    const Lab lab = open_lab("boundary-tags", {setting});
    EXPECT_EQ(grade_on(lab, {{"stgalloc.c", lab.files.at("reference/stgalloc.c")}}, all_traces(lab)).score,
              score);
  }
}

TEST(CorruptHeap, GetsAVerdictAtTheOperationThatBrokeIt) {
  struct Damage {
    const char* lab;
    const char* file;
    const char* line;
    std::vector<const char*> with;
  };
  for (const Damage& damage : std::vector<Damage>{
           {"boundary-tags",
            "stgalloc.c",
            "return b + 1;",
            {"memory[b] = 0;", "memory[b] = -2147483647 - 1;", "memory[firstFreeBlock + 2] = firstFreeBlock;",
             "firstFreeBlock = 2147483647;"}},
           {"explicit-list",
            "lab4.c",
            "return block + TAG;",
            {"tag(0)->payload = 0;", "tag(0)->payload = 2147483647;", "tag(0)->payload = -32;",
             "tag(anchor.succesr)->succesr = anchor.succesr;", "anchor.succesr = -9;"}},
           {"block-info",
            "mm.c",
            "return at(b, WORD);",
            {"b->header = 0;", "b->header = -8;", "b->header = 1UL << 63;",
             "(*list_head())->next = *list_head();", "*list_head() = (block*)24;"}},
           {"segregated-lists", "mm_malloc.c", "block->size = size;", {"size = 0;", "size = 2147483647;"}},
           {"binned-heap",
            "alloc.c",
            "return block + 1;",
            {"large->size = 0;", "large->size = 2147483647;", "large->next = large;"}}}) {
    const Lab lab = open_lab(damage.lab);
    for (const std::string with : damage.with) {
      const char* trace = lab.syntax == TraceSyntax::cells ? "a 4\na 4\n" : "a 0 200\na 1 200\n";
      const TraceResult result =
          grade_one(lab, reference_with(lab, damage.file, damage.line, with + damage.line), trace);
      EXPECT_THAT(result.verdict, testing::AnyOf(Verdict::dump_mismatch, Verdict::heap_inconsistent)) << with;
      EXPECT_EQ(failure_of(result).op, 1) << with;
    }
  }
}

}  // namespace
}  // namespace heapgrade::test
