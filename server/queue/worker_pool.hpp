#pragma once

#include <condition_variable>
#include <functional>
#include <list>
#include <mutex>
#include <thread>

#include "server/course/course.hpp"
#include "server/store/jobs.hpp"

namespace heapgrade {

// Threads that take jobs from the queue and grade them, and one more that keeps their leases alive.
class WorkerPool {
 public:
  // `on_result` is called, from a worker's thread, with the id of each submission that gets its result.
  WorkerPool(Course& course, unsigned workers, std::function<void(const std::string&)> on_result);
  ~WorkerPool() { stop(std::chrono::seconds(0)); }

  // Says that there is a new job. Those added by other processes are found by polling.
  void wake();
  // Takes no more jobs, gives the running ones `grace` to finish, and puts the rest back in the queue.
  void stop(std::chrono::seconds grace);

 private:
  struct Running {
    Job job;
    std::stop_source cancel;
  };

  void work();
  void run(const Job& job);
  void grade_and_record(const Job& job, const std::stop_token& cancel, unsigned threads);
  void renew_leases(const std::stop_token& stop);

  Course& course_;
  std::function<void(const std::string&)> on_result_;
  std::mutex mutex_;
  std::condition_variable_any changed_;
  std::list<Running> running_;
  uint64_t wakes_ = 0;
  bool stopping_ = false;
  std::vector<std::jthread> workers_;
  std::jthread lease_keeper_;
};

}  // namespace heapgrade
