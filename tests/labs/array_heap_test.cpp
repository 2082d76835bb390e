// A heap that is the student's own array.
#include <fmt/core.h>

#include "grader/core/lab/open.hpp"
#include "grader/formats/text.hpp"
#include "tests/support/explained.hpp"
#include "tests/support/kit_folder.hpp"

namespace heapgrade::test {
namespace {

// `array` declares `memory`. Blocks are taken from its front, after `step`.
FileSet bump_in(const std::string& array, const std::string& step = "") {
  return {{"mymalloc.c", fmt::format(R"({}
static char* next = (char*)&memory;
void* mymalloc(unsigned long size, char* file, int line) {{
  char* volatile start = (char*)&memory;
  {}
  return (next += size) - size;
}}
void myfree(void* pointer, char* file, int line) {{}}
)",
                                     array, step)}};
}

constexpr const char* kWholeArray = "a 0 4000\na 1 96\n";

TEST(ArrayHeap, IsFoundHoweverItIsDeclaredByEitherCompilerAndTheKit) {
  const KitFolder kit(open_lab("malloc-static"));
  for (const char* array :
       {"static char memory[4096];", "char memory[4096];", "static double memory[512] = {0};",
        "char memory[4096] = \"set\";", "static union { char bytes[4096]; double aligned; } memory;",
        "const char table[4096] = {1}; int sizes[300]; static char memory[4096];"}) {
    SCOPED_TRACE(array);
    for (const std::string setting : {"compiler=gcc", "compiler=clang", "bits=32", "cflags=-O0"})
      EXPECT_EQ(grade_one(open_lab("malloc-static", {setting}), bump_in(array), kWholeArray).utilization, 1.0)
          << setting;
    kit.put(bump_in(array));
    kit.put({{"t.rep", kWholeArray}});
    EXPECT_THAT(kit.make({"test", "TRACE=t.rep"}).out, HasSubstr("valid, utilisation 100.0%"));
  }
}

TEST(ArrayHeap, TheLabsHeaderSuitsOtherTermsParameters) {
  FileSet upload = bump_in("#include \"mymalloc.h\"\nstatic char memory[4096];");
  upload.at("mymalloc.c") =
      replace_once(upload.at("mymalloc.c"), "unsigned long size, char*", "int size, const char*");
  EXPECT_EQ(grade_one(open_lab("malloc-static"), upload, kWholeArray).verdict, Verdict::pass);
}

TEST(ArrayHeap, NothingOutsideItMayBeWrittenOrReturned) {
  const Lab lab = open_lab("malloc-static");
  const KitFolder kit(lab);
  for (const auto& [step, words] : std::map<std::string, std::string>{
           {"start[4096] = 1;", "wrote to heap+4096, past the end"},
           {"start[-8] = 1;", "wrote to heap-8, before the start"},
           {"next += 8;", "runs 16 bytes past the end"},
           {"char local[8192]; start = local; return start;", "outside the 4096-byte heap"}}) {
    SCOPED_TRACE(step);
    const FileSet upload = bump_in("static char memory[4096];", step);
    const TraceResult result = grade_one(lab, upload, kWholeArray);
    EXPECT_EQ(result.verdict, Verdict::out_of_heap);
    EXPECT_THAT(failure_of(result).message, HasSubstr(words));
    kit.put(upload);
    kit.put({{"t.rep", kWholeArray}});
    EXPECT_THAT(kit.make({"test", "TRACE=t.rep"}).out, HasSubstr(as_driver_says(result)));
  }
}

TEST(ArrayHeap, ALargerArrayGivesNoMoreRoom) {
  const Lab lab = open_lab("malloc-static");
  const Report report =
      grade_on(lab, bump_in("static char memory[5000];"),
               {read_trace(lab, "t", "a 0 2000\nf 0\na 1 2500\n"), read_trace(lab, "u", "a 0 4000\n")});
  EXPECT_THAT(report.notes,
              testing::ElementsAre(HasSubstr("`memory` has 5000 bytes, but this lab's heap has 4096")));
  EXPECT_EQ(report.traces.at(0).verdict, Verdict::out_of_heap);
  EXPECT_EQ(report.traces.at(1).verdict, Verdict::pass);
  EXPECT_THAT(
      failure_of(grade_one(lab, bump_in("static char memory[5000];", "start[4999] = 1;"), "a 0 8\n")).message,
      HasSubstr("left over"));
  EXPECT_EQ(grade_one(open_lab("malloc-static", {"heap.limit=5000"}), bump_in("static char memory[5000];"),
                      "a 0 5000\n")
                .utilization,
            1.0);
}

TEST(ArrayHeap, MayBe64KiBTooLargeAndNoMore) {
  const Lab lab = open_lab("malloc-static");
  EXPECT_EQ(grade_one(lab, bump_in("static char memory[4096 + 65536];"), "a 0 8\n").verdict, Verdict::pass);
  const Report report = grade_on(lab, bump_in("static char memory[4096 + 65537];"), {});
  EXPECT_EQ(report.status, Status::compile_error);
  EXPECT_THAT(report.message, HasSubstr("69633 bytes"));
}

TEST(ArrayHeap, MustExistAndLeavesTheLimitOnOtherStatics) {
  const Lab lab = open_lab("malloc-static");
  EXPECT_THAT(grade_on(lab, bump_in("static char memory;"), {}).message, HasSubstr("this code uses none"));
  EXPECT_THAT(grade_on(lab, bump_in("static char memory[4096]; char spare[9000];"), {}).message,
              HasSubstr("Global and static variables"));
}

TEST(ArrayHeap, ASuspectIsNamedByItsPlaceInTheArray) {
  const Lab lab = open_lab("malloc-static");
  const FileSet upload =
      reference_with(lab, "mymalloc.c", "block->size += next->size;", "block->size += next->size + 8;");
  const Report report = explained(lab, upload);
  EXPECT_EQ(first_suspect(report).function, "absorb_free_follower") << formats::to_text(report, false);
}

TEST(ArrayHeap, AMissedMergeIsShownByATraceThatTheReferenceServes) {
  const Lab lab = open_lab("malloc-static");
  const Report report =
      explained(lab, reference_with(lab, "mymalloc.c", "absorb_free_follower(previous);", ";"));
  ASSERT_FALSE(report.minimal_traces.empty());
  EXPECT_EQ(grade_one(lab, lab.folder("reference"), report.minimal_traces[0].text).verdict, Verdict::pass);
  EXPECT_EQ(first_suspect(report).function, "myfree") << formats::to_text(report, false);
  EXPECT_THAT(report.advice, testing::ElementsAre(testing::Field(&Advice::kind, "missed_left_merge")));
}

}  // namespace
}  // namespace heapgrade::test
