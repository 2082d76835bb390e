// A student who sends the same files again is not graded twice.
#include "server/queue/tasks.hpp"
#include "tests/support/course_test.hpp"

namespace heapgrade::test {
namespace {

class SameFiles : public CourseTest {
 protected:
  void SetUp() override { add("lab"); }

  void work(const store::Job& job) {
    queue::do_job(installation, job, {course.cache(), 2}, [] {});
  }
  // A score that no grading would give, so that a copy of it can be told.
  void plant_result(Status status = Status::graded) {
    send(user);
    const store::Job job = claim();
    const course::Receipt receipt = receipt_of(job);
    store::finish_job(course.database(), job, [&](store::Connection& connection) {
      course::record_result(connection, job, receipt, {.status = status, .score = kPlanted}, assignment());
    });
  }
  double score_of_another(const course::Caller& caller) {
    const std::string id = send(caller);
    work(claim());
    return report_of(caller, id).score;
  }

  static constexpr double kPlanted = 12.34;
  course::Caller user = enrol("student");
};
IN_BOTH_DATABASES(SameFiles);

TEST_P(SameFiles, GetTheSameResultAheadOfTheQueue) {
  plant_result();
  const course::Caller other = enrol("other");
  send(other,
       store::time_now() - std::chrono::seconds(1));  // in the same millisecond, the two would share a turn
  send(enrol("third"));
  const std::string again = send(user);
  const store::Job others = claim();
  work(claim());
  EXPECT_EQ(report_of(user, again).score, kPlanted);
  work(others);
  EXPECT_NE(report_of(other, receipt_of(others).public_id).score, kPlanted);
}

TEST_P(SameFiles, AreGradedAgainByARegradeOrAnotherLab) {
  plant_result();
  const std::string again = send(user);
  work(claim());
  set_lab({"limits.checked_ops=999"});
  EXPECT_NE(score_of_another(user), kPlanted);
  EXPECT_EQ(report_of(user, again).score, kPlanted);

  set_lab({});
  regrade(false);
  for (int each = 0; each < 3; ++each) work(claim());
  EXPECT_NE(report_of(user, again).score, kPlanted);
}

TEST_P(SameFiles, AreGradedAgainAfterAFailureOfOurs) {
  plant_result(Status::internal_error);
  EXPECT_NE(score_of_another(user), kPlanted);
}

TEST_P(SameFiles, WaitForTheFirstToBeScoredAndExplained) {
  const std::string first_id = send(user);
  const std::string second_id = send(user);
  const store::Job first = claim();
  const store::Job second = claim();
  EXPECT_THROW(work(second), queue::NotYet);
  EXPECT_THROW(queue::do_job(installation, first, {course.cache(), 2}, [] { throw Cancelled(); }), Cancelled);
  EXPECT_THROW(work(second), queue::NotYet);
  EXPECT_EQ(report_of(user, second_id).score, report_of(user, first_id).score);

  for (const store::Job& job : {first, second})
    store::release_job(course.database(), job, store::time_now(), false);
  const store::Job explain_first = claim();
  const store::Job explain_second = claim();
  EXPECT_THROW(work(explain_second), queue::NotYet);
  work(explain_first);
  queue::do_job(installation, explain_second, {course.cache(), 2},
                [] { ADD_FAILURE() << "it was explained twice"; });
  const Report report = report_of(user, second_id);
  EXPECT_FALSE(report.explaining);
  EXPECT_THAT(report.suspects, Not(testing::IsEmpty()));
}

}  // namespace
}  // namespace heapgrade::test
