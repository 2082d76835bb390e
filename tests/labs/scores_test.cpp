// What the malloc labs' scores say of an allocator, on the public traces alone.
#include <fmt/core.h>

#include "grader/core/lab/open.hpp"
#include "grader/formats/text.hpp"
#include "tests/support/grading.hpp"

namespace heapgrade::test {
namespace {

class Scores : public testing::TestWithParam<std::string> {
 protected:
  Report textbook(const std::string& defines) const {
    const std::string source = (GetParam() == "malloc-segment" ? "#define SEGMENT\n" : "") + defines + "\n" +
                               source_file("tests/labs/malloc-32/textbook.c");
    const Report report = grade_on(lab, {{"textbook.c", source}}, traces);
    EXPECT_TRUE(report.passed() || defines.find("NO_") != std::string::npos)
        << formats::to_text(report, false);
    return report;
  }

  const Lab lab = open_lab(GetParam());
  const std::vector<Trace> traces = public_traces(lab);
};

TEST_P(Scores, RiseFromTheStarterThroughImplicitAndExplicitToSegregatedLists) {
  const Report starter = grade_on(lab, lab.folder("starter"), traces);
  EXPECT_LE(starter.score, 15);
  EXPECT_EQ(part_of(starter, "speed").points, 0);
  EXPECT_THAT(part_of(starter, "speed").note, HasSubstr("until freed memory is used again"));
  const double implicit = textbook("#define LISTS 0").score;
  const double one_list = textbook("#define LISTS 1").score;
  EXPECT_GE(implicit, 45);
  EXPECT_GT(one_list, implicit + 5);
  EXPECT_GT(textbook("").score, one_list + 1);
}

TEST_P(Scores, EachMissingSkillCostsItsOwnPart) {
  const Report whole = textbook("");
  for (const auto& [skill, part] :
       std::map<std::string, std::string>{{"LEFT", "merging with the left neighbour"},
                                          {"RIGHT", "merging with the right neighbour"},
                                          {"SPLIT", "splitting"}}) {
    const Report lacking = textbook("#define NO_" + skill);
    EXPECT_EQ(part_of(whole, part).points, 4) << skill;
    EXPECT_EQ(part_of(lacking, part).points, 0) << skill;
    EXPECT_LT(lacking.score, whole.score - 2) << skill;
  }
}

INSTANTIATE_TEST_SUITE_P(Malloc, Scores,
                         testing::Values("malloc-32", "malloc-64", "malloc-driver", "malloc-modern",
                                         "malloc-segment"),
                         [](const auto& each) { return test_name(each.param); });

TEST(Scores64, NeverReusingEarnsNothingOnTheCoursesOwnTracesEither) {
  SKIP_WITHOUT_SHARED();
  const Lab lab = open_lab("malloc-64");
  std::vector<Trace> traces;
  for (const std::string name : {"amptjp", "binary", "expr"})
    traces.push_back(
        read_trace(lab, name, read_file(shared_path("traces/classic/" + name + "-bal.rep"), 1 << 20)));
  const Report report = grade_on(lab, lab.folder("starter"), traces);
  EXPECT_TRUE(report.passed());
  EXPECT_EQ(report.score, 0);
}

TEST(Scores64, AFailedTraceCostsNoOtherItsReuse) {
  const Lab lab = open_lab("malloc-64");
  const Report report = grade_on(
      lab, reference_with(lab, "mm.c", "size == 0 || size > SIZE_MAX / 2", "size == 0 || size > 9000"),
      public_traces(lab));
  const TraceResult small = *std::ranges::find(report.traces, "program-small.rep", &TraceResult::name);
  EXPECT_FALSE(report.passed());
  EXPECT_EQ(small.points, small.max_points);
}

TEST(Scores64, AFailureAfterAPrologueSaysWhatThePrologueDid) {
  const Lab lab = open_lab("malloc-64");
  const FileSet upload =
      reference_with(lab, "mm.c", "size == 0 || size > SIZE_MAX / 2", "size > 999 && *(volatile int*)8");
  const auto message = [&](const std::string& before) {
    return failure_of(grade_one(lab, upload, "# set before=" + before + "\na 0 1000\n")).message;
  };
  EXPECT_THAT(message("too-much"), HasSubstr("of more than the heap has room for"));
  EXPECT_THAT(message("another-trace"), HasSubstr("initialised again"));
  EXPECT_THAT(message("nothing"), testing::Not(HasSubstr("this trace")));
}

TEST(ModernScale, SixteenBytesOfTagsEarnAboutTwoThirdsOfUtilisationAndAPartCanBeRescaled) {
  const FileSet implicit{{"mm.c", "#define LISTS 0\n" + source_file("tests/labs/malloc-32/textbook.c")}};
  const auto share = [&](const std::vector<std::string>& overrides) {
    const Lab lab = open_lab("malloc-modern", overrides);
    const PartScore part = part_of(grade_on(lab, implicit, public_traces(lab)), "utilisation");
    return part.points / part.max_points;
  };
  EXPECT_NEAR(share({}), 0.69, 0.05);
  EXPECT_NEAR(share({"part.utilisation.zero_at=0.655", "part.Utilisation.full_at=0.77"}), 0.23, 0.08);
  EXPECT_THAT(refusal([] { open_lab("malloc-modern", {"part.style.points=1"}); }),
              HasSubstr("no part called \"style\""));
}

// The reference with another checker.
Report with_checker(const std::string& checker) {
  const Lab lab = open_lab("malloc-driver");
  const std::string source =
      "#include <assert.h>\n#include <stdlib.h>\n" +
      replace_once(lab.folder("reference").at("mm.c"), "MM_STATUS mm_checkheap(", "static int real_check(") +
      checker;
  return grade_on(lab, {{"mm.c", source}}, all_traces(lab));
}

TEST(Checker, EarnsHalfForKeepingQuietAndHalfForComplainingAndCostsNothingElse) {
  for (const auto& [checker, points] : std::vector<std::pair<std::string, double>>{
           {"", 0},
           {"int mm_checkheap(int v) { return 1; }", 0},
           {"void mm_checkheap(int v) { if (mem_heapsize() > 999) exit(1); }", 0},
           {"void mm_checkheap(int v) { *(volatile int*)8 = 0; }", 0},
           {"void mm_checkheap(int v) { for (;;) {} }", 0},
           {"int mm_checkheap(int v) { return 0; }", 1.5},
           {"void mm_checkheap(int v) { puts(\"all is well\"); }", 0},
           {"void mm_checkheap(void) { assert(real_check(0) == 0); }", 3},
           {"int mm_checkheap(int v) { if (v) __asm__(\"int $3\"); return real_check(v); }", 3},
           {"void mm_checkheap(int v) { if (real_check(v)) *(volatile int*)8 = 0; }", 1.5},
           {"int mm_checkheap(int v) { return real_check(v); }", 3},
           {"void mm_checkheap(int v) { assert(real_check(v) == 0); }", 3},
           {"void mm_checkheap(int v) { puts(\"checking\"); if (real_check(v)) puts(\"damaged\"); }", 3},
           {"int mm_checkheap(int v) {\n#ifdef DEBUG\nreturn real_check(v);\n#endif\nreturn 0; }", 3},
           {"int mm_checkheap(int v) { return atoi(getenv(\"X\") ?: \"0\") + real_check(v); }", 3}}) {
    const Report report = with_checker(checker);
    EXPECT_TRUE(report.passed()) << checker;
    EXPECT_EQ(part_of(report, "heap checker").points, points) << checker;
    EXPECT_EQ(report.score, 97 + points) << checker << formats::to_text(report, false);
  }
}

TEST(Checker, ThatObjectsBeforeAFailureIsPointedOut) {
  const FileSet upload =
      bump_with("FREE",
                "static int frees; void mm_free(void* p) { if (++frees == 3) *(volatile int*)8 = 0; }"
                "int mm_checkheap(int v) { return frees; }");
  const TraceResult result =
      grade_one(open_lab("malloc-driver"), upload, "a 0 8\na 1 8\na 2 8\nf 0\nf 1\nf 2\n");
  EXPECT_EQ(failure_of(result).op, 6);
  EXPECT_THAT(result.notes, testing::ElementsAre(HasSubstr("objects sooner, after operation 4")));
}

TEST(Compilers, ModernTakesWhatOnlyClangOrOnlyGccTakes) {
  const Lab lab = open_lab("malloc-modern");
  const auto with = [&](const std::string& code) {
    return grade_on(lab, {{"mm.c", lab.folder("starter").at("mm.c") + code}},
                    {read_trace(lab, "t", "a 0 8\n")});
  };
  const Report folded = with("static const int classes = 4; void* heads[classes];");
  EXPECT_TRUE(folded.passed());
  EXPECT_THAT(folded.toolchain, HasSubstr("clang"));
  EXPECT_TRUE(with("int outer(void) { int inner(void) { return 1; } return inner(); }").passed());
  EXPECT_THAT(with("static const int classes = 40; void* heads[classes];").message,
              HasSubstr("allows 128 bytes"));
  EXPECT_EQ(with("int x = ;").status, Status::compile_error);
}

TEST(Compilers, ADistributionsDefaultsChangeNoWork) {
  const std::string defaults = R"(
    #if defined _FORTIFY_SOURCE || defined __SSP_STRONG__ || defined __CET__ || defined __SSE3__
    #error
    #endif)";
  const Lab plain = open_lab("malloc-64");
  EXPECT_EQ(grade_one(plain, bump_with("NOTHING", defaults), "a 0 8\n").verdict, Verdict::pass);
  // Each length is unknown and each buffer's size known, so that every call is a checked one.
  const FileSet upload = bump_with("FREE", R"(char text[999]; void mm_free(void* p) {
    size_t n = *size_word(p); memset(text, 'a', n); memcpy(text, p, n); memmove(text, text + 1, n);
    snprintf(text, n, "%zu", n); printf("%zu", n); })");
  const auto work = [&](const Lab& lab) { return grade_one(lab, upload, "a 0 800\nf 0\n").work.value_or(0); };
  EXPECT_GT(work(plain), 1400);
  EXPECT_NEAR(work(open_lab("malloc-64", {"cflags=-D_FORTIFY_SOURCE=2"})), work(plain), 20);
}

}  // namespace
}  // namespace heapgrade::test
