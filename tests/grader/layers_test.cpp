#include "tests/support/grading.hpp"
#include "tests/support/process.hpp"

namespace heapgrade::test {
namespace {

TEST(Layers, AnIncludeThatPointsUpFailsTheBuild) {
  const Scratch scratch;
  const auto check = [&](const std::string& header) {
    scratch.write("judge/rules.hpp", "#include \"" + header + "\"\n");
    return run({"cmake", "-DGRADER=" + scratch.path("."), "-DLAYER=judge", "-DALLOWED=judge,run", "-P",
                source_path("cmake/check_layer.cmake")});
  };
  EXPECT_EQ(check("grader/run/runner.hpp").status, 0);
  for (const std::string header :
       {"grader/explain/minimal.hpp", "grader/grade.hpp", "server/lms/sheet.hpp"}) {
    const Finished refused = check(header);
    EXPECT_NE(refused.status, 0) << header;
    EXPECT_THAT(refused.err, HasSubstr(header));
  }
}

}  // namespace
}  // namespace heapgrade::test
