#include "tests/support/served.hpp"

#include <fmt/core.h>
#include <netinet/in.h>
#include <sys/socket.h>
#include <unistd.h>

#include <csignal>

namespace heapgrade::test {

namespace fs = std::filesystem;

std::string Answer::detail() const {
  return headers.find("application/problem+json") == std::string::npos ? "(not a problem)"
                                                                       : json().value("detail", "");
}

std::string url_of(const Process& server) {
  if (!eventually([&] { return server.err().find("grading with") != std::string::npos; }))
    throw std::runtime_error("the server did not start: " + server.err());
  const std::string log = server.err();
  std::string_view rest = std::string_view(log).substr(log.find("http://127.0.0.1:"));
  return std::string(take_until(rest, '\n'));
}

Finished Served::staff(Command command) const {
  command.insert(command.end(), where.begin(), where.end());
  return heapgrade(command);
}

std::string Served::must(const Command& command) const {
  const Finished finished = staff(command);
  if (finished.status != 0) throw std::runtime_error(join(command, " ") + ": " + finished.err);
  return std::string(trim(finished.out));
}

std::string Served::add_user(const std::string& name, const std::string& role) const {
  return must({"user", "add", name, "--role", role});
}

void Served::start(const std::string& workers, const Command& options) {
  Command command{"serve", "--listen", "127.0.0.1:0", "--workers", workers};
  command.insert(command.end(), where.begin(), where.end());
  command.insert(command.end(), options.begin(), options.end());
  command = heapgrade_command(command);
  command.insert(command.begin(), launcher.begin(), launcher.end());
  server = std::make_unique<Process>(command);
  url = url_of(*server);
}

Command Served::curl_command(const std::string& as, const std::string& path, const Command& options) const {
  Command command{"curl", "-sS", "--noproxy", "*", "--max-time", "120", "-D", "/dev/stderr", url + path};
  if (!as.empty()) command.insert(command.end(), {"-H", "Authorization: Bearer " + as});
  command.insert(command.end(), options.begin(), options.end());
  return command;
}

Answer Served::answer_of(const Finished& curl) {
  const size_t line = curl.err.rfind("HTTP/1.1 ");
  return {line == std::string::npos ? 0 : std::stoi(curl.err.substr(line + 9)), curl.err, curl.out};
}

Answer Served::curl(const std::string& as, const std::string& path, const Command& options) const {
  return answer_of(run(curl_command(as, path, options)));
}

void Served::drain() const {
  if (!eventually([&] { return Json::parse(must({"queue", "--format", "json"}))["lanes"].empty(); }))
    throw std::runtime_error("the queue did not empty");
}

std::string Served::good_file() {
  return source_path("allocators/boundary-tags/reference/stgalloc.c");
}

std::string Served::bad_file() const {
  return scratch.write("bad/stgalloc.c", source_file("tests/faulty/dump_mismatch.c"));
}

int free_port() {
  const auto probe = Descriptor::checked(socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0), "making a socket");
  sockaddr_in address{.sin_family = AF_INET, .sin_addr = {htonl(INADDR_LOOPBACK)}};
  socklen_t size = sizeof address;
  auto* generic = reinterpret_cast<sockaddr*>(&address);
  if (bind(probe.get(), generic, size) < 0 || getsockname(probe.get(), generic, &size) < 0)
    throw_errno("finding a port");
  return ntohs(address.sin_port);
}

// PostgreSQL refuses to run as root.
Command PostgresServer::as_owner(const std::string& program, const Command& arguments) const {
  Command command{"setpriv", "--pdeathsig", "QUIT"};
  if (geteuid() == 0)
    command.insert(command.end(), {"--reuid=postgres", "--regid=postgres", "--clear-groups"});
  const fs::path newest =
      std::ranges::max(std::vector<fs::path>(fs::directory_iterator("/usr/lib/postgresql"), {}));
  command.insert(command.end(), {"env", "-C", folder_.path(), newest / "bin" / program});
  command.insert(command.end(), arguments.begin(), arguments.end());
  return command;
}

PostgresServer::PostgresServer() : port_(free_port()) {
  if (geteuid() == 0) run({"chown", "postgres", folder_.path()});
  const Finished made = run(as_owner("initdb", {"-D", folder_.path("data"), "-U", "test", "-A", "trust", "-E",
                                                "UTF8", "--no-locale", "--no-sync"}));
  if (made.status != 0) throw std::runtime_error("initdb: " + made.err);
  start();
}

void PostgresServer::start() {
  process_ = std::make_unique<Process>(as_owner(
      "postgres", {"-D", folder_.path("data"), "-h", "127.0.0.1", "-p", std::to_string(port_), "-k", ""}));
  if (!eventually([&] { return process_->err().find("ready to accept connections") != std::string::npos; }))
    throw std::runtime_error("PostgreSQL did not start: " + process_->err());
}

void PostgresServer::stop() noexcept {
  try {
    if (!process_) return;
    process_->signal(SIGINT);
    process_->wait();
  } catch (const std::exception& error) {
    ADD_FAILURE() << error.what();
  }
  process_.reset();
}

std::string PostgresServer::url() const {
  return fmt::format("postgresql://test@127.0.0.1:{}/postgres", port_);
}

}  // namespace heapgrade::test
