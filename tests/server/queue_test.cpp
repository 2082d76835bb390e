#include <set>

#include "grader/base/parallel.hpp"
#include "server/course/submissions.hpp"
#include "server/queue/worker_pool.hpp"
#include "tests/support/grading.hpp"
#include "tests/support/process.hpp"

namespace heapgrade::test {
namespace {

using namespace std::chrono_literals;

class Queue : public testing::Test {
 protected:
  void SetUp() override {
    user = authenticate(course.database(), add_user(course.database(), "student", Role::student))
               .value_or(User{});
    course.add_assignment("lab", open_lab("boundary-tags"), {});
  }

  std::string submit_one() {
    return submit(course, user, *course.find_assignment("lab"), faulty("dump_mismatch"));
  }
  Job claim(Clock::time_point when) { return claim_job(course.database(), when).value_or(Job{}); }
  Report report_of(const std::string& id) {
    return view_report(course, user, id).value_or(Report{.status = Status::rejected});
  }

  Scratch folder;
  bool created = Course::create(folder.path());
  Course course{folder.path()};
  User user;
  Clock::time_point now = Clock::now();
};

TEST_F(Queue, ALeaseHoldsUntilItRunsOutAndOnlyItsHolderWritesTheResult) {
  const std::string id = submit_one();
  EXPECT_EQ(report_of(id).status, Status::queued);
  const Job first = claim(now);
  EXPECT_EQ(first.submission_id, id);
  EXPECT_TRUE(renew_lease(course.database(), first, now + 1h));
  EXPECT_EQ(report_of(id).status, Status::running);
  EXPECT_EQ(claim(now + 1h + kLeaseTime - 1ms).submission_id, "");

  const Job second = claim(now + 1h + kLeaseTime);
  EXPECT_EQ(second.attempt, 2);
  EXPECT_FALSE(renew_lease(course.database(), first, now));
  EXPECT_FALSE(finish_job(course.database(), first, to_json({.score = 1}), now));
  EXPECT_TRUE(finish_job(course.database(), second, to_json({.score = 2}), now));
  EXPECT_FALSE(finish_job(course.database(), second, to_json({.score = 3}), now));
  EXPECT_EQ(report_of(id).score, 2);
  EXPECT_EQ(claim(now + 24h).submission_id, "");
}

TEST_F(Queue, WorkersOnSeparateConnectionsNeverShareAJob) {
  std::vector<std::string> submitted(40);
  for (std::string& id : submitted) id = submit_one();
  std::vector<std::string> claimed(submitted.size());
  for_each_index(claimed.size(), 8, [&](size_t i) {
    Database own(folder.path());
    claimed[i] = claim_job(own, now).value_or(Job{}).submission_id;
  });
  EXPECT_THAT(claimed, testing::UnorderedElementsAreArray(submitted));
}

TEST_F(Queue, ASubmissionThatKeepsLosingItsWorkerIsSetAsideUnscored) {
  const std::string doomed = submit_one();
  for (int attempt = 1; attempt <= 5; ++attempt) ASSERT_EQ(claim(now - 24h + attempt * 1h).attempt, attempt);
  const std::string next = submit_one();
  const WorkerPool workers(course, 1, [](const std::string&) {});
  EXPECT_TRUE(eventually([&] { return report_of(next).status == Status::graded; }));
  EXPECT_EQ(report_of(doomed).status, Status::internal_error);
}

TEST_F(Queue, AFailedTransactionLeavesNothing) {
  const auto half_done = [](Connection& connection) {
    connection.run("add_user", {"ghost", "student"});
    connection.run("add_user", {"other", "no such role"});
  };
  EXPECT_THROW(course.database().write(half_done), StoreError);
  EXPECT_TRUE(course.database().read("user_by_name", {"ghost"}).empty());
}

TEST_F(Queue, DataFromANewerReleaseIsRefused) {
  EXPECT_TRUE(created);
  EXPECT_FALSE(Course::create(folder.path()));
  course.database().write([](Connection& connection) { connection.run_script("PRAGMA user_version = 999"); });
  EXPECT_THAT(refusal([&] { const Database newer(folder.path()); }), HasSubstr("from a newer heapgrade"));
}

TEST_F(Queue, HiddenTracesDifferBetweenCoursesButNotBetweenRestarts) {
  const Scratch other_folder;
  Course::create(other_folder.path());
  Course other(other_folder.path());
  other.add_assignment("lab", open_lab("boundary-tags"), {});
  Course restarted(folder.path());
  const auto last_trace = [](Course& of) {
    return format_trace(of.find_assignment("lab")->traces.back(), TraceSyntax::cells);
  };
  EXPECT_EQ(last_trace(course), last_trace(restarted));
  EXPECT_NE(last_trace(course), last_trace(other));
}

}  // namespace
}  // namespace heapgrade::test
