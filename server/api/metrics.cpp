#include "server/api/metrics.hpp"

#include <fmt/core.h>

#include <array>
#include <map>
#include <mutex>
#include "server/operations/status.hpp"

namespace heapgrade::api {
namespace {

constexpr std::array kBounds{0.005, 0.025, 0.1, 0.25, 1.0, 5.0, 30.0};

struct Traffic {
  std::mutex mutex;
  std::map<unsigned, uint64_t> by_status;
  std::array<uint64_t, kBounds.size()> within{};
  uint64_t count = 0;
  double seconds = 0;
} traffic;

std::string traffic_metrics() {
  const std::scoped_lock lock(traffic.mutex);
  std::string text = "# TYPE heapgrade_http_responses_total counter\n";
  for (const auto& [status, count] : traffic.by_status)
    text += fmt::format("heapgrade_http_responses_total{{code=\"{}\"}} {}\n", status, count);
  text += "# TYPE heapgrade_http_response_seconds histogram\n";
  for (size_t i = 0; i < kBounds.size(); ++i)
    text += fmt::format("heapgrade_http_response_seconds_bucket{{le=\"{}\"}} {}\n", kBounds.at(i),
                        traffic.within.at(i));
  return text + fmt::format(
                    "heapgrade_http_response_seconds_bucket{{le=\"+Inf\"}} {0}\n"
                    "heapgrade_http_response_seconds_sum {1}\nheapgrade_http_response_seconds_count {0}\n",
                    traffic.count, traffic.seconds);
}

// Writes one Prometheus gauge for each lane (priority level) of the job queue. `together` combines the
// figures of the lane's assignments.
std::string queue_gauge(const operations::Metrics& metrics, int64_t operations::LaneView::* measure,
                        const std::function<int64_t(int64_t, int64_t)>& together) {
  const std::string name = std::string("heapgrade_queue_") + member_name(measure);
  std::string text = fmt::format("# TYPE {} gauge\n", name);
  for (const store::Lane lane : store::kLanes) {
    int64_t value = 0;
    for (const operations::LaneView& each : metrics.lanes)
      value = each.lane == lane ? together(value, each.*measure) : value;
    text += fmt::format("{}{{lane=\"{}\"}} {}\n", name, name_of(lane), value);
  }
  return text;
}

}  // namespace

void count_response(unsigned status, std::chrono::nanoseconds taken) {
  const double seconds = std::chrono::duration<double>(taken).count();
  const std::scoped_lock lock(traffic.mutex);
  ++traffic.by_status[status];
  ++traffic.count;
  traffic.seconds += seconds;
  for (size_t i = 0; i < kBounds.size(); ++i) traffic.within.at(i) += seconds <= kBounds.at(i) ? 1 : 0;
}

std::string for_prometheus(const operations::Metrics& metrics) {
  std::string text = queue_gauge(metrics, &operations::LaneView::waiting, std::plus());
  text += queue_gauge(metrics, &operations::LaneView::running, std::plus());
  text += queue_gauge(metrics, &operations::LaneView::oldest_seconds, std::ranges::max);
  text += "# TYPE heapgrade_submissions gauge\n";
  for (const auto& [status, count] : metrics.submissions)
    text += fmt::format("heapgrade_submissions{{status=\"{}\"}} {}\n", status, count);
  return text + traffic_metrics();
}

}  // namespace heapgrade::api
