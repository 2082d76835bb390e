#include "server/queue/worker_pool.hpp"

#include <spdlog/spdlog.h>

#include "grader/base/error.hpp"
#include "grader/base/parallel.hpp"
#include "grader/base/text.hpp"
#include "grader/grade.hpp"
#include "server/course/submissions.hpp"

namespace heapgrade {
namespace {

using namespace std::chrono_literals;

constexpr auto kPollInterval = 250ms;
constexpr auto kRenewalInterval = 1s;
// Attempts that failed for our own reasons, or whose worker died.
constexpr int64_t kMaxAttempts = 5;

Report set_aside(Report report) {
  report.status = Status::internal_error;
  report.message =
      "The grader could not finish this submission. It is stored and has not been scored; tell the course "
      "staff its id.";
  return report;
}

}  // namespace

WorkerPool::WorkerPool(Course& course, unsigned workers, std::function<void(const std::string&)> on_result)
    : course_(course),
      on_result_(std::move(on_result)),
      lease_keeper_([this](const std::stop_token& stop) { renew_leases(stop); }) {
  for (unsigned i = 0; i < workers; ++i) workers_.emplace_back([this] { work(); });
}

void WorkerPool::wake() {
  const std::scoped_lock lock(mutex_);
  ++wakes_;
  changed_.notify_all();
}

void WorkerPool::stop(std::chrono::seconds grace) {
  {
    std::unique_lock lock(mutex_);
    stopping_ = true;
    changed_.notify_all();
    changed_.wait_for(lock, grace, [&] { return running_.empty(); });
    for (Running& running : running_) running.cancel.request_stop();
  }
  workers_.clear();
}

void WorkerPool::work() {
  std::unique_lock lock(mutex_);
  while (!stopping_) {
    const uint64_t wakes_seen = wakes_;
    lock.unlock();
    std::optional<Job> job;
    try {
      job = claim_job(course_.database(), Clock::now());
      if (job) run(*job);
    } catch (const std::exception& error) {
      // Any job in hand comes round again when its lease runs out.
      spdlog::error("worker: {}", printable(error.what()));
      job.reset();
    }
    lock.lock();
    if (!job) changed_.wait_for(lock, kPollInterval, [&] { return stopping_ || wakes_ != wakes_seen; });
  }
}

void WorkerPool::run(const Job& job) {
  std::unique_lock lock(mutex_);
  const auto running = running_.insert(running_.end(), {job});
  if (stopping_) running->cancel.request_stop();
  // A lone submission gets every core.
  const unsigned threads = std::max(1U, core_count() / static_cast<unsigned>(running_.size()));
  lock.unlock();

  const auto forget = [&](Running*) {
    const std::scoped_lock relock(mutex_);
    running_.erase(running);
    changed_.notify_all();
  };
  const std::unique_ptr<Running, decltype(forget)> on_exit(&*running, forget);
  try {
    grade_and_record(job, running->cancel.get_token(), threads);
  } catch (const Cancelled&) {
    release_job(course_.database(), job, Clock::now(), false);
  } catch (const std::exception& error) {
    spdlog::error("submission {}, attempt {}: {}", job.submission_id, job.attempt, printable(error.what()));
    release_job(course_.database(), job, Clock::now() + 250ms * (1 << std::min(job.attempt, kMaxAttempts)),
                true);
  }
}

void WorkerPool::grade_and_record(const Job& job, const std::stop_token& cancel, unsigned threads) {
  const auto started = std::chrono::steady_clock::now();
  const auto submission = load_submission(course_, job.submission_id);
  if (!submission) throw std::logic_error("a job has no submission");
  Report report = set_aside(submission->report);
  if (job.attempt <= kMaxAttempts) {
    const auto assignment = course_.find_assignment(submission->assignment);
    const FileSet upload = load_files(course_.database(), submission->files_digest);
    report = grade(assignment->lab, assignment->traces, upload, {course_.cache(), threads, cancel});
  }
  if (!finish_job(course_.database(), job, to_json(report), Clock::now())) return;
  spdlog::info("submission {} to {}: {}, {:g} of {:g}, in {} ms", job.submission_id, submission->assignment,
               name_of(report.status), report.score, report.max_score,
               (std::chrono::steady_clock::now() - started) / 1ms);
  on_result_(job.submission_id);
}

void WorkerPool::renew_leases(const std::stop_token& stop) {
  std::unique_lock lock(mutex_);
  while (!changed_.wait_for(lock, stop, kRenewalInterval, [&] { return stop.stop_requested(); })) {
    std::list<Running> held = running_;
    lock.unlock();
    for (Running& running : held) {
      try {
        if (!renew_lease(course_.database(), running.job, Clock::now())) running.cancel.request_stop();
      } catch (const std::exception& error) {
        spdlog::error("renewing a lease: {}", error.what());
      }
    }
    lock.lock();
  }
}

}  // namespace heapgrade
