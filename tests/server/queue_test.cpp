#include "grader/base/parallel.hpp"
#include "grader/core/lab/open.hpp"
#include "grader/core/trace/format.hpp"
#include "server/queue/worker_pool.hpp"
#include "server/store/copy.hpp"
#include "server/store/postgres.hpp"
#include "tests/support/course_test.hpp"

namespace heapgrade::test {
namespace {

using namespace std::chrono_literals;

class Queue : public CourseTest {
 protected:
  void SetUp() override { add("lab"); }

  course::Caller user = enrol("student");
  store::Time now = store::time_now();
};
IN_BOTH_DATABASES(Queue);

TEST_P(Queue, ALeaseHoldsUntilItRunsOutAndOnlyItsHolderWritesTheResult) {
  const std::string id = send(user);
  EXPECT_EQ(report_of(user, id).status, Status::queued);
  const store::Job first = claim(now);
  EXPECT_TRUE(store::renew_lease(course.database(), first, now + 1h));
  EXPECT_EQ(report_of(user, id).status, Status::running);
  EXPECT_EQ(claim(now + 1h + store::kLeaseTime - 1ms).id, 0);

  const store::Job second = claim(now + 1h + store::kLeaseTime);
  EXPECT_EQ(second.attempt, 2);
  EXPECT_FALSE(store::renew_lease(course.database(), first, now));
  EXPECT_FALSE(finish(first, {.score = 1}));
  EXPECT_TRUE(finish(second, {.score = 2}));
  EXPECT_FALSE(finish(second, {.score = 3}));
  EXPECT_EQ(report_of(user, id).score, 2);
  EXPECT_EQ(claim(now + 24h).id, 0);
}

TEST_P(Queue, WorkersOnSeparateConnectionsNeverShareAJob) {
  std::vector<std::string> submitted(40);
  for (std::string& id : submitted) id = send(user);
  std::vector<std::string> claimed(submitted.size());
  const std::string toolchain = assignment().toolchain;
  for_each_index(claimed.size(), 8, [&](size_t i) {
    store::Database own(location);
    claimed[i] = receipt_of(store::claim_job(own, {toolchain}, now).value_or(store::Job{})).public_id;
  });
  EXPECT_THAT(claimed, testing::UnorderedElementsAreArray(submitted));
}

TEST_P(Queue, ABurstDelaysOnlyItsSenderAndRegradesComeLast) {
  const std::string old = scored(enrol("earlier"), 1, "2026-01-01");
  regrade(false);
  const std::vector burst{send(user, now), send(user, now), send(user, now)};
  const course::Caller other = enrol("other");
  const std::string theirs = send(other, now + 5s);
  EXPECT_EQ(course::view_report(course.database(), course::find_submission(course, other, theirs)).ahead, 1);
  for (const std::string& id : {burst[0], theirs, burst[1], burst[2], old})
    EXPECT_EQ(receipt_of(claim(now)).public_id, id);
}

TEST_P(Queue, OverloadIsRefusedWithATimeToRetry) {
  set_course({{"max_waiting", "2"}, {"max_queue", "3"}});
  const auto status_of = [&](const course::Caller& caller) {
    try {
      send(caller);
      return 202;
    } catch (const course::Refusal& refused) {
      return refused.retry_after > 0s ? int{refused.why} : 0;
    }
  };
  const course::Caller other = enrol("other");
  EXPECT_EQ(
      (std::vector{status_of(user), status_of(user), status_of(user), status_of(other), status_of(other)}),
      (std::vector{202, 202, 429, 202, 503}));
}

TEST_P(Queue, RacingRetriesCountOnceAndRacingUploadsKeepToTheQuota) {
  set({{"max_submissions", "3"}});
  std::vector<std::string> ids(8);
  for_each_index(ids.size(), 8, [&](size_t i) { ids[i] = send(user, now, "lab", "key"); });
  EXPECT_THAT(ids, testing::Each(ids[0]));
  EXPECT_THAT(refusal([&] {
                course::submit(course, user, assignment(), {{{"stgalloc.c", "int x;"}}, now, "", "key"});
              }),
              HasSubstr("other files"));
  std::atomic<int> accepted = 0;
  for_each_index(8, 8, [&](size_t) {
    try {
      send(user);
      ++accepted;
    } catch (const course::Refusal& refused) {
      EXPECT_THAT(refused.what(), HasSubstr("used all of your 3"));
    }
  });
  EXPECT_EQ(accepted, 2);
}

TEST_P(Queue, OnlyAWorkerWithTheAssignmentsToolchainGetsItsJobs) {
  send(user);
  EXPECT_FALSE(store::claim_job(course.database(), {"gcc 1.0", assignment().toolchain + ".1"}, now));
  EXPECT_TRUE(store::claim_job(course.database(), {"gcc 1.0", assignment().toolchain}, now));
}

TEST_P(Queue, ASubmissionThatKeepsLosingItsWorkerIsSetAsideUntilStaffRetryIt) {
  const std::string doomed = send(user);
  for (int attempt = 1; attempt <= 5; ++attempt) ASSERT_EQ(claim(now - 24h + attempt * 1h).attempt, attempt);
  const std::string next = send(user);
  queue::WorkerPool workers(installation);
  workers.start(1);
  EXPECT_TRUE(eventually([&] { return report_of(user, next).status == Status::graded; }));
  EXPECT_EQ(report_of(user, doomed).status, Status::internal_error);
  EXPECT_EQ(course::grade_of(course, assignment(), user.user, true).unfinished, 1);

  regrade(true);
  EXPECT_TRUE(eventually([&] { return report_of(user, doomed).status == Status::graded; }));
  EXPECT_EQ(course.database().read("regrades", {assignment().id}).at(0).integer(2), 1);
}

TEST_P(Queue, TheNewestRegradeStandsAndOurFailureReplacesNothing) {
  const std::string id = scored(user, 10, "2026-01-01");
  std::vector<store::Job> jobs;
  for (int i = 0; i < 3; ++i) {
    regrade(false);
    jobs.push_back(claim(now));
  }
  finish(jobs[2], {.status = Status::internal_error});
  EXPECT_EQ(report_of(user, id).score, 10);
  finish(jobs[1], {.score = 30});
  finish(jobs[0], {.score = 20});
  EXPECT_EQ(report_of(user, id).score, 30);
  EXPECT_EQ(course.database().read("results_of_submission", {jobs[0].submission}).size(), 4);
  regrade(true);
  EXPECT_EQ(claim(now).submission, jobs[0].submission);
  EXPECT_EQ(course.database().read("moved_scores", {jobs[0].round}).at(0).integer(3), 1000);
}

TEST_P(Queue, AFailedTransactionLeavesNothing) {
  const auto half_done = [&](store::Connection& connection) {
    enrol("ghost");
    connection.run_script("INSERT INTO course VALUES (NULL)");
  };
  EXPECT_THAT([&] { course.database().write(half_done); },
              testing::Throws<store::StoreError>(testing::Field(&store::StoreError::may_pass, false)));
  EXPECT_FALSE(course::find_user(course, "ghost"));
}

TEST_P(Queue, DataFromANewerReleaseIsRefused) {
  EXPECT_TRUE(created);
  EXPECT_FALSE(course::Installation::create(location));
  course.database().write([](store::Connection& connection) { connection.set_schema_version(999); });
  EXPECT_THAT(refusal([&] { const store::Database newer(location); }), HasSubstr("from a newer heapgrade"));
  EXPECT_THAT(refusal([&] { store::copy_course(location, {folder.path("copy.db")}); }),
              HasSubstr("from a newer heapgrade"));
}

TEST_P(Queue, HiddenTracesDifferBetweenCoursesButNotBetweenRestarts) {
  const store::Location elsewhere = store::Location::in_folder(folder.path("other"));
  course::Installation::create(elsewhere);
  course::Installation other_campus(elsewhere);
  course::Course& other = other_campus.first();
  add_assignment_to(other, "lab", "boundary-tags");
  course::Installation restarted(location);
  const auto last_trace = [](course::Course& of) {
    return format_trace(of.loaded_lab(of.assignments().at(0))->traces.back(), TraceSyntax::cells);
  };
  EXPECT_EQ(last_trace(course), last_trace(restarted.first()));
  EXPECT_NE(last_trace(course), last_trace(other));
}

TEST_P(Queue, ALockThatIsNeverReleasedBecomesAnErrorThatMayPass) {
  const auto holder = store::Database::connect_unchanged(location);
  holder->begin(store::Transaction::durable);
  if (postgres) holder->run_script("SET LOCAL idle_in_transaction_session_timeout = 0");
  holder->lock("submit " + std::to_string(user.user.id));
  for_each_index(8, 8, [&](size_t) {
    EXPECT_THAT([&] { send(user); },
                testing::Throws<store::StoreError>(testing::Field(&store::StoreError::may_pass, true)));
  });
  holder->roll_back();
  EXPECT_EQ(report_of(user, send(user)).status, Status::queued);
}

TEST(Postgres, CommitsWaitForTheDiskWhateverItsDefault) {
  const PostgresServer server;
  store::connect_postgres(server.url())->run_script("ALTER DATABASE postgres SET synchronous_commit = off");
  std::string setting;
  store::connect_postgres(server.url())->execute("SHOW synchronous_commit", {}, [&](const store::Row& row) {
    setting = row.text("synchronous_commit");
  });
  EXPECT_EQ(setting, "on");
}

}  // namespace
}  // namespace heapgrade::test
