#pragma once

#include <optional>
#include <string>

#include "server/store/database.hpp"
#include "server/web/site.hpp"

namespace heapgrade::server {

struct ServiceOptions {
  store::Location location;
  std::optional<std::string> listen;  // none: workers only
  unsigned workers = 0;
  web::ProxyOptions proxy;
};

// Serves and grades until SIGINT or SIGTERM, then shuts down cleanly. Call it before starting any thread.
void run_service(const ServiceOptions& options);

}  // namespace heapgrade::server
