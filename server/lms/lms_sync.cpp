#include "server/lms/lms_sync.hpp"

#include <fmt/core.h>
#include <spdlog/spdlog.h>
#include "grader/base/digest.hpp"
#include "grader/base/text.hpp"
#include "server/lms/identities.hpp"

namespace heapgrade::lms {
namespace {

using namespace std::chrono_literals;

constexpr auto kDutyTime = 5s;
constexpr auto kRoundInterval = 1s;
constexpr auto kTurnTime = 2s;       // how long one LMS course may send before the next has a turn
constexpr auto kScanInterval = 60s;  // rescan even if nothing changed: time alone can release grades
constexpr int kRestAfterScan = 10;   // rest this many times a scan's length, so no class can hog a core

}  // namespace

LmsSync::LmsSync(course::Installation& installation)
    : installation_(installation),
      mark_(random_hex(16)),
      thread_([this](const std::stop_token& stop) { run(stop); }) {}

void LmsSync::run(const std::stop_token& stop) {
  std::mutex mutex;
  std::condition_variable_any never;
  while (!stop.stop_requested()) {
    try {
      if (round(stop)) continue;
    } catch (const std::exception& error) {
      spdlog::error("keeping an LMS up to date: {}", printable(error.what()));
    }
    std::unique_lock lock(mutex);
    never.wait_for(lock, stop, kRoundInterval, [] { return false; });
  }
}

bool LmsSync::has_duty() {
  if (Clock::now() < renew_at_) return true;
  bool held = false;
  installation_.database().write(
      [&](store::Connection& connection) {
        held = !connection
                    .run("hold_duty",
                         {std::string("courier"), mark_, store::time_now(), store::time_now() + kDutyTime})
                    .empty();
      },
      store::Transaction::unsynced);
  if (held) renew_at_ = Clock::now() + kRoundInterval;
  return held;
}

bool LmsSync::round(const std::stop_token& stop) {
  bool has_more = false;
  for (const LmsCourse& link : lms_courses_of(installation_.database(), 0)) {
    if (stop.stop_requested() || !has_duty()) return false;
    try {
      if (link.sync_at <= store::time_now())
        sync_lms_course(installation_.course(link.course_id), link, {"(LMS)", "lms.sync"}, {}, stop);
    } catch (const InputError& error) {
      spdlog::warn("the roster of {}: {}", link.title, printable(error.what()));
    }
    Route& route = routes_[link.id];
    if (scan(link, route) && Clock::now() >= route.paused_until)
      has_more = send(link, route, stop) || has_more;
  }
  return has_more;
}

// Queues the grades that need sending, if a scan is due. Returns false if staff have changed something that
// the queue does not reflect yet, such as the release of grades.
bool LmsSync::scan(const LmsCourse& link, Route& route) {
  const store::Row row = installation_.database().read("course_activity", {link.course_id, link.id}).at(0);
  const std::string changes = fmt::format("{} ", row.integer("changes"));
  const std::string activity =
      changes + fmt::format("{} {} {} {}", row.integer("submissions"), row.integer("jobs"),
                            row.integer("lms_columns"), row.integer("members"));
  const auto started = Clock::now();
  if (started < route.scan_from || (activity == route.activity && started < route.scan_by))
    return route.activity.starts_with(changes);
  queue_passbacks(installation_.course(link.course_id), link);
  route.activity = activity;
  route.scan_from = Clock::now() + kRestAfterScan * (Clock::now() - started);
  route.scan_by = started + kScanInterval;
  return true;
}

bool LmsSync::send(const LmsCourse& link, Route& route, const std::stop_token& stop) {
  store::Database& database = installation_.database();
  const auto platform = platform_called(database, link.platform_id);
  if (!route.services || Clock::now() > route.services_until || platform != route.services->platform()) {
    route.services.emplace(platform, signing_key(database), stop);
    route.services_until = Clock::now() + 10min;
  }
  try {
    for (const auto end = Clock::now() + kTurnTime;
         Clock::now() < end && !stop.stop_requested() && has_duty(); route.pause = {}) {
      if (!send_next_passback(database, link, *route.services)) return false;
    }
    return true;
  } catch (const InputError& error) {
    const auto* remote = dynamic_cast<const RemoteError*>(&error);
    route.pause = std::clamp<std::chrono::seconds>(route.pause * 2, 1s, 5min);
    route.paused_until = Clock::now() + std::max(route.pause, remote != nullptr ? remote->retry_after : 0s);
    if (remote == nullptr || !remote->is_throttled) route.services.reset();
    database.write(
        [&](store::Connection& connection) {
          connection.run("explain_waiting_passbacks", {link.id, std::string(error.what())});
        },
        store::Transaction::unsynced);
    return false;
  }
}

}  // namespace heapgrade::lms
