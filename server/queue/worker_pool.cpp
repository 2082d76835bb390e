#include "server/queue/worker_pool.hpp"

#include <spdlog/spdlog.h>

#include <sys/resource.h>
#include <algorithm>
#include "grader/base/error.hpp"
#include "grader/base/parallel.hpp"
#include "grader/base/text.hpp"
#include "grader/core/compile/compile.hpp"
#include "grader/core/sandbox/tool_sandbox.hpp"
#include "server/queue/tasks.hpp"

namespace heapgrade::queue {
namespace {

using namespace std::chrono_literals;

constexpr auto kPollInterval = 500ms;
constexpr auto kRenewalInterval = 1s;
constexpr auto kWatchInterval = 20ms;  // how often to check for a waiting score during an explanation
constexpr auto kShortagePause = 2000ms;
constexpr int kNiceness = 15;

bool may_pass(const std::exception& error) {
  const auto* store = dynamic_cast<const store::StoreError*>(&error);
  return store != nullptr ? store->may_pass : is_shortage(error);
}

}  // namespace

WorkerPool::WorkerPool(course::Installation& installation)
    : installation_(installation),
      lease_keeper_([this](const std::stop_token& stop) { renew_leases(stop); }) {}

void WorkerPool::start(unsigned workers) {
  const std::scoped_lock lock(mutex_);
  worker_count_ += workers;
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
  // Lower the priority, so that storing uploads comes before grading them. On Linux this affects only the
  // calling thread and whatever it starts.
  setpriority(PRIO_PROCESS, 0, std::min(getpriority(PRIO_PROCESS, 0) + kNiceness, 19));
  std::unique_lock lock(mutex_);
  while (!stopping_) {
    const uint64_t wakes_seen = wakes_;
    lock.unlock();
    std::optional<store::Job> job;
    try {
      job = store::claim_job(installation_.database(), toolchains(), store::time_now());
      if (job) run(*job);
    } catch (const std::exception& error) {
      // Log the error and drop the job, if one was claimed. The job returns to the queue when its lease
      // expires.
      spdlog::error("worker: {}", printable(error.what()));
      job.reset();
    }
    lock.lock();
    if (!job) changed_.wait_for(lock, kPollInterval, [&] { return stopping_ || wakes_ != wakes_seen; });
  }
}

// Returns the toolchains that this machine has. They are checked on every call, because a compiler can be
// upgraded while a worker is running.
std::vector<std::string> WorkerPool::toolchains() {
  std::vector<std::string> ours;
  for (const store::Row& row : installation_.database().read("compilers")) {
    const std::string& compiler = row.text("compiler");
    const std::string& needed = row.text("toolchain");
    const std::string here =
        find_tool(compiler) ? toolchain_of(compiler, installation_.cache()) : "no " + compiler;
    ours.push_back(here);
    if (const std::scoped_lock lock(mutex_); here != needed && foreign_toolchains_.insert(needed).second) {
      spdlog::warn(
          "an assignment needs \"{}\", but this machine has \"{}\", and will not grade it; "
          "`heapgrade assignment set NAME --adopt-toolchain` moves it to this one",
          needed, here);
    }
  }
  const std::scoped_lock lock(mutex_);
  return toolchains_ = ours;
}

void WorkerPool::run(const store::Job& job) {
  std::unique_lock lock(mutex_);
  const auto running = running_.insert(running_.end(), {job});
  if (stopping_) running->cancel.request_stop();
  // Divide the cores evenly among the running jobs. A job that runs alone gets them all.
  const unsigned threads = std::max(1U, core_count() / static_cast<unsigned>(running_.size()));
  lock.unlock();

  const auto forget = [&](Running*) {
    const std::scoped_lock relock(mutex_);
    running_.erase(running);
    changed_.notify_all();
  };
  const std::unique_ptr<Running, decltype(forget)> on_exit(&*running, forget);
  try {
    do_job(installation_, job, {installation_.cache(), threads, running->cancel.get_token()}, [&] {
      {
        const std::scoped_lock relock(mutex_);
        running->only_explains = true;
        changed_.notify_all();
      }
      give_way();
      if (running->cancel.stop_requested()) throw Cancelled();
    });
  } catch (const Cancelled&) {
    put_back(job, 0ms, false);
  } catch (const NotYet&) {
    put_back(job, kPollInterval / 2, false);
  } catch (const std::exception& error) {
    spdlog::error("job {}, attempt {}: {}", job.id, job.attempt, printable(error.what()));
    // Put the job back to be retried. A failure counts towards kMaxAttempts, unless it is a shortage such as
    // a full disk, which never counts however long it lasts.
    const bool counts = !may_pass(error);
    const auto pause = counts ? 250ms * (1 << std::min(job.attempt, kMaxAttempts)) : kShortagePause;
    put_back(job, pause, counts);
  }
}

// Returns the job to the queue. Retries until the database answers, because a job whose lease is left to
// expire is charged a failed attempt.
void WorkerPool::put_back(const store::Job& job, std::chrono::milliseconds pause, bool counts_as_attempt) {
  while (true) {
    try {
      return store::release_job(installation_.database(), job, store::time_now() + pause, counts_as_attempt);
    } catch (const store::StoreError& error) {
      std::unique_lock lock(mutex_);
      if (!error.may_pass || changed_.wait_for(lock, kPollInterval / 5, [&] { return stopping_; })) throw;
    }
  }
}

// Cancels a job that is only explaining failures, if every worker is busy and a submission is waiting for its
// score. An explanation that was already postponed yields to any waiting score. One that directly follows its
// own score yields only to jobs of the same or a higher priority (lane), so that a long regrade does not
// delay students' explanations.
void WorkerPool::give_way() {
  std::unique_lock lock(mutex_);
  const auto is_free = [](const Running& running) { return running.cancel.stop_requested(); };
  const auto explaining = std::ranges::find_if(running_, &Running::only_explains);
  if (running_.size() < worker_count_ || explaining == running_.end() ||
      std::ranges::any_of(running_, is_free))
    return;
  const store::Lane lane = explaining->job.lane;
  std::stop_source cancel = explaining->cancel;
  const std::vector<std::string> ours = toolchains_;
  lock.unlock();
  if (store::is_any_waiting(installation_.database(), std::min(lane, store::Lane::regrade), ours,
                            store::time_now()))
    cancel.request_stop();
}

void WorkerPool::renew_leases(const std::stop_token& stop) {
  auto renewal = std::chrono::steady_clock::now() + kRenewalInterval;
  const auto any_explains = [&] { return std::ranges::any_of(running_, &Running::only_explains); };
  std::unique_lock lock(mutex_);
  while (!stop.stop_requested()) {
    changed_.wait_until(lock, stop, renewal, any_explains);
    if (any_explains()) changed_.wait_for(lock, stop, kWatchInterval, [] { return false; });
    std::list<Running> due;
    if (const auto now = std::chrono::steady_clock::now(); now >= renewal) {
      due = running_;
      renewal = now + kRenewalInterval;
    }
    lock.unlock();
    for (Running& running : due) {
      try {
        if (!store::renew_lease(installation_.database(), running.job, store::time_now()))
          running.cancel.request_stop();
      } catch (const std::exception& error) {
        spdlog::error("renewing a lease: {}", error.what());
      }
    }
    try {
      give_way();
    } catch (const std::exception& error) {
      spdlog::error("looking at the queue: {}", error.what());
    }
    lock.lock();
  }
}

}  // namespace heapgrade::queue
