#include "server/store/jobs.hpp"

#include "grader/base/digest.hpp"

namespace heapgrade {

void add_job(Connection& connection, const std::string& submission_id) {
  connection.run("add_job", {submission_id});
}

std::optional<Job> claim_job(Database& database, Clock::time_point now) {
  if (database.read("any_job_due", {milliseconds(now)}).empty())
    return std::nullopt;  // idle workers take no lock
  std::optional<Job> job;
  const std::string lease = random_hex(16);
  database.write([&](Connection& connection) {
    for (const Row& row :
         connection.run("claim_job", {lease, milliseconds(now), milliseconds(now + kLeaseTime)})) {
      job = {row.text(0), lease, row.integer(1)};
    }
  });
  return job;
}

bool renew_lease(Database& database, const Job& job, Clock::time_point now) {
  bool held = false;
  database.write([&](Connection& connection) {
    held = !connection.run("renew_lease", {job.submission_id, job.lease, milliseconds(now + kLeaseTime)})
                .empty();
  });
  return held;
}

bool finish_job(Database& database, const Job& job, const std::string& report, Clock::time_point now) {
  bool held = false;
  database.write([&](Connection& connection) {
    held = !connection.run("finish_job", {job.submission_id, job.lease}).empty();
    if (held) connection.run("add_result", {job.submission_id, milliseconds(now), report});
  });
  return held;
}

void release_job(Database& database, const Job& job, Clock::time_point retry_at, bool counts_as_attempt) {
  database.write([&](Connection& connection) {
    connection.run("release_job", {job.submission_id, job.lease, milliseconds(retry_at),
                                   job.attempt - (counts_as_attempt ? 0 : 1)});
  });
}

}  // namespace heapgrade
