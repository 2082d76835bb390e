// The long-running process behind `heapgrade serve` and `heapgrade worker`.
//
// run_service opens the course::Installation (the courses in one database) and starts a queue::WorkerPool to
// grade submissions. Given an address to listen on, it also starts lms::LmsSync, and an http::Server that
// passes requests to the RequestRouter. Notifications from the database wake the workers when a job is
// queued, and wake waiting requests when their result is ready. On a stop signal, the service stops accepting
// connections and gives running jobs a few seconds to finish. Unfinished jobs stay in the queue.
#pragma once

#include <optional>
#include <string>

#include "server/store/database.hpp"
#include "server/web/site.hpp"

namespace heapgrade::server {

struct ServiceOptions {
  store::Location location;
  std::optional<std::string> listen;  // the address to listen on; without one, only the workers run
  unsigned workers = 0;
  web::ProxyOptions proxy;
};

// Serves and grades until SIGINT or SIGTERM, then shuts down cleanly. Call it before starting any thread.
void run_service(const ServiceOptions& options);

}  // namespace heapgrade::server
