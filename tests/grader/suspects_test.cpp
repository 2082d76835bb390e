#include "grader/core/lab/open.hpp"
#include "grader/core/report/json.hpp"
#include "grader/core/report/redact.hpp"
#include "grader/formats/text.hpp"
#include "tests/support/explained.hpp"

namespace heapgrade::test {
namespace {

using testing::IsEmpty;

class Suspects : public testing::Test {
 protected:
  Lab lab = open_lab("malloc-64");
};

TEST_F(Suspects, AStoreIntoAnotherBlockIsNamedAtItsLine) {
  const FileSet upload = bump_with("FREE", "void mm_free(void* p) {\n  if (p) ((int*)p)[-4] = 0;\n}");
  const Report report = explained(lab, upload, "a 0 16\na 1 16\nf 1\nf 0\n");
  const Suspect suspect = first_suspect(report);
  EXPECT_EQ(line_at(upload, suspect.location()), "if (p) ((int*)p)[-4] = 0;");
  EXPECT_EQ(suspect.operation, "free(#1)");
  EXPECT_THAT(suspect.reason, HasSubstr("inside block #0, which is in use"));
}

TEST_F(Suspects, AStorePastTheHeapIsNamedFromItsFirstByte) {
  const FileSet upload = bump_with(
      "MALLOC",
      "void* mm_malloc(size_t n) {\n  char* p = bump(n);\n  *(int*)(p + n) = 0x100;\n  return p;\n}");
  const Report report = explained(lab, upload, "a 0 24\n");
  EXPECT_EQ(line_at(upload, first_suspect(report).location()), "*(int*)(p + n) = 0x100;");
  EXPECT_THAT(first_suspect(report).reason, HasSubstr("heap+32, past the end of the 32-byte heap"));
  EXPECT_THAT(first_failure(report).message, HasSubstr("heap+32"));
}

TEST_F(Suspects, ACrashInAHelperHasItsCallersAndItsRealArgument) {
  const FileSet upload = bump_with("REALLOC", R"(
    __attribute__((noinline)) static size_t old_size(void* p) { return *size_word(p); }
    void* mm_realloc(void* p, size_t n) {
      size_t old = old_size(p);
      return memcpy(bump(n), p, old < n ? old : n);
    })");
  const Report report = explained(lab, upload, "r 0 40\n");
  const Failure failure = first_failure(report);
  EXPECT_EQ(failure.operation, "#0 = realloc(NULL, 40)");
  EXPECT_EQ(failure.location.value_or(SourceLocation{}).function, "old_size");
  ASSERT_EQ(failure.callers.size(), 1);
  EXPECT_EQ(line_at(upload, failure.callers[0]), "size_t old = old_size(p);");
  EXPECT_EQ(first_suspect(report).function, "mm_realloc");
  EXPECT_THAT(first_suspect(report).reason, HasSubstr("A realloc of NULL must do what malloc does"));
}

TEST_F(Suspects, ANullPointerIsSeenWhereTheStackIsJustBelowIt) {
  lab = open_lab("malloc-32");
  const FileSet upload = macros_with("  if (ptr == NULL) return mm_malloc(size);\n", "");
  const Report report = explained(lab, upload);
  EXPECT_THAT(first_suspect(report).reason, HasSubstr("A realloc of NULL must do what malloc does"));
  EXPECT_THAT(first_failure(report).message, HasSubstr("a NULL pointer, or an offset from one"));
  EXPECT_THAT(
      first_suspect(explained(lab, macros_with("  if (fresh == (char*)-1) return NULL;\n", ""))).reason,
      HasSubstr("when the heap cannot grow"));
}

TEST_F(Suspects, ARequestThatCannotBeMetIsBlamedOnItsCallerAlone) {
  for (const auto& [handling, advice] :
       {std::pair{"", "Test for that first."}, {"if (!moved) exit(1);", "Return NULL instead."}}) {
    const Report report = explained(
        lab,
        bump_with("REALLOC", std::string("#include <stdlib.h>\nvoid* mm_realloc(void* p, size_t n) {\n"
                                         "char* moved = mm_malloc(n);\n") +
                                 handling + "\nreturn memcpy(moved, p, *size_word(p)); }"),
        "# set before=too-much\na 0 100\n");
    ASSERT_EQ(report.suspects.size(), 1) << formats::to_text(report, false);
    EXPECT_EQ(report.suspects[0].function, "mm_realloc");
    EXPECT_EQ(report.suspects[0].operation, "the requests that start the trace");
    EXPECT_THAT(report.suspects[0].reason, testing::EndsWith(advice));
  }
}

TEST_F(Suspects, AMissingStepIsBlamedOnTheFunctionThatLeftItOutAndToldOnce) {
  const Report report = explained(lab, macros_with("    unlink_free(right);\n", ""));
  const Suspect suspect = first_suspect(report);
  EXPECT_EQ(suspect.function, "coalesce");
  EXPECT_THAT(suspect.reason, HasSubstr("which is now inside the block at"));
  EXPECT_EQ(suspect.trace, "minimal-1.rep");
  EXPECT_LT(suspect.op, first_failure(report).op);
  const std::string text = formats::to_text(report, false);
  EXPECT_THAT(text, testing::StartsWith("Suspect: mm.c:"));
  EXPECT_EQ(text.find(": operation "), text.rfind(": operation ")) << text;
}

TEST_F(Suspects, AReadOfWhatNothingWroteIsNamed) {
  const FileSet upload = bump_with("MALLOC", R"(
    void* mm_malloc(size_t n) {
      char* p = bump(n + 8);
      *(int*)p = n == 77 ? **(int**)(p + 16) : 0;
      return p;
    })");
  const Suspect suspect = first_suspect(explained(lab, upload, "a 0 40\na 1 77\n"));
  EXPECT_THAT(line_at(upload, suspect.location()), HasSubstr("n == 77"));
  EXPECT_THAT(suspect.reason, HasSubstr("which nothing had written"));
}

TEST_F(Suspects, AFailureThatOnlyOptimisedCodeHasIsPutDownToUndefinedBehaviour) {
  const FileSet upload = bump_with("MALLOC", R"(
    void* mm_malloc(size_t n) {
      int doubled = (int)n * 0x4000000;
      return bump(n) + (doubled / 0x4000000 == (int)n);
    })");
  const Suspect suspect = first_suspect(explained(lab, upload, "a 0 4000\n"));
  EXPECT_THAT(line_at(upload, suspect.location()), HasSubstr("int doubled"));
  EXPECT_THAT(suspect.reason, HasSubstr("A signed number overflowed"));
}

TEST_F(Suspects, ExplainingChangesNoScoreAndDoesNotDependOnTheMachine) {
  const FileSet upload = macros_with("    unlink_free(left);\n", "");
  Report report = explained(lab, upload);
  ASSERT_THAT(report.suspects, Not(IsEmpty()));
  Cache cache;
  EXPECT_EQ(to_json(grade(lab, public_traces(lab), upload, {cache, 1})), to_json(report));
  report.minimal_traces.clear();
  report.suspects.clear();
  EXPECT_EQ(to_json(report), to_json(grade_on(lab, upload, public_traces(lab))));
}

TEST_F(Suspects, OweNothingToAHiddenTrace) {
  const auto seen_with = [&](const std::string& text) {
    Trace hidden = read_trace(lab, "secret", text);
    hidden.hidden = true;
    const FileSet upload = bump_with("FREE", "void mm_free(void* p) { if (p) ((int*)p)[-4] = 0; }");
    return redact(grade_on(lab, upload, {hidden, read_trace(lab, "public", "a 0 16\na 1 16\nf 1\n")}, true));
  };
  const Report report = seen_with("a 0 3136\na 1 8\nf 1\n");
  EXPECT_EQ(first_suspect(report).function, "mm_free");
  EXPECT_EQ(to_json(report), to_json(seen_with("a 0 8\na 1 2720\na 2 8\nf 2\n")));
}

// Each of these runs only in the build that is watched.
TEST_F(Suspects, TheReportStandsWhateverTheWatchedBuildDoes) {
  const auto report_with = [&](const std::string& mischief) {
    return explained(lab,
                     bump_with("MALLOC", "void* mm_malloc(size_t n) {\n#ifdef __SANITIZE_THREAD__\n" +
                                             mischief + "\n#endif\nreturn bump(n) + 1; }"),
                     "a 0 8\n");
  };
  const Report plain = report_with("");
  EXPECT_EQ(first_suspect(plain).function, "mm_malloc");
  for (const char* mischief : {
           "static volatile int turns; for (;;) turns++;",
           R"(__asm__ volatile("1: jmp 1b");)",
           "return mm_malloc(n);",
           "does not compile",
           "void __tsan_func_exit(void*); for (int i = 0; i < 99; i++) __tsan_func_exit(0);",
           "void __tsan_func_entry(void*); for (;;) __tsan_func_entry(0);",
           "void __tsan_write_range(void*, long); __tsan_write_range(bump(8), -1);",
           "void heapgrade_log_heap_at(void*, size_t); heapgrade_log_heap_at(bump(8), -1); *(int*)8 = 0;",
       }) {
    const Report report = report_with(mischief);
    EXPECT_EQ(report.score, plain.score) << mischief;
    EXPECT_EQ(report.traces.at(0).verdict, Verdict::misaligned) << mischief;
    EXPECT_EQ(first_failure(report).op, 1) << mischief;
  }
}

class Styles : public testing::TestWithParam<std::pair<const std::string, std::string>> {};

// A floor against regressions. build/bench-suspects gives the figures.
TEST_P(Styles, MostPlantedBugsHaveTheirFunctionAmongTheSuspects) {
  const Lab lab = open_lab(GetParam().first);
  const std::vector<PlantedBug> bugs = planted_bugs(lab);
  std::vector<std::string> missed;
  for (size_t i = 0; i < bugs.size(); i += 2) {
    const Report report = explained(lab, bugs[i].upload);
    EXPECT_EQ(score_by_core_alone(lab, bugs[i].upload), report.score) << bugs[i].name;
    if (place_among_suspects(report, bugs[i].function) == 0) missed.push_back(bugs[i].name);
  }
  EXPECT_GE(bugs.size(), 20);
  EXPECT_THAT(missed, testing::SizeIs(testing::Le(4)));
}

INSTANTIATE_TEST_SUITE_P(Malloc, Styles, testing::ValuesIn(kStyles),
                         [](const auto& each) { return test_name(each.param.first); });

}  // namespace
}  // namespace heapgrade::test
