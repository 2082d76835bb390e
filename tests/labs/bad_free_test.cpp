// Bad frees and aligned requests, from a trace's line to the verdict.
#include <fmt/core.h>

#include "grader/core/lab/open.hpp"
#include "grader/core/trace/format.hpp"
#include "grader/core/trace/parse.hpp"
#include "tests/support/explained.hpp"
#include "tests/support/kit_folder.hpp"

namespace heapgrade::test {
namespace {

constexpr const char* kEveryBadFree = "a 0 40\na 1 40\ni 1 8\no before\no beyond\nf 0\nd 0\na 2 40\nf 1\n";

// It knows every block in use, and does `refusal` for any other pointer.
FileSet refusing(const std::string& refusal) {
  return {{"malloc.c", fmt::format(R"(#include <assert.h>
#include <stdio.h>
#include <unistd.h>
void abort(void), exit(int);
static void* live[8];
static int count;
void* my_malloc(size_t size) {{ return live[count++] = sbrk(size); }}
int my_free(void* block) {{
  for (int i = 0; i < count; i++) if (live[i] == block) return live[i] = 0, 0;
  {}
  return 0;
}}
)",
                                   refusal)}};
}

Lab lab_where(const std::string& bad_free) {
  return open_lab("malloc-libc", {"allocate=my_malloc", "free=my_free", "heap.bad_free=" + bad_free});
}

TEST(BadFree, MustBeRefusedInTheLabsWayAndTheKitAgrees) {
  const std::vector<std::string> refusals{
      "", "return -1;", "puts(\"no\");", "fputs(\"no\", stderr); exit(2);", "abort();", "assert(0);"};
  const std::map<std::string, std::string> passes{
      {"quietly", "yyy---"}, {"result", "-y----"}, {"message", "--yy-y"}, {"stop", "---yyy"}};
  for (const auto& [rule, expected] : passes) {
    const Lab lab = lab_where(rule);
    const KitFolder kit(lab);
    for (size_t i = 0; i < refusals.size(); ++i) {
      SCOPED_TRACE(rule + ": " + refusals[i]);
      const TraceResult result = grade_one(lab, refusing(refusals[i]), kEveryBadFree);
      EXPECT_EQ(result.verdict == Verdict::pass, expected[i] == 'y') << failure_of(result).message;
      kit.put(refusing(refusals[i]));
      kit.put({{"t.rep", kEveryBadFree}});
      EXPECT_THAT(kit.make({"test", "TRACE=t.rep"}).out, testing::ContainsRegex(as_driver_says(result)));
    }
  }
}

TEST(BadFree, ARefusalThatDoesDamageFails) {
  const Lab lab = lab_where("result");
  const FileSet upload = refusing("((char*)block)[-1] = 0; return -1;");
  const TraceResult inside = grade_one(lab, upload, "a 0 40\ni 0 8\nf 0\n");
  EXPECT_EQ(inside.verdict, Verdict::payload_corrupted);
  EXPECT_EQ(failure_of(inside).operation, "free(#0 + 8)");
  EXPECT_THAT(failure_of(inside).message, HasSubstr("wrong on purpose"));
  EXPECT_THAT(failure_of(grade_one(lab, upload, "a 0 40\no beyond\n")).message, HasSubstr("wrote there"));
}

TEST(BadFree, AGoodFreeMayNotBeRefused) {
  FileSet upload = refusing("return -1;");
  upload.at("malloc.c") = replace_once(upload.at("malloc.c"), "live[i] = 0, 0", "-1");
  EXPECT_EQ(failure_of(grade_one(lab_where("result"), upload, "a 0 40\nf 0\n")).diagnosis,
            "good_free_refused");
}

TEST(BadFree, AMinimalTraceKeepsWhatMakesItBad) {
  const Lab lab = open_lab("malloc-static");
  const FileSet upload =
      reference_with(lab, "mymalloc.c", "block == NULL || !block->is_used", "block == NULL");
  const Report report = explained(lab, upload, "a 0 8\na 1 8\na 2 8\ni 0 4\nf 2\nf 1\no before\nf 0\nd 0\n");
  ASSERT_EQ(report.minimal_traces.size(), 1);
  EXPECT_THAT(report.minimal_traces[0].text, testing::EndsWith("\n3\n1\na 0 8\nf 0\nd 0\n"));
  EXPECT_EQ(first_suspect(report).function, "myfree");
}

TEST(BadFree, ATraceIsRefusedUnlessItsFreeIsSureToBeBad) {
  const Lab lab = open_lab("malloc-static");
  for (const char* text : {"a 0 8\nd 0\n", "a 0 8\nf 0\na 1 8\nd 0\n", "a 0 0\nf 0\nd 0\n", "a 0 8\ni 0 8\n",
                           "a 0 8\ni 0 0\n", "a 0 8\nf 0\ni 0 1\n"})
    EXPECT_THAT(refusal([&] { read_trace(lab, "t", text); }), HasSubstr("is not sure to be a bad free"))
        << text;
  EXPECT_EQ(read_trace(lab, "t", "a 0 8\ni 0 7\n").ops.size(), 2);
  EXPECT_THAT(refusal([&] { read_trace(lab, "t", "o above\n"); }), HasSubstr("`before` or `beyond`"));
  EXPECT_THAT(refusal([] { read_trace(open_lab("malloc-64"), "t", "o before\n"); }),
              HasSubstr("heap.bad_free"));
}

TEST(NewOperations, AreWrittenAsTheyWereReadHoweverTheFileWasSaved) {
  const std::string text = "m 0 24 4096\ni 0 3\nf 0\nd 0\no before\no beyond\n";
  const Trace trace = parse_trace(
      "t", "\xEF\xBB\xBFM;0;24;4096\r\nI;0;3\r\nF;0\r\n\r\nD;0\r\nO;Before\r\nO;BEYOND", TraceSyntax::rep);
  EXPECT_THAT(format_trace(trace, TraceSyntax::rep), testing::EndsWith(text));
  EXPECT_EQ(trace.peak_bytes, 24);
  for (const char* alignment : {"8192", "0", "24"})
    EXPECT_THAT(refusal([&] { parse_trace("t", std::string("m 0 8 ") + alignment, TraceSyntax::rep); }),
                HasSubstr("power of two, up to 4096"));
}

TEST(AlignedRequest, IsCheckedIfThereIsAFunctionForItOrTheLabRequiresOne) {
  const std::string trace = "a 0 8\nm 1 8 64\n";
  FileSet upload = refusing("");
  const std::vector<std::string> names{"allocate=my_malloc", "free=my_free", "aligned=my_align",
                                       "aligned_with=size alignment"};
  const Lab lab = open_lab("malloc-libc", names);
  EXPECT_EQ(grade_one(lab, upload, trace).verdict, Verdict::pass);
  std::vector<std::string> strict = names;
  strict.emplace_back("calls.required=aligned");
  EXPECT_THAT(grade_on(open_lab("malloc-libc", strict), upload, {}).message,
              HasSubstr("must define my_align"));

  upload.at("malloc.c") +=
      "void* my_align(size_t size, size_t to) { sbrk(-(size_t)sbrk(0) % to / STEP); return my_malloc(size); "
      "}\n";
  for (const auto& [step, verdict] : {std::pair("1", Verdict::pass), std::pair("7", Verdict::misaligned)}) {
    const FileSet variant{{"malloc.c", replace_once(upload.at("malloc.c"), "STEP", step)}};
    EXPECT_EQ(grade_one(lab, variant, trace).verdict, verdict);
  }
}

TEST(AlignedRequest, ATraceCanAskForMoreThanItsLab) {
  const Lab lab = lab_where("untested");
  EXPECT_EQ(grade_one(lab, refusing(""), "a 0 3\na 1 3\n").verdict, Verdict::pass);
  EXPECT_THAT(failure_of(grade_one(lab, refusing(""), "# set alignment=8\na 0 3\na 1 3\n")).message,
              HasSubstr("heap+3, which is not a multiple of 8"));
}

}  // namespace
}  // namespace heapgrade::test
