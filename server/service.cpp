#include "server/service.hpp"

#include <spdlog/sinks/stdout_color_sinks.h>
#include <spdlog/spdlog.h>
#include <sys/resource.h>

#include <climits>
#include <csignal>
#include <locale>

#include "grader/base/text.hpp"
#include "grader/core/sandbox/tool_sandbox.hpp"
#include "grader/tools/doctor.hpp"

#include <malloc.h>
#include "grader/base/parallel.hpp"
#include "grader/core/submission/libarchive.hpp"
#include "server/http/server.hpp"
#include "server/lms/lms_sync.hpp"
#include "server/queue/worker_pool.hpp"
#include "server/request_router.hpp"

namespace heapgrade::server {
namespace {

constexpr std::chrono::seconds kGrace{5};

// Blocks SIGINT and SIGTERM. Every thread started afterwards inherits the mask, so only sigwait sees them.
sigset_t block_stop_signals() {
  sigset_t signals;
  sigemptyset(&signals);
  sigaddset(&signals, SIGINT);
  sigaddset(&signals, SIGTERM);
  pthread_sigmask(SIG_BLOCK, &signals, nullptr);
  return signals;
}

// Raises the soft limit on file descriptors, because the usual 1024 is too low for a whole class's
// connections.
void raise_descriptor_limit() {
  rlimit limit{};
  if (getrlimit(RLIMIT_NOFILE, &limit) < 0) return;
  limit.rlim_cur = std::max<rlim_t>(limit.rlim_cur, std::min<rlim_t>(limit.rlim_max, 16384));
  setrlimit(RLIMIT_NOFILE, &limit);
}

// Fills two caches in the libraries, and must be called before any thread starts. std::regex fills its cache
// without a lock, and ThreadSanitizer cannot see the lock that guards the time zone cache.
void fill_library_caches() {
  const auto& characters = std::use_facet<std::ctype<char>>(std::locale());
  for (int code = 0; code <= UCHAR_MAX; ++code) characters.narrow(static_cast<char>(code), 0);
  course::Calendar().iso(store::time_now());
}

}  // namespace

void run_service(const ServiceOptions& options) {
  fill_library_caches();
  const sigset_t stop_signals = block_stop_signals();
  std::signal(SIGPIPE, SIG_IGN);  // a closed log pipe must not end the service
  raise_descriptor_limit();
  // Limit malloc's arenas. Otherwise each handler thread keeps as much memory as it needed to list its
  // largest class of students.
  mallopt(M_ARENA_MAX, static_cast<int>(core_count()));
  load_library(kLibarchive);  // load it now, while descriptors are sure to be available
  spdlog::set_default_logger(spdlog::stderr_color_mt("heapgrade"));
  spdlog::set_pattern("%Y-%m-%dT%H:%M:%S.%e%z %^%l%$ %v");

  course::Installation installation(options.location);
  RequestRouter router(installation, options.proxy);
  std::optional<http::Server> server;
  if (options.listen) server.emplace(*options.listen);
  if (options.workers > 0) {
    tools::require_sandbox();
    ToolSandbox::sweep_abandoned();
  }
  queue::WorkerPool workers(installation);
  installation.database().listen([&](const std::string& topic) {
    if (topic == store::kJobsTopic) workers.wake();
    if (topic != store::kJobsTopic && server) server->wake(topic);
  });
  workers.start(options.workers);
  // Run the LMS sync only in a process that serves HTTP. When the sync calls an LMS, the LMS fetches our
  // public keys from this server.
  std::optional<lms::LmsSync> lms_sync;
  if (server) lms_sync.emplace(installation);
  if (server) {
    server->start(router.handler());
    spdlog::info("listening on http://{}", server->address());
  }
  spdlog::info("grading with {}", counted(options.workers, "worker"));

  int signal = 0;
  sigwait(&stop_signals, &signal);
  spdlog::info("stopping; unfinished submissions stay in the queue");
  if (server) server->stop_accepting();
  workers.stop(kGrace);
  if (server) server->stop();
  installation.database().listen({});
}

}  // namespace heapgrade::server
