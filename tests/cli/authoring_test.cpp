#include "grader/tools/authoring.hpp"

#include "grader/kit/starter_kit.hpp"
#include "grader/tools/mutations.hpp"

#include "grader/core/lab/open.hpp"
#include "grader/core/trace/format.hpp"
#include "tests/support/grading.hpp"
#include "tests/support/process.hpp"

namespace heapgrade::test {
namespace {

TEST(Starter, HoldsNothingOfTheReferenceOrTheHiddenTraces) {
  for (const std::string& name : built_in_labs()) {
    const Lab lab = open_lab(name);
    const FileSet kit = kit::starter_kit(lab);
    EXPECT_TRUE(kit.contains(lab.submission.sources.front())) << name;
    for (const auto& [path, content] : kit) {
      EXPECT_THAT(path, testing::AllOf(Not(HasSubstr("hidden")), Not(HasSubstr("exercise")),
                                       Not(HasSubstr("lab.toml"))));
      for (const auto& [other, secret] : lab.folder("reference"))
        EXPECT_NE(content, secret) << name << ": " << path;
    }
    for (const Trace& trace : public_traces(lab)) {
      EXPECT_EQ(format_trace(read_trace(lab, "t", kit.at("traces/" + trace.name)), lab.syntax),
                format_trace(trace, lab.syntax))
          << trace.name;
    }
  }
}

TEST(Starter, CanBeGradedAsItIsAndIsNeverOverwritten) {
  const Scratch scratch;
  const std::string kit = scratch.path("kit");
  ASSERT_EQ(heapgrade({"starter", "block-info", kit}).status, 0);
  EXPECT_EQ(heapgrade({"starter", "block-info", kit}).status, 2);
  EXPECT_THAT(heapgrade({"grade", "block-info", kit, "--save-trace", scratch.path("saved.rep")}).out,
              HasSubstr("Score: 0 / 100"));
  EXPECT_EQ(heapgrade({"grade", "block-info", kit, "--trace", scratch.path("saved.rep")}).status, 1);
}

TEST(LabCommands, ANewLabPassesItsCheckUntilItIsBroken) {
  const Scratch scratch;
  const std::string lab = scratch.path("ours");
  ASSERT_EQ(heapgrade({"lab", "new", lab}).status, 0);
  EXPECT_EQ(open_lab(lab).name, "ours");
  EXPECT_EQ(heapgrade({"lab", "check", lab}).status, 0);

  const auto check_with = [&](const std::string& file, const std::string& content) {
    const std::string original = read_file(lab + "/" + file, 1 << 20);
    scratch.write("ours/" + file, content);
    const Finished check = heapgrade({"lab", "check", lab});
    scratch.write("ours/" + file, original);
    return check.status == 1 ? check.out : "(not failed)";
  };
  const FileSet files = open_lab(lab).files;
  EXPECT_THAT(check_with("starter/mm.c", files.at("reference/mm.c")), HasSubstr("FAILED  starter"));
  EXPECT_THAT(check_with("starter/mm.c", "int x = ;"), HasSubstr("does not compile"));
  EXPECT_THAT(check_with("reference/mm.c", files.at("starter/mm.c")), HasSubstr("FAILED  reference"));
  EXPECT_THAT(check_with("adapter.c", "int x = ;"), HasSubstr("adapter.c:1"));
  EXPECT_THAT(check_with("lab.toml", replace_once(files.at("lab.toml"), "grow*.rep", "typo*.rep")),
              HasSubstr("no trace counts towards: growing the heap"));
}

TEST(LabCommands, MutantsThatKeepFullMarksAreListedUntilATraceCatchesThem) {
  const Scratch scratch;
  const std::string lab = scratch.path("ours");
  const std::string head = "format = 2\nbase = \"boundary-tags\"\nname = \"ours\"\n";
  scratch.write("ours/lab.toml", head);
  EXPECT_THAT(heapgrade({"lab", "check", lab, "--mutants"}).out,
              testing::AllOf(HasSubstr("harmless, and 0 unexplained"), Not(HasSubstr("survivor"))));
  scratch.write("ours/lab.toml",
                head + "[[trace]]\nfile = \"traces/split.txt\"\n[[part]]\nname = \"all\"\npoints = 1\n");
  scratch.write("ours/harmless.toml", "");
  EXPECT_THAT(
      heapgrade({"lab", "check", lab, "--mutants"}).out,
      testing::ContainsRegex("survivor +stgalloc.c:[0-9]+ in allocate: drop `take_off_list\\(b\\);`"));
}

TEST(Mutations, DropStatementsFlipComparisonsAndShiftConstantsInFunctionsOnly) {
  const std::string source =
      "#define N (A < 2)\nint t[] = {1 + 2};\nint f(int* p) {\n  block* b = p + WORD; // a < b\n"
      "  if (*p == '<') return 0;\n  for (;;) g(b);\n  return 1;\n}";
  std::vector<std::string> edits;
  for (const tools::Mutation& mutation : tools::mutations_of(source, 8))
    edits.push_back(std::to_string(mutation.line) + " " + mutation.description);
  EXPECT_THAT(edits, testing::ElementsAre("4 `WORD` to `(WORD + 8)`", "5 `p == '<'` to `!=`",
                                          "5 drop `return 0;`", "6 drop `g(b);`"));
  EXPECT_THAT(tools::mutations_of(source, 8).back().applied_to(source), HasSubstr("for (;;) ;\n"));
}

TEST(LabCommands, ALabWithABaseIsCopiedWhole) {
  const Scratch scratch;
  ASSERT_EQ(heapgrade({"lab", "new", scratch.path("wide/"), "--from", "malloc-64"}).status, 0);
  EXPECT_EQ(open_lab(scratch.path("wide")).name, "wide");
  EXPECT_EQ(open_lab(scratch.path("wide")).build.bits, 64);
  EXPECT_TRUE(std::filesystem::exists(scratch.path("wide/reference/mm.c")));
}

}  // namespace
}  // namespace heapgrade::test
