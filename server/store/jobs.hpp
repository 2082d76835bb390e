// The durable queue. A worker holds a job by a lease that it must keep renewing, so a dead worker's job
// comes round again. Only the current holder can finish it, so there is never a second result.
#pragma once

#include <optional>

#include <array>
#include "server/store/database.hpp"

namespace heapgrade::store {

constexpr std::chrono::seconds kLeaseTime{5};
constexpr const char* kJobsTopic = "jobs";

// In order of priority.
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
  bool is_quick = false;  // it has only a result to copy, so it goes to the front of its lane
};

struct Job {
  int64_t id = 0;
  int64_t submission = 0;
  int64_t round = 0;    // 0, or the regrade that it belongs to
  std::string view;     // if there is one, the job is to draw this trace's heap, not to grade
  int64_t attempt = 0;  // from 1
  std::string lease;
  Lane lane = Lane::live;
};

// Each of a user's waiting jobs takes its turn a minute after the one before, so a burst delays only its
// sender.
void add_job(Connection& connection, const NewJob& job, Time now);

// Only a job whose assignment uses one of `toolchains`. Within a lane, courses take turns.
std::optional<Job> claim_job(Database& database, const std::vector<std::string>& toolchains, Time now);

// These two return false if the job has passed to another worker. `record` runs in the same transaction.
bool renew_lease(Database& database, const Job& job, Time now);
bool finish_job(Database& database, const Job& job, const Database::Work& record);

// Turns a job that has its score into one that only explains it, in the last lane. Returns as those do.
bool keep_to_explain(Database& database, const Job& job, const Database::Work& record);
// Whether a job in that lane or a more urgent one is waiting for a worker with these toolchains.
bool is_any_waiting(Database& database, Lane lane, const std::vector<std::string>& toolchains, Time now);

// Puts a job back, to be claimed from `retry_at`.
void release_job(Database& database, const Job& job, Time retry_at, bool counts_as_attempt);

}  // namespace heapgrade::store
