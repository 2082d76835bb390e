// Operations that report on the service itself: its health, metrics, queue and API description.
#pragma once

#include "server/operations/call.hpp"
#include "server/store/jobs.hpp"

namespace heapgrade::operations {

struct LaneView {
  std::string assignment;
  store::Lane lane = store::Lane::live;
  int64_t waiting = 0;
  int64_t running = 0;
  int64_t oldest_seconds = 0;
  std::string toolchain;
};
HEAPGRADE_DESCRIBE_AS("Lane", LaneView, assignment, lane, waiting, running, oldest_seconds, toolchain);

struct QueueView {
  std::vector<LaneView> lanes;
  std::vector<std::string> warnings;
};
HEAPGRADE_DESCRIBE_AS("Queue", QueueView, lanes, warnings);

struct Metrics {
  std::vector<LaneView> lanes;
  std::map<std::string, int64_t> submissions;  // the number of submissions with each status
};

// A placeholder for the OpenAPI document. Only the HTTP layer (server/api) can write the real one.
struct ApiDocument {
  std::string openapi;
  Settings info;
  Settings paths;
  Settings components;
};
HEAPGRADE_DESCRIBE_AS("OpenApi", ApiDocument, openapi, info, paths, components);

File get_health(const Call& call, const Nothing& request);
ApiDocument get_openapi(const Call& call, const Nothing& request);
Metrics get_metrics(const Call& call, const Nothing& request);
QueueView get_queue(const Call& call, const Nothing& request);

}  // namespace heapgrade::operations
