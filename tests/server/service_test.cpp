#include <csignal>

#include "grader/core/lab/open.hpp"
#include "tests/support/served.hpp"

namespace heapgrade::test {
namespace {

const std::string kSolution = source_path("allocators/malloc-32/reference/mm.c");
const std::string kSubmit = "/api/v1/assignments/lab/submissions";

class Service : public Served {
 protected:
  void SetUp() override {
    Served::SetUp();
    must({"assignment", "add", "lab", "--lab", "malloc-32"});
    token = add_user("first");
  }

  std::string submit_later(const std::string& file) const {
    return curl(token, kSubmit + "?wait=0", {"-F", "file=@" + file}).json().value("id", "");
  }
  Json report_of(const std::string& id, const std::string& query = "") const {
    return curl(token, "/api/v1/submissions/" + id + query).json();
  }

  // Takes several seconds to fail.
  std::string slow_file() const {
    return scratch.write("slow.c",
                         replace_once(read_file(kSolution, 1 << 20), "  occupied = 0;", "  for (;;) {}"));
  }

  std::string token;
};

TEST_F(Service, AnUploadInAnyFormGetsItsScore) {
  start();
  EXPECT_EQ(curl("", "/healthz").status, 200);
  for (const Command& form : std::vector<Command>{
           {"-F", "file=@" + kSolution},
           {"--data-binary", "@" + kSolution},
           {"-H", "Transfer-Encoding: chunked", "--data-binary", "@" + kSolution},
           {"-H", "Expect: 100-continue", "--expect100-timeout", "100", "-F", "file=@" + kSolution}}) {
    const Answer answer = curl(token, kSubmit, form);
    ASSERT_EQ(answer.status, 201) << answer.body;
    EXPECT_EQ(answer.json()["score"], 100);
    EXPECT_EQ(answer.json()["traces"].size(), all_traces(open_lab("malloc-32")).size());
    EXPECT_EQ(answer.json(), report_of(answer.json()["id"]));
    EXPECT_EQ(answer.headers.find("100 Continue") != std::string::npos, form[1] == "Expect: 100-continue");
  }
  const Answer two_files = curl(token, kSubmit + "?format=text",
                                {"-F", "file=@" + source_path("tests/faulty/crash.c"), "-F",
                                 "file=@" + source_path("tests/faulty/bump.h")});
  EXPECT_THAT(two_files.body, HasSubstr("in mm_free"));
}

TEST_F(Service, WithoutAWorkerTheAnswerIs202AndAnotherProcessCanGrade) {
  start("0");
  const Answer answer = curl(token, kSubmit + "?wait=1", {"-F", "file=@" + kSolution});
  const std::string id = answer.json()["id"];
  EXPECT_EQ(answer.status, 202);
  EXPECT_THAT(answer.headers, HasSubstr("Location: /api/v1/submissions/" + id));
  EXPECT_EQ(report_of(id)["status"], "queued");
  const Process worker(heapgrade_command({"worker", "--data", scratch.path("data")}));
  EXPECT_EQ(report_of(id, "?wait=100")["score"], 100);
}

TEST_F(Service, AStudentReadsOnlyTheirOwnAndNeverAHiddenTrace) {
  const std::string hidden = scratch.write("exam.rep", "a 0 314159\nf 0\n");
  ASSERT_EQ(staff({"assignment", "add", "exam", "--lab", "malloc-32", "--hidden-trace", hidden}).status, 0);
  start();
  const std::string chatty =
      scratch.write("mm.c", replace_once(read_file(kSolution, 1 << 20), "  size = block_size_for(size);",
                                         R"(  printf("<%zu>", size); size = block_size_for(size);)"));
  const Answer own = curl(token, "/api/v1/assignments/exam/submissions", {"-F", "file=@" + chatty});
  const std::string path = "/api/v1/submissions/" + own.json().value("id", "");
  EXPECT_THAT(own.body, HasSubstr("<2040>"));
  for (const std::string& seen : {own.body, curl(token, path).body, curl(token, path + "?format=text").body})
    EXPECT_THAT(seen, Not(HasSubstr("<314159>")));
  const Json last = own.json()["traces"].back();
  EXPECT_EQ(last, (Json{{"name", "exam.rep"},
                        {"hidden", true},
                        {"verdict", "pass"},
                        {"points", last["points"]},
                        {"max_points", last["max_points"]}}));

  EXPECT_THAT(curl(add_user("assistant", "ta"), path).body, HasSubstr("<314159>"));
  const std::string other = add_user("'; DROP TABLE users; --", "student");
  EXPECT_EQ(curl(other, path).status, 404);
  EXPECT_EQ(curl(other, path).body, curl(other, "/api/v1/submissions/0").body);
  EXPECT_EQ(curl("", path).status, 401);
  EXPECT_EQ(curl(token + "0", path).status, 401);
}

TEST_F(Service, TokensAreNotStored) {
  EXPECT_EQ(run({"grep", "-rq", token.substr(3), scratch.path("data")}).status, 1);
  EXPECT_EQ(run({"grep", "-rq", "first", scratch.path("data")}).status, 0);
  EXPECT_EQ(staff({"user", "add", "first"}).status, 2);
}

TEST_F(Service, MistakesGetAProblemThatSaysWhatToDo) {
  start();
  const std::string huge = scratch.write("huge.c", std::string(17 << 20, ';'));
  const auto expect = [&](const Answer& answer, int status, const std::string& says) {
    EXPECT_EQ(answer.status, status) << says;
    EXPECT_THAT(answer.detail(), HasSubstr(says));
  };
  expect(curl("", kSubmit, {"-F", "file=@" + kSolution}), 401, "Authorization: Bearer");
  expect(curl(token, "/api/v1/assignments/lib/submissions", {"-F", "file=@" + kSolution}), 404,
         "The course has: lab");
  expect(curl(token, "/api/v2"), 404, "POST /api/v1/assignments/NAME/submissions");
  expect(curl(token, kSubmit, {"-X", "DELETE"}), 405, "POST");
  expect(curl(token, kSubmit, {"-X", "POST"}), 400, "The upload is empty. Send mm.c");
  expect(curl(token, kSubmit, {"-F", "file=@" + scratch.write("mm.c", "")}), 400, "mm.c is empty. Send mm.c");
  expect(curl(token, kSubmit, {"-F", "file=@" + scratch.write("mm.pdf", "%PDF-1.4")}), 400,
         "a PDF document. Send mm.c");
  expect(curl(token, kSubmit, {"-F", "file=mm.c"}), 400, "put @ before the name");
  expect(curl(token, kSubmit, {"-d", "@" + kSolution}), 400, "--data-binary");
  expect(curl(token, kSubmit + "?wait=soon", {"-F", "file=@" + kSolution}), 400, "whole number of seconds");
  expect(curl(token, kSubmit, {"-F", "file=@" + huge}), 413, "at most 16 MiB");
  expect(curl(token, kSubmit,
              {"-H", "Expect:", "-H", "Transfer-Encoding: chunked", "--data-binary", "@" + huge}),
         413, "at most 16 MiB");
  expect(curl(token, "/healthz", {"-H", "X-Long: " + std::string(20000, 'x')}), 431, "headers");
  EXPECT_EQ(curl(token, kSubmit, {"-F", "file=@" + kSolution}).status, 201);
}

TEST_F(Service, AfterKill9EveryAcknowledgedSubmissionIsGradedOnce) {
  start();
  std::vector<std::string> ids{submit_later(slow_file())};
  for (int i = 0; i < 8; ++i) ids.push_back(submit_later(kSolution));
  ASSERT_EQ(report_of(ids[0])["status"], "running");
  server->signal(SIGKILL);
  std::string log = server->wait().err;

  start();
  for (const std::string& id : ids) {
    const Json report = report_of(id, "?wait=100");
    EXPECT_EQ(report["status"], "graded");
    EXPECT_EQ(report["score"], id == ids[0] ? 0 : 100);
  }
  server->signal(SIGTERM);
  log += server->wait().err;
  for (const std::string& id : ids)
    EXPECT_EQ(log.find("submission " + id + " to"), log.rfind("submission " + id + " to"));
}

TEST_F(Service, ShutdownAnswersWhoeverIsWaitingAndKeepsTheirPlace) {
  start("0");
  Process waiting(curl_command(token, kSubmit, {"-F", "file=@" + kSolution}));
  store::Database database(store::Location::in_folder(scratch.path("data")));
  ASSERT_TRUE(
      eventually([&] { return database.read("live_jobs", {0, 1, 1}).at(0).integer("everyone") == 1; }));
  server->signal(SIGINT);
  EXPECT_EQ(server->wait().status, 0);
  const Answer answer = answer_of(waiting.wait());
  ASSERT_EQ(answer.status, 202);
  start();
  EXPECT_EQ(report_of(answer.json()["id"], "?wait=100")["score"], 100);
}

}  // namespace
}  // namespace heapgrade::test
