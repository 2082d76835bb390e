#include "tests/support/grading.hpp"
#include "tests/support/process.hpp"

namespace heapgrade::test {
namespace {

Finished check_include(const std::string& file, const std::string& header) {
  const Scratch scratch;
  scratch.write(file, "#include \"" + header + "\"\n");
  return run({"cmake", "-DROOT=" + scratch.path(), "-P", source_path("cmake/check_includes.cmake")});
}

TEST(Layers, AnIncludeThatPointsTheWrongWayFailsTheBuild) {
  EXPECT_EQ(check_include("grader/core/judge/rules.hpp", "grader/core/run/runner.hpp").status, 0);
  for (const auto& [file, header] : std::vector<std::pair<std::string, std::string>>{
           {"grader/core/judge/rules.hpp", "grader/explain/mistakes/minimal.hpp"},
           {"grader/core/judge/rules.hpp", "grader/grade.hpp"},
           {"grader/core/judge/rules.hpp", "../../grade.hpp"},
           {"grader/core/lab/rules.hpp", "grader/core/judge/judge.hpp"},
           {"grader/tools/rules.cpp", "server/sheets/sheet.hpp"},
           {"grader/tools/rules.cpp", "grader/untrusted/translate/program.hpp"},
           {"server/course/model/rules.cpp", "server/course/edits/plan.hpp"}}) {
    const Finished refused = check_include(file, header);
    EXPECT_NE(refused.status, 0) << header;
    EXPECT_THAT(refused.err, HasSubstr(header));
  }
}

TEST(Layers, ANewFolderMustBeGivenAPlace) {
  EXPECT_THAT(check_include("server/extras/rules.cpp", "grader/base/text.hpp").err,
              HasSubstr("give server/extras its place"));
}

}  // namespace
}  // namespace heapgrade::test
