#include "grader/authoring.hpp"

#include "grader/kits.hpp"

#include "tests/support/grading.hpp"
#include "tests/support/process.hpp"

namespace heapgrade::test {
namespace {

TEST(Starter, HoldsNothingOfTheReferenceOrTheHiddenTraces) {
  for (const std::string& name : built_in_labs()) {
    const Lab lab = open_lab(name);
    const FileSet kit = starter_kit(lab);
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

TEST(LabCommands, ALabWithABaseIsCopiedWhole) {
  const Scratch scratch;
  ASSERT_EQ(heapgrade({"lab", "new", scratch.path("wide/"), "--from", "malloc-64"}).status, 0);
  EXPECT_EQ(open_lab(scratch.path("wide")).name, "wide");
  EXPECT_EQ(open_lab(scratch.path("wide")).build.bits, 64);
  EXPECT_TRUE(std::filesystem::exists(scratch.path("wide/reference/mm.c")));
}

}  // namespace
}  // namespace heapgrade::test
