#pragma once

#include <filesystem>
#include <optional>
#include <string>

namespace heapgrade {

struct ServiceOptions {
  std::filesystem::path data;
  std::optional<std::string> listen;  // none: workers only
  unsigned workers = 0;
};

// Serves and grades until SIGINT or SIGTERM, then shuts down cleanly. Call it before starting any thread.
void run_service(const ServiceOptions& options);

}  // namespace heapgrade
