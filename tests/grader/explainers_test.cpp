// Whatever goes wrong while a result is being explained, its score stands.
#include "grader/core/lab/open.hpp"
#include "tests/support/grading.hpp"
#include "tests/support/planted.hpp"

namespace heapgrade::test {
namespace {

TEST(Explainers, ThatThrowLeaveTheScoreStoredAndReturned) {
  const auto fail = [](const auto&...) { throw std::logic_error("a bug in an explainer"); };
  const Explainers broken{[&](const auto&...) { return fail(), explain::NamedMistakes(); },
                          [&](const auto&...) { return fail(), explain::Review(); },
                          [&](const auto&...) { return fail(), explain::Causes(); }};
  Cache cache;
  for (const char* name : {"block-info", "malloc-64"}) {
    const Lab lab = open_lab(name);
    const std::vector<Trace> traces = public_traces(lab);
    const FileSet upload = planted_bugs(lab).front().upload;
    const ScoredSubmission scored = score_submission(lab, traces, upload, {cache});
    std::optional<double> stored;
    const Report report =
        explain_score(scored, upload, {cache}, [&](const Report& early) { stored = early.score; }, broken);
    const Report whole = explain_score(scored, upload, {cache});
    EXPECT_FALSE(whole.minimal_traces.empty());
    EXPECT_EQ(stored, whole.score);
    EXPECT_EQ(report.score, whole.score);
    EXPECT_EQ(report.status, Status::graded);
    EXPECT_THAT(report.notes, testing::ElementsAre(HasSubstr("That does not affect the score.")));
  }
}

TEST(Explainers, AShortageIsPassedOnOnlyOnceTheScoreIsStored) {
  const auto run_short = [] { throw std::system_error(EMFILE, std::generic_category()); };
  const Explainers starved{
      .name_mistakes = [&](const auto&...) { return run_short(), explain::NamedMistakes(); },
      .find_causes = [&](const auto&...) { return run_short(), explain::Causes(); }};
  Cache cache;
  const Lab lab = open_lab("block-info");
  const std::vector<Trace> traces = public_traces(lab);
  const FileSet upload = planted_bugs(lab).front().upload;
  const ScoredSubmission scored = score_submission(lab, traces, upload, {cache});
  bool is_stored = false;
  EXPECT_THROW(explain_score(
                   scored, upload, {cache}, [&](const Report&) { is_stored = true; }, starved),
               std::system_error);
  EXPECT_TRUE(is_stored);
  EXPECT_EQ(explain_score(scored, upload, {cache}, {}, starved).score, scored.report.score);
}

}  // namespace
}  // namespace heapgrade::test
