#include "server/operations/status.hpp"

#include <fmt/core.h>

namespace heapgrade::operations {
namespace {

constexpr int64_t kStalledSeconds = 30;

std::vector<LaneView> lanes_of(course::Course& course) {
  const store::Time now = store::time_now();
  std::vector<LaneView> lanes;
  for (const store::Row& row : course.database().read("queue_lengths", {now, course.id()})) {
    lanes.push_back({.assignment = row.text("name"),
                     .lane = static_cast<store::Lane>(row.integer("lane")),
                     .waiting = row.integer("jobs") - row.integer("running"),
                     .running = row.integer("running"),
                     .oldest_seconds = (now - row.time("oldest")) / std::chrono::seconds(1),
                     .toolchain = row.text("toolchain")});
  }
  return lanes;
}

}  // namespace

File get_health(const Call& call, const Nothing& /*request*/) {
  call.course.secret_seed();  // throws if the database does not answer
  return {.media_type = "text/plain; charset=utf-8", .content = "ok\n"};
}

ApiDocument get_openapi(const Call& /*call*/, const Nothing& /*request*/) {
  return {};
}

Metrics get_metrics(const Call& call, const Nothing& /*request*/) {
  Metrics metrics{lanes_of(call.course)};
  for (const store::Row& row : call.database().read("status_counts", {call.course.id()}))
    metrics.submissions[row.text("status")] = row.integer("submissions");
  return metrics;
}

QueueView get_queue(const Call& call, const Nothing& /*request*/) {
  QueueView queue{lanes_of(call.course)};
  if (std::ranges::any_of(queue.lanes, [](const LaneView& lane) { return lane.running != 0; })) return queue;
  for (const LaneView& lane : queue.lanes) {
    if (lane.oldest_seconds < kStalledSeconds) continue;
    queue.warnings.push_back(fmt::format(
        "Nothing is grading {}. It needs a worker with {}, or to adopt the toolchain that its workers have.",
        lane.assignment, lane.toolchain));
  }
  return queue;
}

}  // namespace heapgrade::operations
