// A thread that keeps each LMS up to date: it reads rosters and sends grades. No worker ever waits for it. Of
// all the processes on one database, one has this duty at a time.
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

  // What is remembered of one LMS course between rounds.
  struct Route {
    std::optional<LmsServices> services;
    Clock::time_point services_until;  // so that a new key is taken up
    std::string activity;
    Clock::time_point scan_from;
    Clock::time_point scan_by;
    Clock::time_point paused_until;
    std::chrono::seconds pause{};
  };

  void run(const std::stop_token& stop);
  bool has_duty();
  // These return whether there may be more to do at once.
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
