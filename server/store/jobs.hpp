// The durable job queue. A worker holds a job through a lease that it must keep renewing, so the job of a
// dead worker becomes available again. Only the current holder can finish a job, so no job gets two results.
#pragma once

#include <optional>

#include <array>
#include "server/store/database.hpp"

namespace heapgrade::store {

constexpr std::chrono::seconds kLeaseTime{5};
constexpr const char* kJobsTopic = "jobs";

// The queue's lanes, from the highest priority to the lowest.
enum class Lane : uint8_t { live, batch, regrade, explain };
inline constexpr std::array kLanes{Lane::live, Lane::batch, Lane::regrade, Lane::explain};
std::string_view name_of(Lane lane);

struct NewJob {
  int64_t submission = 0;
  int64_t user_id = 0;
  Lane lane = Lane::live;
  int64_t round = 0;
  std::string view;
  int64_t course_id = 1;
  bool is_quick = false;  // the job only copies an existing result, so it goes to the front of its lane
};

struct Job {
  int64_t id = 0;
  int64_t submission = 0;
  int64_t round = 0;    // the id of the job's regrade, or 0 for the first grading
  std::string view;     // if not empty, the job draws the heap of this trace instead of grading
  int64_t attempt = 0;  // counted from 1
  std::string lease;
  Lane lane = Lane::live;
};

// Queues a job. Each of a user's waiting jobs is ordered one minute after that user's previous job, so a
// burst of submissions delays only its sender.
void add_job(Connection& connection, const NewJob& job, Time now);

// Leases the next job whose assignment uses one of `toolchains`, if any. Within a lane, courses take turns.
std::optional<Job> claim_job(Database& database, const std::vector<std::string>& toolchains, Time now);

// These functions extend a job's lease, or finish the job. Both return false if the job has passed to another
// worker. `finish_job` runs `record` in the transaction that finishes the job.
bool renew_lease(Database& database, const Job& job, Time now);
bool finish_job(Database& database, const Job& job, const Database::Work& record);

// Turns a job whose score is known into one that only explains the failures, at the lowest priority. Runs
// `record` in the same transaction. Returns false if the job has passed to another worker.
bool keep_to_explain(Database& database, const Job& job, const Database::Work& record);
// Returns whether a job in `lane`, or in a more urgent lane, is waiting for a worker with these toolchains.
bool is_any_waiting(Database& database, Lane lane, const std::vector<std::string>& toolchains, Time now);

// Returns a job to the queue, where it can be claimed again from `retry_at`.
void release_job(Database& database, const Job& job, Time retry_at, bool counts_as_attempt);

}  // namespace heapgrade::store
