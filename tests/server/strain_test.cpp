// A server short of time, descriptors or disk. It must say so, acknowledge only what it stored, and recover.
#include <fmt/core.h>
#include <sys/resource.h>

#include "grader/core/submission/submission.hpp"
#include "tests/support/client.hpp"
#include "tests/support/served.hpp"

namespace heapgrade::test {
namespace {

namespace fs = std::filesystem;
using namespace std::chrono_literals;
using testing::AllOf;
using testing::StartsWith;

const std::string kPostSubmission = "POST /api/v1/assignments/lab/submissions";

auto has_status(int status, const std::string& words = "") {
  return AllOf(StartsWith(fmt::format("HTTP/1.1 {} ", status)), HasSubstr(words));
}

Json json_in(const std::string& response) {
  return Json::parse(response.substr(response.find("\r\n\r\n")));
}

class Strain : public Served {
 protected:
  void SetUp() override {
    Served::SetUp();
    must({"assignment", "add", "lab", "--lab", "boundary-tags"});
    token = add_user("student");
    if (!kSanitized) launcher = {"prlimit", "--data=1073741824", "--cpu=120"};
  }

  // A good solution of this size, unlike any other.
  std::string solution(size_t bytes = 20'000) {
    std::string text = fmt::format("{}\n// {}", read_file(good_file(), 1 << 20), ++made);
    text.resize(bytes, '\n');
    return text;
  }
  Json score_of(const std::string& response) const {
    return json_in(exchange(url, "GET /api/v1/submissions/" + json_in(response).value("id", "") + "?wait=100",
                            token))["score"];
  }
  size_t stored() const {
    return json_in(exchange(url, "GET /api/v1/assignments/lab/submissions", token))["items"].size();
  }
  void expect_service() {
    EXPECT_EQ(json_in(exchange(url, kPostSubmission, token, solution()))["score"], 100);
  }

  // More often than a submission is tried before it is set aside.
  bool fails_six_times(const std::string& because) const {
    return eventually([&] {
      const std::string log = server->err();
      int count = 0;
      for (std::string_view rest = log; !rest.empty();) {
        const std::string_view line = take_until(rest, '\n');
        count += line.find("job 1, attempt") != std::string::npos && line.find(because) != std::string::npos
                     ? 1
                     : 0;
      }
      return count >= 6;
    });
  }

  static std::vector<Client> idle_clients(const std::string& to, size_t count) {
    rlimit limit{};
    getrlimit(RLIMIT_NOFILE, &limit);
    limit.rlim_cur = std::max<rlim_t>(limit.rlim_cur, count + 100);
    setrlimit(RLIMIT_NOFILE, &limit);
    std::vector<Client> clients;
    while (clients.size() < count) clients.emplace_back(to);
    return clients;
  }

  // Runs what follows it with a 16 MiB disk of its own at `folder`, holding a copy of the course.
  Command on_small_disk(const std::string& folder) const {
    fs::permissions(scratch.path(), fs::perms::others_exec, fs::perm_options::add);
    fs::create_directory(folder);
    Command command{"unshare", "--mount"};
    if (geteuid() != 0) command.insert(command.end(), {"--map-current-user", "--keep-caps"});
    command.insert(
        command.end(),
        {"sh", "-ec", R"(mount -t tmpfs -o size=16m none "$0"; cp -r "$0/../data" "$0"; exec "$@")", folder});
    return command;
  }
  bool has_small_disks() const {
    Command probe = on_small_disk(scratch.path("probe"));
    probe.emplace_back("true");
    return run(probe).status == 0;
  }

  std::string token;
  int made = 0;
};

TEST_F(Strain, AStalledClientIsToldSoAndASlowSteadyOneIsServed) {
  start();
  const Client silent(url);
  const Client in_headers(url);
  const Client in_body(url);
  const Client dripping(url);
  const Client steady(url);
  constexpr size_t kPiece = 16384;
  const std::string body = solution(34 * kPiece);
  in_headers.send(kPostSubmission + " HTTP/1.1\r\nHost:");
  for (const Client* client : {&in_body, &dripping, &steady})
    client->send(request_head(kPostSubmission, token, body.size()));
  expect_service();
  for (size_t sent = 0; sent < body.size(); sent += kPiece) {
    std::this_thread::sleep_for(1s);
    steady.send(body.substr(sent, kPiece));
    if (sent < 28 * kPiece) dripping.send(" ");
  }
  EXPECT_THAT(steady.receive(), has_status(201));
  EXPECT_EQ(silent.receive(), "");
  for (const Client* client : {&in_headers, &in_body, &dripping})
    EXPECT_THAT(client->receive(), has_status(408, "Nothing was stored"));
  EXPECT_EQ(stored(), 2);
}

TEST_F(Strain, AHalfClosedClientGetsItsAnswerAndHalfABodyIsNotStored) {
  start();
  const std::string body = solution();
  for (const size_t sent : {body.size() - 1, body.size()}) {
    const Client client(url);
    client.send(request_head(kPostSubmission, token, body.size()) + body.substr(0, sent));
    client.finish_sending();
    EXPECT_THAT(client.receive(),
                sent == body.size() ? has_status(201) : has_status(400, "Nothing was stored"));
  }
  EXPECT_EQ(stored(), 1);
}

TEST_F(Strain, RequestsAreTakenUpToEachLimitAndNoFurther) {
  const std::string staff = add_user("teacher", "instructor");
  start();
  const auto with_headers_of = [&](size_t bytes) {
    std::string head = "GET /healthz HTTP/1.1\r\nConnection: close\r\nX: ";
    head.resize(bytes - 4, 'x');
    const Client client(url);
    client.send(head + "\r\n\r\n");
    return client.receive();
  };
  EXPECT_THAT(with_headers_of(16384), has_status(200));
  EXPECT_THAT(with_headers_of(16385), has_status(431, "16 KiB"));

  // With none of the body sent, only its length can be at fault.
  const auto announcing = [&](const std::string& line, size_t bytes) {
    const Client client(url);
    client.send(request_head(line, staff, bytes));
    client.finish_sending();
    return client.receive();
  };
  const std::string batch = "POST /api/v1/assignments/lab/batches";
  for (const auto& [line, mib] : {std::pair<std::string, size_t>{kPostSubmission, 16},
                                  {"POST /api/v1/roster", 8},
                                  {batch, 256},
                                  {"POST /api/v1/assignments", 256},
                                  {"POST /api/v1/users", 0}}) {
    EXPECT_THAT(announcing(line, (mib << 20) + 65536), has_status(400, "not complete")) << line;
    EXPECT_THAT(announcing(line, (mib << 20) + 65537),
                has_status(413, mib == 0 ? "64 KiB" : fmt::format("{} MiB", mib)))
        << line;
  }
  const auto with_field_of = [&](size_t bytes) {
    return curl(
        token, "/api/v1/assignments/lab/submissions",
        {"-F", "file=@" + good_file(), "-F", "filename=<" + scratch.write("field", std::string(bytes, 'x'))});
  };
  EXPECT_EQ(with_field_of(256 << 10).status, 201);
  EXPECT_THAT(with_field_of((256 << 10) + 1).detail(), HasSubstr("256 KiB"));

  {
    // The two race for the budget, so try until the large one has won.
    std::optional<Client> large;
    EXPECT_TRUE(eventually([&] {
      large.emplace(url).send(request_head(batch, staff, size_t{256} << 20));
      std::this_thread::sleep_for(100ms);
      return announcing(batch, (64 << 20) + 1).starts_with("HTTP/1.1 503 ");
    }));
    EXPECT_THAT(announcing(batch, 64 << 20), has_status(400, "not complete"));
    expect_service();
  }
  EXPECT_TRUE(eventually([&] { return announcing(batch, 256 << 20).starts_with("HTTP/1.1 400 "); }));

  const Client endless(url);
  endless.send(replace_once(request_head(kPostSubmission, token, 0), "Content-Length: 0",
                            "Transfer-Encoding: chunked") +
               "1;" + std::string(1 << 17, 'x'));
  EXPECT_THAT(endless.receive(), has_status(400, "buffer overflow"));
}

TEST_F(Strain, TwoThousandIdleConnectionsKeepNobodyOutAndLeaveNothing) {
  start();
  expect_service();
  const Footprint before = footprint_of(*server);
  {
    const std::vector<Client> idle = idle_clients(url, 2000);
    expect_service();
    EXPECT_GE(footprint_of(*server).descriptors, 2000);
    idle.front().send(request_head("GET /healthz", "", 0));
    EXPECT_THAT(idle.front().receive(), has_status(200));
  }
  EXPECT_TRUE(eventually([&] { return footprint_of(*server).descriptors <= before.descriptors + 10; }));
  EXPECT_EQ(footprint_of(*server).children, 0);
}

TEST_F(Strain, IdleConnectionsGiveWayBeforeDescriptorsRunOut) {
  launcher.insert(launcher.end(), {"prlimit", "--nofile=400"});
  start();
  const std::vector<Client> idle = idle_clients(url, 600);
  expect_service();
  EXPECT_THAT(idle[300].receive(), has_status(503, "too many connections"));
  idle[320].send(request_head("GET /healthz", "", 0));
  EXPECT_THAT(idle[320].receive(), has_status(200));
}

TEST_F(Strain, WithNoDescriptorsLeftASubmissionWaitsAndIsThenGraded) {
  if (kSanitized) GTEST_SKIP() << "a sanitiser needs descriptors of its own";
  start("1");
  ASSERT_EQ(stored(), 0);
  rlimit plenty{};
  ASSERT_EQ(prlimit(server->id(), RLIMIT_NOFILE, nullptr, &plenty), 0);
  const rlimit none{3, plenty.rlim_max};
  const rlimit few{footprint_of(*server).descriptors + 5, plenty.rlim_max};

  ASSERT_EQ(prlimit(server->id(), RLIMIT_NOFILE, &none, nullptr), 0);
  const Client client(url);
  const std::string body = solution();
  client.send(request_head(kPostSubmission + "?wait=0", token, body.size()) + body);
  EXPECT_TRUE(eventually([&] {
    return server->err().find("accepting a connection: Too many open files") != std::string::npos;
  }));

  ASSERT_EQ(prlimit(server->id(), RLIMIT_NOFILE, &few, nullptr), 0);
  const std::string acknowledged = client.receive();
  ASSERT_THAT(acknowledged, has_status(202));
  EXPECT_TRUE(fails_six_times("")) << server->err();

  ASSERT_EQ(prlimit(server->id(), RLIMIT_NOFILE, &plenty, nullptr), 0);
  EXPECT_EQ(score_of(acknowledged), 100);
}

TEST_F(Strain, AFullDiskLosesNothingAndNeedsNoRestart) {
  if (!has_small_disks()) GTEST_SKIP() << "mount namespaces are denied here";
  launcher = on_small_disk(scratch.path("small"));
  where = {"--data", scratch.path("small/data")};
  start();
  const std::string filler = fmt::format("/proc/{}/root{}/filler", server->id(), scratch.path("small"));
  run({"dd", "if=/dev/zero", "of=" + filler, "bs=64K", "count=1000"});
  std::vector<std::string> acknowledged;
  size_t refused = 0;
  for (int i = 0; i < 20; ++i) {
    if (i == 5) fs::resize_file(filler, fs::file_size(filler) - 700'000);
    const std::string response = exchange(url, kPostSubmission + "?wait=0", token, solution(100'000));
    if (response.starts_with("HTTP/1.1 202 ")) {
      acknowledged.push_back(response);
    } else {
      ++refused;
      EXPECT_THAT(response, has_status(503, "has not acknowledged anything"));
    }
  }
  EXPECT_GT(refused, 5);
  EXPECT_GT(acknowledged.size(), 0);
  EXPECT_THAT(server->err(), HasSubstr("disk is full"));
  fs::remove(filler);
  for (const std::string& response : acknowledged) EXPECT_EQ(score_of(response), 100);
  EXPECT_EQ(stored(), acknowledged.size());
  expect_service();
}

TEST_F(Strain, AFullScratchDiskIsNotTheStudentsFault) {
  if (!has_small_disks()) GTEST_SKIP() << "mount namespaces are denied here";
  launcher = on_small_disk(scratch.path("small"));
  launcher.insert(launcher.end(), {"env", "TMPDIR=" + scratch.path("small")});
  start();
  const std::string filler = fmt::format("/proc/{}/root{}/filler", server->id(), scratch.path("small"));
  run({"dd", "if=/dev/zero", "of=" + filler, "bs=64K", "count=1000"});
  const std::string acknowledged = exchange(url, kPostSubmission + "?wait=0", token, solution());
  EXPECT_TRUE(fails_six_times("No space left")) << server->err();
  fs::remove(filler);
  EXPECT_EQ(score_of(acknowledged), 100);
}

TEST_F(Strain, ABackupIsWholeOrIsReportedAsFailed) {
  if (!has_small_disks()) GTEST_SKIP() << "mount namespaces are denied here";
  must({"backup", scratch.path("roomy.db")});
  const auto size = fs::file_size(scratch.path("roomy.db"));
  std::set<int> statuses;
  for (const auto room : {size / 2, size, size * 5 / 4, size * 3 / 2, size * 3}) {
    Command command = on_small_disk(scratch.path("small"));
    command.insert(
        command.end(),
        {"sh", "-c",
         R"(cd "$1"; dd if=/dev/zero of=filler bs=4K count=9999 2>/dev/null; truncate -s "-$2" filler
      "$0" backup b.db --data ../data || exit; mount -o remount,ro .; rm -rf ../back; "$0" restore b.db --data ../back || exit 9)",
         heapgrade_command({}).back(), scratch.path("small"), std::to_string(room)});
    const Finished finished = run(command);
    statuses.insert(finished.status);
    EXPECT_THAT(finished.err, HasSubstr(finished.status == 0 ? "Copied" : "disk is full"));
  }
  EXPECT_THAT(statuses, testing::ElementsAre(0, 3));
}

TEST(Shortage, OfDescriptorsIsNeverBlamedOnTheSubmission) {
  if (kSanitized) GTEST_SKIP() << "a sanitiser needs descriptors of its own";
  const Scratch scratch;
  const std::string trace = scratch.write("t.rep", "a 0 8\nf 0\n");
  std::set<int> statuses;
  for (int most = 8; most < 48; ++most) {
    Command command = heapgrade_command(
        {"grade", "malloc-64", source_path("allocators/malloc-32/reference/mm.c"), "--trace", trace});
    command.insert(command.begin(), {"prlimit", fmt::format("--nofile={}:1024", most)});
    statuses.insert(run(command).status);
  }
  EXPECT_THAT(statuses, testing::ElementsAre(0, 3));
}

}  // namespace
}  // namespace heapgrade::test
