#pragma once

#include <condition_variable>
#include <list>
#include <mutex>
#include <set>
#include <thread>

#include "server/course/model/installation.hpp"
#include "server/store/jobs.hpp"

namespace heapgrade::queue {

// Threads that take jobs from the queue and do them, and one more that keeps their leases alive.
class WorkerPool {
 public:
  explicit WorkerPool(course::Installation& installation);
  ~WorkerPool() { stop(std::chrono::seconds(0)); }

  void start(unsigned workers);
  // Says that there is a new job. One that is not announced is found by polling.
  void wake();
  // Takes no more jobs, gives the running ones `grace` to finish, and puts the rest back in the queue.
  void stop(std::chrono::seconds grace);

 private:
  struct Running {
    store::Job job;
    std::stop_source cancel;
    bool only_explains = false;  // so it gives way to any score that would otherwise wait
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
  std::set<std::string> foreign_toolchains_;  // those that have been warned of
  std::vector<std::string> toolchains_;       // as last seen
  size_t worker_count_ = 0;
  uint64_t wakes_ = 0;
  bool stopping_ = false;
  std::vector<std::jthread> workers_;
  std::jthread lease_keeper_;
};

}  // namespace heapgrade::queue
