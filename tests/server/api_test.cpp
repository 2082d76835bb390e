// What the API and the staff commands do for a course that is being served.
#include "tests/support/api_test.hpp"

#include <fmt/core.h>

#include "grader/core/submission/archive.hpp"
#include "server/course/model/calendar.hpp"

namespace heapgrade::test {
namespace {

class Api : public WithOneLab<Served> {
 protected:
  void SetUp() override {
    WithOneLab::SetUp();
    lecturer = add_user("lecturer", "instructor");
  }

  std::string lecturer;
};

TEST_F(Api, TheDocumentMarksRequiredBodiesAndGivesEachFormatsMediaType) {
  start();
  const Json paths = curl("", "/api/v1/openapi.json").json()["paths"];
  EXPECT_EQ(paths["/api/v1/users"]["post"]["requestBody"]["required"], true);
  EXPECT_EQ(paths[kLab + "/submissions"]["post"]["requestBody"]["required"], true);
  EXPECT_EQ(paths[kLab + "/regrades"]["post"]["requestBody"]["required"], false);

  const std::string id = curl(owner, submissions, {"-F", "file=@" + good_file()}).json()["id"];
  for (const auto& [route, path, count] : {std::tuple<std::string, std::string, size_t>(
                                               "/api/v1/submissions/{id}", "/api/v1/submissions/" + id, 7),
                                           {kLab + "/grades", "/api/v1/assignments/lab/grades", 2}}) {
    const Json& operation = paths[route]["get"];
    Json types;
    for (const Json& parameter : operation["parameters"])
      types = parameter["schema"].value("x-media-types", types);
    EXPECT_EQ(types.size(), count);
    for (const auto& [format, type] : types.items()) {
      EXPECT_THAT(curl(lecturer, fmt::format("{}?format={}", path, format)).headers,
                  HasSubstr("Content-Type: " + type.get<std::string>()));
      EXPECT_TRUE(operation["responses"]["200"]["content"].contains(type)) << type;
    }
  }
}

TEST_F(Api, AnErrorNamesItsFieldAndOnlyTheCommandLineNamesAnOption) {
  start("0");
  const std::string roster = scratch.write("roster.csv", "login,name\nx,\xD1\xA7\xC9\xFA\n");
  const std::string gradebook = scratch.write("lms.csv", "Username,Quiz,Lab\nowner,,\n");
  const std::string lab = "/api/v1/assignments/lab";
  for (const auto& [field, path, form] : std::vector<std::tuple<std::string, std::string, Command>>{
           {"encoding", "/api/v1/roster", {"-F", "file=@" + roster}},
           {"column", lab + "/gradebook", {"-F", "file=@" + gradebook}},
           {"all", "/api/v1/invitations", {"-X", "POST"}},
           {"name", "/api/v1/users", {"-d", "name=owner"}},
           {"user", lab + "/extensions", {"-d", "user=nobody&days=1"}},
           {"set", lab, {"-X", "PATCH", "-d", "set=policy"}},
           {"due", lab, {"-X", "PATCH", "-d", "due=soon"}}}) {
    const Answer answer = curl(lecturer, path, form);
    EXPECT_EQ(answer.json()["field"], field);
    EXPECT_THAT(answer.detail(), Not(testing::ContainsRegex("--|heapgrade ")));
  }
  EXPECT_THAT(staff({"roster", "import", roster}).err, HasSubstr("--encoding"));
  EXPECT_THAT(staff({"grades", "show", "lab", "nobody"}).err, HasSubstr("heapgrade user list"));
}

TEST_F(Api, NothingDependsOnHiddenTracesUntilTheyAreReleased) {
  must({"assignment", "add", "exam", "--lab", "malloc-64", "--hidden-trace",
        scratch.write("exam.rep", "a 0 314159\nf 0\n"), "--due", "2037-01-01", "--release", "due",
        "--leaderboard", "yes", "--manual", "style=5"});
  must({"mark", "exam", "owner", "style", "5"});
  const std::string source =
      scratch.write("mm.c", replace_once(source_file("allocators/malloc-32/reference/mm.c"),
                                         "  size = block_size_for(size);",
                                         "  if (size == 314159) return NULL; size = block_size_for(size);"));
  start();
  curl(owner, "/api/v1/me", {"-X", "PATCH", "-d", "nickname=nick"});
  const std::string exam = "/api/v1/assignments/exam";
  const Answer answer = curl(owner, exam + "/submissions", {"-F", "file=@" + source});
  const std::string path = "/api/v1/submissions/" + answer.json().value("id", "");
  const auto scores = [&] {
    return std::vector<double>{curl(owner, path).json()["score"],
                               curl(owner, exam + "/submissions").json()["items"][0]["score"],
                               curl(owner, exam).json()["grade"]["score"],
                               curl(owner, exam + "/leaderboard").json()["items"][0]["score"]};
  };
  const double whole = curl(lecturer, path).json()["score"];
  EXPECT_LT(whole, 95);
  EXPECT_THAT(scores(), testing::Each(100));
  EXPECT_THAT(answer.headers, HasSubstr("Heapgrade-Result: pass"));
  EXPECT_THAT(answer.body, Not(HasSubstr("exam.rep")));
  EXPECT_TRUE(curl(owner, exam).json()["grade"]["marks"].empty());

  must({"assignment", "set", "exam", "--release", "2020-01-01"});
  EXPECT_THAT(scores(), testing::Each(whole));
  EXPECT_EQ(curl(owner, exam).json()["grade"]["total"], whole + 5);
  for (const std::string& token : {owner, lecturer})
    EXPECT_EQ(curl(token, path + "/heap-views/exam.rep?wait=60").status, 404);
}

TEST_F(Api, ARegradeKeepsOldResultsAndSaysWhoseScoreMoved) {
  start();
  const Json before = curl(owner, submissions, {"-F", "file=@" + good_file()}).json();
  curl(add_user("other"), submissions, {"-F", "file=@" + scratch.write("stgalloc.c", "int x = ;")});

  must({"assignment", "set", "lab", "--set", "exercises=required"});
  must({"regrade", "start", "lab"});
  drain();
  const Json regrade = Json::parse(must({"regrade", "show", "lab", "1", "--format", "json"}));
  EXPECT_EQ(regrade["done"], 2);
  ASSERT_EQ(regrade["moved"].size(), 1);
  EXPECT_EQ(regrade["moved"][0]["user"], "owner");
  const Json results =
      curl(lecturer, "/api/v1/submissions/" + before.value("id", "") + "/results").json()["items"];
  EXPECT_EQ(results[0]["report"]["score"], 100);
  EXPECT_EQ(results[1]["report"]["score"], regrade["moved"][0]["score"]);
  EXPECT_NE(results[1]["report"]["lab_version"], before["lab_version"]);
}

TEST_F(Api, ListsArePagedAndARevokedTokenStopsWorking) {
  start("0");
  for (int i = 0; i < 5; ++i)
    curl(owner, submissions + "?wait=0",
         {"-F", "file=@" + good_file(), "-H", "Idempotency-Key: " + std::to_string(i % 4)});
  for (const auto& [token, path, count] :
       {std::tuple(owner, submissions, 4), std::tuple(lecturer, submissions, 4),
        std::tuple(lecturer, std::string("/api/v1/users"), 2)}) {
    Json all = Json::array();
    for (Json page{{"next", ""}}; page.contains("next");) {
      page = curl(token, path + "?limit=1&after=" + page.value("next", "")).json();
      all.push_back(page["items"].at(0));
    }
    EXPECT_EQ(all.size(), count);
    EXPECT_EQ(all, curl(token, path).json()["items"]);
  }
  EXPECT_THAT(curl(lecturer, "/metrics").body, HasSubstr("heapgrade_queue_waiting{lane=\"live\"} 4\n"));
  must({"course", "set", "--max-waiting", "4"});
  EXPECT_THAT(curl(owner, submissions, {"-F", "file=@" + good_file()}).headers,
              testing::AllOf(HasSubstr(" 429 "), HasSubstr("Retry-After: ")));
  must({"token", "revoke", "owner", "all"});
  EXPECT_EQ(curl(owner, submissions).status, 401);
}

TEST_F(Api, FieldsAreCheckedAndNoFolderOnTheServerCanBeNamed) {
  start("0");
  const auto patch = [&](const std::string& json) {
    return curl(lecturer, "/api/v1/assignments/lab", {"-X", "PATCH", "--json", json}).detail();
  };
  EXPECT_THAT(patch(R"({"deu": "2030-01-01"})"), HasSubstr("no field \"deu\""));
  EXPECT_THAT(patch(R"({"close": "2030-01-01"})"), HasSubstr("in the order"));
  EXPECT_THAT(patch(R"({"title": "a\u0000b"})"), HasSubstr("text in UTF-8"));
  EXPECT_THAT(patch(std::string(20000, '[')), HasSubstr("one object"));
  EXPECT_THAT(patch(Json{{"lab", source_path("allocators/malloc-32")}}.dump()), HasSubstr("no built-in lab"));
  const auto upload = [&](const std::string& base) {
    const std::string lab = write_archive(
        {{"mine/lab.toml", fmt::format("name = \"mine\"\nbase = \"{}\"\n", base)}}, ArchiveKind::zip);
    return curl(lecturer, "/api/v1/assignments",
                {"-F", "name=mine", "-F", "lab_files=@" + scratch.write("lab.zip", lab)});
  };
  EXPECT_THAT(upload(source_path("allocators/boundary-tags")).detail(), HasSubstr("base must be one of"));
  EXPECT_EQ(upload("boundary-tags").status, 201);
  must({"assignment", "set", "mine", "--open", "2036-01-01"});
  EXPECT_EQ(curl(owner, "/api/v1/assignments/mine/starter.zip").status, 404);
  EXPECT_EQ(curl(owner, "/api/v1/assignments").json()["items"].size(), 1);
}

TEST_F(Api, AChangeThatUndoesEarlierWorkSaysSo) {
  must({"roster", "import",
        scratch.write("roster.csv",
                      "login,section,role\na,A,student\nb,A,student\nparent,A,ObserverEnrollment\n")});
  must({"assignment", "set", "lab", "--manual", "style=10", "--team-size", "2", "--due", "2037-01-01"});
  must({"team", "set", "lab", "a", "b", "--team", "red"});
  must({"mark", "lab", "a", "style", "8"});
  must({"extension", "set", "lab", "a", "--days", "7", "--reason", "illness"});
  EXPECT_THAT(staff({"assignment", "set", "lab", "--title", "T"}).err, Not(HasSubstr("Warning")));
  EXPECT_THAT(staff({"assignment", "set", "lab", "--manual", "style=5"}).err,
              HasSubstr("above its 5 points"));
  EXPECT_THAT(staff({"assignment", "set", "lab", "--manual", "taste=10"}).err, HasSubstr("do not count"));
  EXPECT_THAT(staff({"assignment", "set", "lab", "--team-size", "1"}).err, HasSubstr("red is larger"));
  EXPECT_THAT(staff({"extension", "set", "lab", "--section", "A", "--days", "0"}).err,
              HasSubstr("(illness)"));
  EXPECT_THAT(must({"user", "list"}), Not(HasSubstr("parent")));
}

TEST_F(Api, NoCommandWritesOverTokensThatCannotBeShownAgain) {
  must({"roster", "import", scratch.write("roster.csv", "login,role\nnewcomer,StudentEnrollment\n")});
  const std::string file = scratch.path("tokens.csv");
  must({"roster", "invite", "-o", file});
  const std::string tokens = read_file(file, 1 << 16);
  for (Command again :
       {Command{"roster", "invite", "--all"}, {"user", "token", "newcomer"}, {"user", "add", "x"}}) {
    again.insert(again.end(), {"-o", file});
    EXPECT_THAT(staff(again).err, HasSubstr("Name a new file"));
  }
  EXPECT_EQ(read_file(file, 1 << 16), tokens);
  EXPECT_THAT(staff({"roster", "invite", "--kind", "link"}).err, HasSubstr("--all"));
}

TEST_F(Api, AStudentNamedLikeAFormulaIsTextInEverySheetOfOurOwn) {
  must({"roster", "import", scratch.write("roster.csv", "login,name\n=1+1,=1+1\n")});
  const std::string invitations = must({"roster", "invite"});
  scratch.write("class/=1+1/stgalloc.c", read_file(good_file(), 1 << 20));
  must({"submission", "upload", "lab", scratch.path("class")});
  must({"submission", "upload", "lab", scratch.path("class")});
  must({"mark", "lab", "=1+1", "adjustment", "--comment", "=1+1", "-1"});
  start();
  drain();
  must({"grades", "export", "lab", "-o", scratch.path("class.zip")});
  const FileSet exported = unpack_archives({{"zip", read_file(scratch.path("class.zip"), 1 << 24)}});
  EXPECT_TRUE(exported.contains("zip/sources/_1_1/stgalloc.c"));
  const std::string gradebook =
      must({"grades", "fill", "lab", scratch.write("lms.csv", "Username,Grade\n=1+1,\n")});
  // This one goes back to the LMS that wrote it, which would not know a login that we had changed.
  EXPECT_EQ(gradebook, "Username,Grade\n=1+1,99");
  for (const std::string& csv :
       {invitations, must({"grades", "list", "lab", "--format", "csv"}),
        must({"user", "list", "--format", "csv"}), must({"audit", "--user", "=1+1", "--format", "csv"}),
        exported.at("zip/grades.csv"),
        heapgrade({"batch", "boundary-tags", scratch.path("class"), "--format", "csv"}).out}) {
    EXPECT_THAT(csv, HasSubstr("'=1+1"));
    EXPECT_THAT(csv, Not(testing::ContainsRegex("[,\n]\"?=")));
  }
  EXPECT_EQ(Json::parse(must({"grades", "show", "lab", "=1+1", "--format", "json"}))["submissions"], 1);
  must({"mark", "lab", "--file", scratch.write("marks.csv", exported.at("zip/grades.csv"))});
}

TEST_F(Api, ABackupTakenWhileServingRestoresToTheSameGradesInEitherDatabase) {
  start();
  curl(owner, submissions, {"-F", "file=@" + bad_file()});
  must({"mark", "lab", "owner", "adjustment", "2.5"});
  const std::string grades = must({"grades", "list", "lab", "--format", "csv"});
  must({"backup", scratch.path("one.db")});
  EXPECT_THAT(staff({"restore", scratch.path("one.db")}).err, HasSubstr("already a course"));

  PostgresServer postgres;
  where = {"--database", postgres.url()};
  must({"restore", scratch.path("one.db")});
  EXPECT_EQ(must({"grades", "list", "lab", "--format", "csv"}), grades);
  must({"backup", scratch.path("two.db")});

  // A server and a worker that share only the database, and outlive its restart.
  start("0");
  const Process worker(heapgrade_command({"worker", "--database", postgres.url()}));
  ASSERT_TRUE(eventually([&] { return worker.err().find("grading with") != std::string::npos; }));
  postgres.stop();
  EXPECT_THAT(curl(owner, submissions, {"-F", "file=@" + good_file()}).headers,
              testing::AllOf(HasSubstr(" 503 "), HasSubstr("Retry-After")));
  postgres.start();
  EXPECT_EQ(curl(owner, submissions, {"-F", "file=@" + good_file()}).json()["score"], 100);

  where = {"--data", scratch.path("restored")};
  must({"restore", scratch.path("two.db")});
  EXPECT_EQ(must({"grades", "list", "lab", "--format", "csv"}), grades);
  EXPECT_THAT(heapgrade({"queue", "--database", "postgresql://u:hunter%zz@127.0.0.1/x"}).err,
              Not(HasSubstr("hunter")));
}

TEST_F(Api, APushThroughTheHookPassesOnlyForAGoodAllocator) {
  start();
  curl(owner, "/api/v1/assignments/lab/starter.zip", {"-o", scratch.path("kit.zip")});
  const std::string token = must({"user", "token", "owner", "--kind", "submit"});
  const auto shell = [&](const std::string& script) {
    return run({"env", "-C", scratch.path(), "no_proxy=*", "GIT_CONFIG_GLOBAL=/dev/null", "sh", "-ec", script,
                "sh", token, good_file(), bad_file()});
  };
  const Finished good = shell(R"(unzip -q kit.zip; git init -q --bare remote; cd lab; git init -q -b main
    git config user.name student; git config user.email student@example.edu
    git config core.hooksPath hooks; git config heapgrade.token "$1"
    cp "$2" stgalloc.c; git add -A; git commit -qm good; echo 'not committed' >stgalloc.c; git push -q ../remote main)");
  EXPECT_EQ(good.status, 0) << good.err;
  EXPECT_THAT(good.out, HasSubstr("Score: 100"));
  const std::string pushed(trim(shell("git -C remote rev-parse main").out));
  EXPECT_EQ(curl(owner, submissions).json()["items"][0]["commit"], pushed);

  EXPECT_THAT(good.err, HasSubstr(url + "/submissions/"));

  const Finished idle =
      shell(R"(cd lab; git checkout -q stgalloc.c; echo note >notes.txt; git add -A; git commit -qm note
    git tag v1; git checkout -qb side; cp "$3" stgalloc.c; git commit -qam side; git checkout -q main
    git push -q ../remote side v1; git push -q ../remote main; git push -q ../remote :side
    git push -qf --no-verify ../remote main~1:main)");
  EXPECT_EQ(idle.status, 0) << idle.err;
  EXPECT_EQ(curl(owner, submissions).json()["items"].size(), 1);

  const Finished bad =
      shell(R"(cd lab; cp "$3" stgalloc.c; git commit -qam bad; git push -q ../remote main)");
  EXPECT_EQ(bad.status, 1);
  EXPECT_THAT(bad.out, HasSubstr("dump_mismatch"));
  EXPECT_EQ(trim(shell("git -C remote rev-parse main").out), pushed);
  const Finished in_ci = shell(
      R"(HEAPGRADE_TOKEN=$1 HEAPGRADE_JUNIT=$PWD/out.xml HEAPGRADE_FORMAT=github sh lab/submit.sh || xmllint --noout out.xml)");
  EXPECT_EQ(in_ci.status, 0) << in_ci.err;
  EXPECT_THAT(in_ci.out, HasSubstr("::error title="));
  EXPECT_THAT(shell("HEAPGRADE_TOKEN=hg_0 sh lab/submit.sh").err, HasSubstr("401. That token is not valid"));

  const std::string push = R"(cd lab; echo >>stgalloc.c; git commit -qam more; git push -q ../remote main)";
  must({"course", "set", "--grace-days", "2"});
  must({"assignment", "set", "lab", "--due",
        course::Calendar().iso(store::time_now() - std::chrono::hours(1)), "--late-penalty", "10"});
  EXPECT_THAT(shell("HEAPGRADE_TOKEN=$1 sh lab/submit.sh").err, HasSubstr("spend 1 of your 2 grace days"));
  must({"assignment", "set", "lab", "--late-days", "0"});
  const Finished closed = shell(push);
  EXPECT_EQ(closed.status, 0);
  EXPECT_THAT(closed.err, HasSubstr("closed on"));
  server.reset();
  const Finished away = shell(push);
  EXPECT_EQ(away.status, 0);
  EXPECT_THAT(away.err, HasSubstr("cannot reach"));
}

}  // namespace
}  // namespace heapgrade::test
