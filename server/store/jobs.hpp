// The durable queue. A worker holds a job by a lease that it must keep renewing, so a dead worker's job
// comes round again. Only the current holder can write the result, so there is never a second one.
#pragma once

#include <optional>

#include "server/store/database.hpp"

namespace heapgrade {

constexpr std::chrono::seconds kLeaseTime{5};

struct Job {
  std::string submission_id;
  std::string lease;
  int64_t attempt = 0;  // from 1
};

// Belongs in the transaction that stores the submission.
void add_job(Connection& connection, const std::string& submission_id);

std::optional<Job> claim_job(Database& database, Clock::time_point now);

// These two return false if the job has passed to another worker.
bool renew_lease(Database& database, const Job& job, Clock::time_point now);
bool finish_job(Database& database, const Job& job, const std::string& report, Clock::time_point now);

// Puts a job back, to be claimed from `retry_at`.
void release_job(Database& database, const Job& job, Clock::time_point retry_at, bool counts_as_attempt);

}  // namespace heapgrade
