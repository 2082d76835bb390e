// How the service is doing, and what has been done to the course.
#include <fmt/core.h>

#include <array>

#include "server/api/call.hpp"
#include "server/api/traffic.hpp"

namespace heapgrade::api {
namespace {

constexpr std::array kLaneNames{"live", "batch", "regrade"};

Answer get_health(const Call& call) {
  call.database().read("secret_seed");  // throws if the database does not answer
  return http::Response{200, "text/plain; charset=utf-8", "ok\n"};
}

Answer get_openapi(const Call& /*call*/) {
  return http::Response{200, "application/json", openapi_document()};
}

Json queue_json(const Call& call) {
  const Time now = time_now();
  Json lanes = Json::array();
  for (const Row& row : call.database().read("queue_lengths", {now})) {
    lanes.push_back({{"assignment", row.text(0)},
                     {"lane", kLaneNames.at(static_cast<size_t>(row.integer(2)))},
                     {"waiting", row.integer(3) - row.integer(4)},
                     {"running", row.integer(4)},
                     {"oldest_seconds", (now.time_since_epoch().count() - row.integer(5)) / 1000},
                     {"toolchain", row.text(1)}});
  }
  return lanes;
}

Answer get_queue(const Call& call) {
  Json json{{"lanes", queue_json(call)}, {"warnings", Json::array()}};
  const auto is_running = [](const Json& lane) { return lane["running"] != 0; };
  for (const Json& lane : json["lanes"]) {
    if (lane["oldest_seconds"] < 30 || std::ranges::any_of(json["lanes"], is_running)) continue;
    json["warnings"].push_back(fmt::format(
        "Nothing is grading {}. It needs a worker with {}, or to adopt the toolchain that its workers have.",
        lane["assignment"].get<std::string>(), lane["toolchain"].get<std::string>()));
  }
  return call.answer(json);
}

Answer get_metrics(const Call& call) {
  std::string page;
  const Json lanes = queue_json(call);
  for (const char* measure : {"waiting", "running", "oldest_seconds"}) {
    page += fmt::format("# TYPE heapgrade_queue_{} gauge\n", measure);
    for (const char* name : kLaneNames) {
      int64_t value = 0;
      for (const Json& lane : lanes) {
        const int64_t own = lane["lane"] == name ? lane[measure].get<int64_t>() : 0;
        value = std::string_view(measure) == "oldest_seconds" ? std::max(value, own) : value + own;
      }
      page += fmt::format("heapgrade_queue_{}{{lane=\"{}\"}} {}\n", measure, name, value);
    }
  }
  page += "# TYPE heapgrade_submissions gauge\n";
  for (const Row& row : call.database().read("status_counts"))
    page += fmt::format("heapgrade_submissions{{status=\"{}\"}} {}\n", row.text(0), row.integer(1));
  return http::Response{200, "text/plain; version=0.0.4; charset=utf-8", page + traffic_metrics()};
}

Answer list_audit(const Call& call) {
  const Calendar calendar = call.course.rules().calendar;
  const std::string user =
      call.text("user").empty() ? "" : user_called(call.database(), call.text("user")).name;
  Json items = Json::array();
  std::vector<int64_t> ids;
  for (const Row& row : call.database().read("audit_page", {call.page_start(), call.text("assignment"), user,
                                                            static_cast<int64_t>(call.page_size() + 1)})) {
    Time at;
    row.into(ids.emplace_back(), at);
    items.push_back({{"at", calendar.iso(at)},
                     {"actor", row.text(2)},
                     {"action", row.text(3)},
                     {"assignment", row.text(4)},
                     {"user", row.text(5)},
                     {"detail", row.text(6)}});
  }
  return call.page_by_id(std::move(items), ids);
}

}  // namespace

std::vector<Operation> status_operations() {
  return {
      {"health.get", "GET", "/healthz", Access::anyone, "Answer 200 when the database does", "text/plain",
       get_health},
      {"openapi.get", "GET", "/api/v1/openapi.json", Access::anyone, "Describe this API", "OpenApi",
       get_openapi},
      {"metrics.get", "GET", "/metrics", Access::monitor, "Give metrics for Prometheus", "text/plain",
       get_metrics},
      {"queue.get", "GET", "/api/v1/queue", Access::ta, "Show what is waiting and running", "Queue",
       get_queue},
      {"audit.list", "GET", "/api/v1/audit", Access::ta,
       "List changes to grades, deadlines and users, the newest first", "Page<Change>", list_audit,
       paged({{"assignment", "Only this assignment's"}, {"user", "Only those that concern this user"}})},
  };
}

}  // namespace heapgrade::api
