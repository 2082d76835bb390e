// A background thread that reads rosters from each LMS and sends grades to it. No grading worker ever waits
// for this thread. Of all the processes that share a database, only one holds the duty to sync at a time.
#pragma once

#include <condition_variable>
#include <thread>
#include "server/lms/passback.hpp"

namespace heapgrade::lms {

class LmsSync {
 public:
  explicit LmsSync(course::Installation& installation);

 private:
  using Clock = std::chrono::steady_clock;

  // The state that is kept for one LMS course between rounds.
  struct Route {
    std::optional<LmsServices> services;
    Clock::time_point services_until;  // when `services` is rebuilt, to pick up a new signing key
    std::string activity;
    Clock::time_point scan_from;
    Clock::time_point scan_by;
    Clock::time_point paused_until;
    std::chrono::seconds pause{};
  };

  void run(const std::stop_token& stop);
  bool has_duty();
  // `round` and `send` return true if there may be more to send straight away.
  bool round(const std::stop_token& stop);
  bool send(const LmsCourse& link, Route& route, const std::stop_token& stop);
  bool scan(const LmsCourse& link, Route& route);

  course::Installation& installation_;
  std::string mark_;
  Clock::time_point renew_at_;
  std::map<std::string, Route> routes_;
  std::jthread thread_;
};

}  // namespace heapgrade::lms
