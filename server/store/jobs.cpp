#include "server/store/jobs.hpp"

#include "grader/base/digest.hpp"
#include "grader/base/text.hpp"

namespace heapgrade::store {
namespace {

std::string between_bars(const std::vector<std::string>& toolchains) {
  return "|" + join(toolchains, "|") + "|";
}

Job read_job(const Row& row, const std::string& lease) {
  const auto lane = static_cast<Lane>(row.integer("lane"));
  return {.id = row.integer("id"),
          .submission = row.integer("submission_id"),
          .round = row.integer("round"),
          .view = lane == Lane::explain ? "" : row.text("trace"),
          .attempt = row.integer("attempts"),
          .lease = lease,
          .lane = lane};
}

}  // namespace

std::string_view name_of(Lane lane) {
  constexpr std::array<std::string_view, kLanes.size()> kNames{"live", "batch", "regrade", "explain"};
  return kNames.at(static_cast<size_t>(lane));
}

void add_job(Connection& connection, const NewJob& job, Time now) {
  const auto lane = static_cast<int64_t>(job.lane);
  const Time last_turn = connection.run("last_turn", {job.user_id, lane}).at(0).time("turn");
  const Time turn = job.is_quick ? connection.run("first_turn", {lane, now, job.course_id}).at(0).time("turn")
                                 : std::max<Time>(now, last_turn + std::chrono::minutes(1));
  connection.run("add_job", {job.submission, job.round, job.view, job.user_id, lane, turn, job.course_id});
  connection.announce(kJobsTopic);
}

// Claiming a job, like renewing its lease, commits without waiting for the disk. If a crash loses that
// commit, the job only becomes available again.
std::optional<Job> claim_job(Database& database, const std::vector<std::string>& toolchains, Time now) {
  const std::string ours = between_bars(toolchains);
  if (database.read("courses_waiting", {now, ours}).empty())
    return std::nullopt;  // checked first, so that idle workers take no write lock
  std::optional<Job> claimed;
  const std::string lease = random_hex(16);
  database.write(
      [&](Connection& connection) {
        const std::vector<Row> courses = connection.run("courses_waiting", {now, ours});
        for (const Row& course : courses) {
          const auto rows =
              connection.run("claim_job", {lease, now, now + kLeaseTime, ours, course.integer("id")});
          if (rows.empty()) continue;
          claimed = read_job(rows[0], lease);
          if (courses.size() > 1) connection.run("serve_course", {course.integer("id")});
          return;
        }
      },
      Transaction::unsynced);
  return claimed;
}

bool renew_lease(Database& database, const Job& job, Time now) {
  bool held = false;
  database.write(
      [&](Connection& connection) {
        held = !connection.run("renew_lease", {job.id, job.lease, now + kLeaseTime}).empty();
      },
      Transaction::unsynced);
  return held;
}

bool finish_job(Database& database, const Job& job, const Database::Work& record) {
  bool held = false;
  database.write([&](Connection& connection) {
    held = !connection.run("finish_job", {job.id, job.lease}).empty();
    if (held) record(connection);
  });
  return held;
}

bool keep_to_explain(Database& database, const Job& job, const Database::Work& record) {
  bool held = false;
  database.write([&](Connection& connection) {
    held =
        !connection.run("keep_to_explain", {job.id, job.lease, static_cast<int64_t>(Lane::explain)}).empty();
    if (held) record(connection);
  });
  return held;
}

bool is_any_waiting(Database& database, Lane lane, const std::vector<std::string>& toolchains, Time now) {
  return !database.read("any_job_waiting", {static_cast<int64_t>(lane), now, between_bars(toolchains)})
              .empty();
}

void release_job(Database& database, const Job& job, Time retry_at, bool counts_as_attempt) {
  database.write([&](Connection& connection) {
    connection.run("release_job", {job.id, job.lease, retry_at, job.attempt - (counts_as_attempt ? 0 : 1)});
  });
}

}  // namespace heapgrade::store
