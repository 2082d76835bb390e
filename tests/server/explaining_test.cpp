#include "grader/explain/viewer/view.hpp"
#include "grader/formats/text.hpp"
#include "server/queue/tasks.hpp"
#include "tests/support/course_test.hpp"

namespace heapgrade::test {
namespace {

using testing::IsEmpty;

class Explaining : public CourseTest {
 protected:
  void SetUp() override { add("lab"); }

  void work(const store::Job& job, const std::function<void()>& on_explaining = [] {}) {
    queue::do_job(installation, job, {course.cache(), 2}, on_explaining);
  }
  bool is_score_waiting() {
    return store::is_any_waiting(course.database(), store::Lane::regrade, {assignment().toolchain},
                                 store::time_now());
  }

  course::Caller user = enrol("student");
};
IN_BOTH_DATABASES(Explaining);

TEST_P(Explaining, ComesAfterTheScoreAndGivesWayToAnotherStudents) {
  const std::string id = send(user);
  const store::Job job = claim();
  EXPECT_THROW(work(job, [] { throw Cancelled(); }), Cancelled);
  const Report scored = report_of(user, id);
  EXPECT_EQ(scored.status, Status::graded);
  EXPECT_EQ(scored.explaining, true);
  EXPECT_THAT(scored.suspects, IsEmpty());
  EXPECT_EQ(course::grade_of(course, assignment(), user.user, true).unfinished, 0);

  store::release_job(course.database(), job, store::time_now(), false);
  EXPECT_FALSE(is_score_waiting());
  const std::string theirs = send(enrol("other"));
  EXPECT_TRUE(is_score_waiting());
  EXPECT_EQ(receipt_of(claim()).public_id, theirs);
  const store::Job put_off = claim();
  EXPECT_EQ(put_off.lane, store::Lane::explain);
  work(put_off);
  const Report report = report_of(user, id);
  EXPECT_EQ(report.score, scored.score);
  EXPECT_FALSE(report.explaining);
  EXPECT_THAT(report.suspects, Not(IsEmpty()));
  EXPECT_EQ(claim().id, 0);
}

TEST_P(Explaining, AnInstructorChoosesHowMuchStudentsSeeAndLosesNothing) {
  const std::string id = send(user);
  work(claim());
  const auto seen_at = [&](const std::string& level) {
    set({{"feedback", level}});
    return report_of(user, id);
  };
  const auto failing = [](const Report& report) {
    return *std::ranges::find_if(report.traces, &TraceResult::failed);
  };
  const Report verdict = seen_at("Verdict");
  const Report operation = seen_at("operation");
  const Report full = seen_at("full");
  EXPECT_FALSE(failing(verdict).failure);
  EXPECT_EQ(failure_of(failing(operation)).op, failure_of(failing(full)).op);
  EXPECT_THAT(failure_of(failing(operation)).diff, IsEmpty());
  EXPECT_THAT(full.suspects, Not(IsEmpty()));
  for (const Report& limited : {verdict, operation}) {
    EXPECT_EQ(limited.score, full.score);
    EXPECT_THAT(limited.suspects, IsEmpty());
    EXPECT_THAT(explain::viewable_traces(limited), IsEmpty());
    EXPECT_THAT(formats::to_text(limited, false), HasSubstr("leaves the cause for you to find"));
  }
  EXPECT_THAT(refusal([&] { seen_at("some"); }), HasSubstr("verdict, operation or full"));
}

TEST_P(Explaining, AReportSaysWhatChangedSinceItsSendersLastOne) {
  const auto result_of = [&](const course::Caller& sender, double score, Verdict verdict) {
    const std::string id = send(sender);
    finish(claim(), {.score = score,
                     .parts = {{"merging", score, 100}},
                     .traces = {{.name = "a.rep", .verdict = verdict}}});
    Report report = report_of(sender, id);
    course::compare_with_previous(course.database(), course::find_submission(course, sender, id), report);
    return formats::to_text(report, false);
  };
  EXPECT_THAT(result_of(user, 40, Verdict::crash), Not(HasSubstr("previous")));
  EXPECT_THAT(result_of(enrol("other"), 10, Verdict::pass), Not(HasSubstr("previous")));
  EXPECT_THAT(join(split_words(result_of(user, 65, Verdict::pass)), " "),
              HasSubstr("risen from 40 to 65. By part: merging +25. Now passing: a.rep."));
}

}  // namespace
}  // namespace heapgrade::test
