// The built program, on a loopback port of its own, driven with curl.
#pragma once

#include <nlohmann/json.hpp>

#include "server/store/database.hpp"
#include "tests/support/grading.hpp"
#include "tests/support/process.hpp"

namespace heapgrade::test {

using Json = nlohmann::json;
using store::Connection;
using store::Database;
using store::Location;
using store::Row;

struct Answer {
  int status = 0;
  std::string headers;
  std::string body;

  Json json() const { return Json::parse(body); }
  // Of a problem document.
  std::string detail() const;
};

// Waits for `heapgrade serve` to say where it listens.
std::string url_of(const Process& server);

class Served : public testing::Test {
 protected:
  void SetUp() override { must({"init"}); }

  Finished staff(Command command) const;
  // The same, but it throws unless the command succeeds, and gives its output.
  std::string must(const Command& command) const;
  std::string add_user(const std::string& name, const std::string& role = "student") const;

  void start(const std::string& workers = "2", const Command& options = {});

  Command curl_command(const std::string& as, const std::string& path, const Command& options) const;
  static Answer answer_of(const Finished& curl);
  Answer curl(const std::string& as, const std::string& path, const Command& options = {}) const;
  // Waits until the queue is empty.
  void drain() const;

  // Solutions to boundary-tags, which is quick to grade.
  static std::string good_file();
  std::string bad_file() const;

  Scratch scratch;
  Command where{"--data", scratch.path("data")};
  Command launcher;  // what `start` runs the server with, such as prlimit
  std::unique_ptr<Process> server;
  std::string url;
};

// A PostgreSQL server of the test's own, on a loopback port. It ends with the object.
class PostgresServer {
 public:
  PostgresServer();
  PostgresServer(const PostgresServer&) = delete;
  ~PostgresServer() { stop(); }

  void start();
  void stop() noexcept;
  std::string url() const;

 private:
  Command as_owner(const std::string& program, const Command& arguments) const;

  Scratch folder_;
  int port_;
  std::unique_ptr<Process> process_;
};

// One that nothing is listening on just now.
int free_port();

}  // namespace heapgrade::test
