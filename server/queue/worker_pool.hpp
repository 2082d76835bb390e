// The threads that take jobs from the queue in the database and run them.
//
// Each worker loops in `work`: store::claim_job leases a job whose toolchain this machine has, and `run`
// passes it to do_job (tasks.hpp). A job that fails or is cancelled returns to the queue through `put_back`.
// One more thread, in `renew_leases`, keeps the leases alive and cancels any job that has lost its lease.
//
// A result is stored only while its lease holds, and a dead worker's job is claimed again when its lease
// expires. Scores come before explanations: when every worker is busy, `give_way` cancels an explanation to
// make room for a submission that is waiting for its score.
#pragma once

#include <condition_variable>
#include <list>
#include <mutex>
#include <set>
#include <thread>

#include "server/course/model/installation.hpp"
#include "server/store/jobs.hpp"

namespace heapgrade::queue {

class WorkerPool {
 public:
  explicit WorkerPool(course::Installation& installation);
  ~WorkerPool() { stop(std::chrono::seconds(0)); }

  void start(unsigned workers);
  // Tells the workers that there is a new job. A job that is not announced is still found by polling.
  void wake();
  // Takes no more jobs, gives the running ones `grace` to finish, and puts the rest back in the queue.
  void stop(std::chrono::seconds grace);

 private:
  struct Running {
    store::Job job;
    std::stop_source cancel;
    bool only_explains = false;  // only the explanation is left, so the job may yield to a waiting score
  };

  void work();
  std::vector<std::string> toolchains();
  void run(const store::Job& job);
  void put_back(const store::Job& job, std::chrono::milliseconds pause, bool counts_as_attempt);
  void give_way();
  void renew_leases(const std::stop_token& stop);

  course::Installation& installation_;
  std::mutex mutex_;
  std::condition_variable_any changed_;
  std::list<Running> running_;
  std::set<std::string> foreign_toolchains_;  // toolchains that this machine lacks, already warned about
  std::vector<std::string> toolchains_;       // this machine's toolchains, as last checked
  size_t worker_count_ = 0;
  uint64_t wakes_ = 0;
  bool stopping_ = false;
  std::vector<std::jthread> workers_;
  std::jthread lease_keeper_;
};

}  // namespace heapgrade::queue
