#include <fmt/core.h>
#include <unistd.h>

#include "server/store/postgres.hpp"
#include "tests/support/served.hpp"

namespace heapgrade::test {
namespace {

// PgBouncer in transaction mode, with few sessions, each of which is wiped after every transaction.
class Pooler : public Served {
 protected:
  void SetUp() override {
    const int port = free_port();
    const std::string direct = postgres.url();
    const std::string settings = scratch.write(
        "pgbouncer.ini",
        fmt::format(
            "[databases]\npostgres = host=127.0.0.1 port={} user=test\n[pgbouncer]\nlisten_addr = 127.0.0.1\n"
            "listen_port = {}\nunix_socket_dir =\nauth_type = any\npool_mode = "
            "transaction\ndefault_pool_size = 3\n"
            "server_reset_query_always = 1\n",
            std::stoi(direct.substr(direct.rfind(':') + 1)), port));
    run({"chmod", "-R", "a+rX", scratch.path()});
    Command command{"/usr/sbin/pgbouncer", settings};
    if (geteuid() == 0)
      command.insert(command.begin(), {"setpriv", "--pdeathsig", "KILL", "--reuid=postgres",
                                       "--regid=postgres", "--clear-groups"});
    pooler = std::make_unique<Process>(command);
    ASSERT_TRUE(eventually([&] { return pooler->err().find("process up") != std::string::npos; }))
        << pooler->err();
    where = {"--database", fmt::format("postgresql://test@127.0.0.1:{}/postgres", port)};
  }
  void TearDown() override { server.reset(); }

  PostgresServer postgres;
  std::unique_ptr<Process> pooler;
};

TEST_F(Pooler, ACourseRunsBehindItWithASeparateWorker) {
  must({"init"});
  must({"assignment", "add", "lab", "--lab", "boundary-tags"});
  const std::string student = add_user("student");
  start("0");
  const Process worker(heapgrade_command({"worker", where[0], where[1]}));
  for (int round = 0; round < 3; ++round) {
    const Answer answer =
        curl(student, "/api/v1/assignments/lab/submissions", {"-F", "file=@" + good_file()});
    ASSERT_EQ(answer.status, 201) << answer.body << server->err() << worker.err();
    EXPECT_EQ(answer.json()["score"], 100);
  }
  must({"backup", scratch.path("backup.db")});
  EXPECT_THAT(server->err() + worker.err(), Not(HasSubstr("the database failed")));
}

TEST_F(Pooler, EachTransactionStillWaitsForTheDiskAndNotForEver) {
  store::connect_postgres(postgres.url())->run_script("ALTER DATABASE postgres SET synchronous_commit = off");
  const auto connection = store::connect_postgres(where[1]);
  connection->begin(store::Transaction::durable);
  std::string settings;
  connection->execute(
      "SELECT current_setting('synchronous_commit') || ' ' || current_setting('lock_timeout') AS both", {},
      [&](const store::Row& row) { settings = row.text("both"); });
  EXPECT_EQ(settings, "on 10s");
}

}  // namespace
}  // namespace heapgrade::test
