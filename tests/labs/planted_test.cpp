#include "tests/support/planted.hpp"

#include "grader/core/lab/open.hpp"
#include "tests/support/grading.hpp"

namespace heapgrade::test {
namespace {

class Planted : public testing::TestWithParam<std::string> {};

TEST_P(Planted, EveryBugIsCaughtNamedAndShownByAShortTraceThatFailsAlone) {
  const Lab lab = open_lab(GetParam());
  const std::vector<PlantedBug> bugs = planted_bugs(lab);
  EXPECT_GE(bugs.size(), 12);
  const double starter = grade_on(lab, lab.folder("starter"), public_traces(lab)).score;
  size_t ruinous = 0;
  for (const PlantedBug& bug : bugs) {
    SCOPED_TRACE(bug.name);
    const Report report = grade_on(lab, bug.upload, public_traces(lab), true);
    ASSERT_EQ(report.status, Status::graded) << report.compiler_output;
    EXPECT_EQ(score_by_core_alone(lab, bug.upload), report.score);
    EXPECT_LT(report.score, 100);
    EXPECT_GE(report.score, starter);
    ruinous += report.score < 10 ? 1 : 0;
    EXPECT_EQ(headline(report), bug.expect);
    for (const MinimalTrace& minimal : report.minimal_traces) {
      const TraceResult rerun = grade_one(lab, bug.upload, minimal.text);
      EXPECT_EQ(rerun.verdict, minimal.verdict) << minimal.text;
      EXPECT_EQ(failure_of(rerun).op, minimal.failure.op) << minimal.text;
    }
    if (report.minimal_traces.empty()) continue;
    EXPECT_LE(report.minimal_traces[0].ops, 10) << report.minimal_traces[0].text;
  }
  EXPECT_LE(ruinous, bugs.size() / 10);
}

INSTANTIATE_TEST_SUITE_P(Bugs, Planted, testing::ValuesIn(kHandoutLabs),
                         [](const auto& each) { return test_name(each.param); });

}  // namespace
}  // namespace heapgrade::test
