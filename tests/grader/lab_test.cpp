#include "grader/core/lab/load.hpp"
#include "grader/core/lab/open.hpp"
#include "grader/core/lab/score.hpp"
#include "grader/formats/text.hpp"
#include "tests/support/grading.hpp"
#include "tests/support/process.hpp"

namespace heapgrade::test {
namespace {

class BuiltInLab : public testing::TestWithParam<std::string> {};

TEST_P(BuiltInLab, ItsReferenceGetsFullMarksAndItsStarterDoesNot) {
  const Lab lab = open_lab(GetParam());
  const Report reference = grade_on(lab, lab.folder("reference"), all_traces(lab));
  EXPECT_GE(reference.score, 100) << formats::to_text(reference, false);
  EXPECT_EQ(reference.compiler_output, "");
  const Report starter = grade_on(lab, lab.folder("starter"), all_traces(lab));
  EXPECT_EQ(starter.status, Status::graded) << formats::to_text(starter, false);
  EXPECT_LT(starter.score, 70);
  EXPECT_TRUE(!lab.calls || starter.score <= 15) << starter.score;
}

TEST_P(BuiltInLab, LoadsAgainFromItsOwnFiles) {
  const Lab lab = open_lab(GetParam());
  EXPECT_EQ(load_lab(lab.files).version, lab.version);
  EXPECT_NE(open_lab(GetParam(), {"cflags=-DCHANGED"}).version, lab.version);
}

INSTANTIATE_TEST_SUITE_P(All, BuiltInLab, testing::ValuesIn(built_in_labs()),
                         [](const auto& each) { return test_name(each.param); });

Lab lab_from(const std::string& toml) {
  const Scratch folder;
  folder.write("lab.toml", toml);
  return open_lab(folder.path());
}

const std::string kDerived = "base = \"malloc-32\"\n";

TEST(Lab, AFolderAnywhereCanBuildOnABuiltInLab) {
  const Lab lab = lab_from("\xEF\xBB\xBF" + kDerived + "name = \"ours\"\r\n[heap]\r\nalignment = 16\r\n");
  EXPECT_EQ(lab.name, "ours");
  EXPECT_EQ(lab.heap.limit, 20 << 20);
  EXPECT_EQ(grade_one(lab, faulty("pass"), "a 0 8\n").verdict, Verdict::misaligned);
}

TEST(Lab, MistakesAreNamed) {
  const auto error = [](const std::string& toml) { return refusal([&] { lab_from(toml); }); };
  EXPECT_THAT(error("name = \"x\""), HasSubstr("format is missing"));
  EXPECT_THAT(error("format = 3"), HasSubstr("upgrade"));
  EXPECT_THAT(error("\n\nformat = = 1"), HasSubstr("line 3"));
  EXPECT_THAT(error("base = \".\""), HasSubstr("circle"));
  EXPECT_THAT(error(kDerived + "[heap]\naligment = 8"), HasSubstr("heap.aligment is not a key"));
  EXPECT_THAT(error(kDerived + "[heap]\nlimit = \"lots\""), HasSubstr("heap.limit must be a size"));
  EXPECT_THAT(error(kDerived + "[[trace]]\nfile = \"gone.rep\""), HasSubstr("trace[1].file names gone.rep"));
  EXPECT_THAT(refusal([] { open_lab("malloc-23"); }), HasSubstr("malloc-32"));
  EXPECT_THAT(refusal([] { open_lab("boundary-tags", {"policy=worst-fit"}); }),
              HasSubstr("first-fit, best-fit"));
  EXPECT_THAT(refusal([] { open_lab("malloc-32", {"policy=best-fit"}); }),
              HasSubstr("no setting called \"policy\""));
}

// Scores traces with these utilisations; 0 stands for a crash.
Report scored(const std::string& parts, const std::vector<double>& utilizations) {
  Report report;
  for (const double utilization : utilizations) {
    report.traces.push_back({.name = "t" + std::to_string(report.traces.size()),
                             .verdict = utilization > 0 ? Verdict::pass : Verdict::crash,
                             .utilization = utilization,
                             .reference_utilization = 0.8});
  }
  score_report(lab_from(kDerived + "part = [" + parts + "]"), std::vector<TraceScoring>(utilizations.size()),
               report);
  return report;
}

TEST(Score, FollowsTheLabsFormula) {
  EXPECT_EQ(scored(R"({name = "classic", points = 60, measure = "utilization"})", {0.9, 0.5}).score, 42);
  EXPECT_EQ(
      scored(R"({name = "relative", points = 60, measure = "utilization", relative = true})", {0.9, 0.4})
          .score,
      45);
  const std::string modern =
      R"({name = "modern", points = 60, measure = "utilization", over = "mean", zero_at = 0.55, full_at = 0.74})";
  EXPECT_EQ(scored(modern, {0.9, 0.39}).score, 30);
  EXPECT_LT(scored(modern, {0.9, 0.9, 0}).score, scored(modern, {0.9, 0.9, 0.1}).score)
      << "crashing on a hard trace must not pay";
}

TEST(Score, SpeedIsTheReferencesWorkOverTheSubmissions) {
  Report report;
  for (const uint64_t work : {10, 125, 200, 400})
    report.traces.push_back({.work = work, .reference_work = 100});
  score_report(
      lab_from(kDerived +
               R"(part = [{name = "speed", points = 40, measure = "speed", zero_at = 0.5, full_at = 0.9}])"),
      {{}, {.weight = 2}, {}, {.scores_speed = false}}, report);
  EXPECT_EQ(report.score, 10 + 15);
}

TEST(Score, PartsWithNoTracesAreLeftOutAndTheRestScaledUp) {
  const Report report = scored(
      R"({name = "first", points = 10, traces = ["t0"]}, {name = "absent", points = 50, traces = ["x*"]}, {name = "rest", points = 40})",
      {1, 1, 0});
  ASSERT_EQ(report.parts.size(), 2);
  EXPECT_EQ(report.parts[0].points, 20);
  EXPECT_EQ(report.parts[1].points, 40);
  EXPECT_EQ(report.score, 60);
}

}  // namespace
}  // namespace heapgrade::test
