// Every route against every kind of caller, and its answers against the OpenAPI document.
#include <fmt/core.h>

#include <boost/algorithm/string/replace.hpp>

#include "grader/core/submission/archive.hpp"
#include "server/operations/table.hpp"
#include "tests/support/api_test.hpp"
#include "tests/support/lms_test.hpp"

namespace heapgrade::test {
namespace {

// Who may use each route, written down apart from the code. Where a route names a submission or a user, it is
// the owner's. n: nobody signed in, o: the owner, x: another student, t: a TA, i: an instructor, s: the
// submit-only token that sent it, c: a TA's submit-only token, m: a metrics token, a: an administrator, who
// is tried only where nobody else may.
struct Rule {
  std::string route;
  std::string allowed;
  Command form;
};

const std::vector<Rule> kRules{
    {"GET /healthz", "noxtiscm"},
    {"GET /api/v1/openapi.json", "noxtiscm"},
    {"GET /metrics", "tim"},
    {"GET /api/v1/queue", "ti"},
    {"GET /api/v1/audit", "ti"},
    {"GET /api/v1/course", "oxti"},
    {"PATCH /api/v1/course", "i", {"--json", R"({"grace_days": 2})"}},
    {"GET /api/v1/me", "oxti"},
    {"PATCH /api/v1/me", "oxti", {"-d", "nickname=WHO"}},
    {"GET /api/v1/users", "ti"},
    {"POST /api/v1/users", "i", {"-d", "name=new"}},
    {"PATCH /api/v1/users/{user}", "i", {"-d", "section=A"}},
    {"POST /api/v1/roster", "i", {"--data-binary", "login\nowner\n"}},
    {"POST /api/v1/invitations", "i", {"-d", "all=yes"}},
    {"GET /api/v1/users/{user}/tokens", "oi"},
    {"POST /api/v1/users/{user}/tokens", "oi"},
    {"DELETE /api/v1/users/{user}/tokens/{token}", "oi"},
    {"GET /api/v1/assignments", "oxti"},
    {"POST /api/v1/assignments", "i", {"-d", "name=new&lab=boundary-tags"}},
    {"GET " + kLab, "oxti"},
    {"PATCH " + kLab, "i", {"-d", "title=Tags"}},
    {"GET " + kLab + "/starter.zip", "oxti"},
    {"POST " + kLab + "/submissions", "oxtisc", {"-F", "file=@GOOD"}},
    {"GET " + kLab + "/submissions", "oti", {"-G", "-d", "user=owner"}},
    {"POST " + kLab + "/extensions", "ti", {"-d", "user=owner&days=1"}},
    {"GET " + kLab + "/extensions", "ti"},
    {"POST " + kLab + "/teams", "ti", {"-d", "user=owner&team=red"}},
    {"GET " + kLab + "/teams", "ti"},
    {"POST " + kLab + "/team", "oxti"},
    {"POST " + kLab + "/marks", "ti", {"-d", "user=owner&item=adjustment&points=1"}},
    {"GET " + kLab + "/grades", "ti"},
    {"GET " + kLab + "/grades/{user}", "oti"},
    {"POST " + kLab + "/gradebook", "ti", {"--data-binary", "Username,Grade\nowner,\n"}},
    {"GET " + kLab + "/summary", "ti"},
    {"GET " + kLab + "/class.zip", "ti"},
    {"GET " + kLab + "/leaderboard", "oxti"},
    {"POST " + kLab + "/regrades", "ti", {"-d", "set_aside=yes"}},
    {"GET " + kLab + "/regrades", "ti"},
    {"GET " + kLab + "/regrades/{regrade}", "ti"},
    {"POST " + kLab + "/batches", "ti", {"-F", "file=@CLASS"}},
    {"GET /api/v1/submissions/{id}", "otis"},
    {"GET /api/v1/submissions/{id}/minimal-traces/{trace}", "otis"},
    {"GET /api/v1/submissions/{id}/heap-views/{trace}", "oti", {"-G", "-d", "wait=60"}},
    {"GET /api/v1/submissions/{id}/sources", "oti"},
    {"GET /api/v1/submissions/{id}/files.zip", "oti"},
    {"GET /api/v1/submissions/{id}/results", "ti"},
    {"GET " + kLab + "/cost", "oxtisc"},
    {"GET " + kLab + "/overview", "ti"},
    {"GET /api/v1/gradebook", "ti"},
    {"GET /api/v1/users/{user}", "ti"},
    {"POST " + kLab + "/copies", "i", {"-d", "name=copy"}},
    {"POST " + kLab + "/users/{user}/submissions", "ti", {"-F", "file=@GOOD", "-F", "dry_run=yes"}},
    {"POST /api/v1/submissions/{id}/exclusion", "ti", {"-d", "dry_run=yes"}},
    {"POST " + kLab + "/grades/{user}/counted", "ti", {"-d", "submission={id}"}},
    {"POST " + kLab + "/excusals", "ti", {"-d", "user=other"}},
    {"POST " + kLab + "/marking", "ti"},
    {"POST " + kLab + "/criteria", "ti", {"-d", "item=adjustment&points=-1&text=Late"}},
    {"GET " + kLab + "/criteria", "ti"},
    {"POST " + kLab + "/grades/{user}/criteria", "ti", {"-d", "criterion={criterion}"}},
    {"POST /api/v1/submissions/{id}/comments", "ti", {"-d", "line=1&text=Why"}},
    {"GET /api/v1/submissions/{id}/comments", "oti"},
    {"DELETE /api/v1/submissions/{id}/comments/{comment}", "ti"},
    {"POST " + kLab + "/disputes", "oxti", {"-d", "item=score&reason=Look"}},
    {"GET /api/v1/disputes", "oti", {"-G", "-d", "user=owner"}},
    {"POST " + kLab + "/disputes/{dispute}/answer", "ti", {"-d", "answer=No"}},
    {"GET /api/v1/changes", "ti"},
    {"GET /api/v1/changes/{change}", "ti"},
    {"POST /api/v1/changes/{change}/undo", "i", {"-d", "dry_run=yes&overwrite=yes"}},
    {"GET /api/v1/courses", "oxti"},
    {"POST /api/v1/courses", "a", {"-d", "name=new"}},
    {"POST /api/v1/course/copies", "i", {"-d", "name=next&days=7"}},
    {"POST /api/v1/me/password", "oxti", {"-d", "password=long+enough+words"}},
    {"POST /api/v1/users/{user}/password-reset", "i"},
    {"POST /api/v1/users/{user}/admin", "a", {"-d", "remove=yes"}},
    {"GET /api/v1/tool", "ti"},
    {"GET /api/v1/platforms", "a"},
    {"POST /api/v1/platform-invitations", "a"},
    {"POST /api/v1/platforms",
     "a",
     {"-d",
      "name=n&issuer=i&client_id=c&auth_url=https://a.invalid&token_url=https://a.invalid&jwks_url=https://"
      "a.invalid"}},
    {"POST /api/v1/sign-in-services", "a", {"-d", "name=n&issuer=CAMPUS&client_id=c"}},
    {"PATCH /api/v1/platforms/{platform}", "a", {"-d", "deployment=2"}},
    {"POST /api/v1/tool/keys", "a"},
    {"GET /api/v1/lms", "ti"},
    {"POST /api/v1/lms-codes", "i"},
    {"POST /api/v1/lms/{connection}/roster", "i"},
    {"GET " + kLab + "/lms-grades", "ti"},
    {"POST " + kLab + "/lms-grades", "ti"},
    {"DELETE /api/v1/lms/{connection}", "i"},
    {"POST /api/v1/users/{user}/merge", "i", {"-d", "into=other&dry_run=yes"}},
    {"DELETE /api/v1/users/{user}", "i", {"-d", "dry_run=yes"}},
};

// Stricter than OpenAPI: a member that the document does not name is a fault.
void expect_fits(const Json& document, const Json& schema, const Json& value, const std::string& place) {
  if (schema.contains("$ref"))
    return expect_fits(document, document.at(Json::json_pointer(schema["$ref"].get<std::string>().substr(1))),
                       value, place);
  const std::string type = schema.at("type");
  ASSERT_TRUE(type == "integer" ? value.is_number_integer() : type == value.type_name())
      << place << " should be " << type;
  for (size_t i = 0; type == "array" && i < value.size(); ++i)
    expect_fits(document, schema.at("items"), value[i], place + "[]");
  if (!schema.contains("properties")) return;
  for (const Json& name : schema.value("required", Json::array()))
    EXPECT_TRUE(value.contains(name)) << place << " lacks " << name;
  for (const auto& [name, member] : value.items()) {
    ASSERT_TRUE(schema["properties"].contains(name)) << place << " has " << name;
    expect_fits(document, schema["properties"][name], member, fmt::format("{}.{}", place, name));
  }
}

class Routes : public WithOneLab<NearLms>, public testing::WithParamInterface<std::string> {
 protected:
  void SetUp() override {
    WithOneLab::SetUp();
    lecturer = add_user("lecturer", "instructor");
  }

  Answer ask(const Rule& rule, const std::string& token, const std::string& root,
             const Settings& blanks) const {
    const std::vector<std::string> words = split_words(rule.route);
    Command options = rule.form;
    options.insert(options.end(), {"-X", words[0], root + words[1]});
    for (std::string& word : options) {
      for (const auto& [blank, value] : blanks) boost::replace_all(word, blank, value);
    }
    const std::string path = options.back();
    options.pop_back();
    return curl(token, path, options);
  }
};
INSTANTIATE_TEST_SUITE_P(In, Routes, testing::Values("sqlite", "postgres"),
                         [](const auto& each) { return each.param; });

TEST_P(Routes, EachAdmitsExactlyWhomItShouldAndAnswersAsDocumented) {
  std::optional<PostgresServer> postgres;
  if (GetParam() == "postgres") {
    where = {"--database", postgres.emplace().url()};
    must({"restore", scratch.path("data")});
  }
  std::map<char, std::string> tokens{
      {'n', ""}, {'o', owner}, {'x', add_user("other")}, {'t', add_user("assistant", "ta")}, {'i', lecturer}};
  tokens['s'] = must({"user", "token", "owner", "--kind", "submit"});
  tokens['c'] = must({"user", "token", "assistant", "--kind", "submit"});
  tokens['m'] = must({"user", "token", "assistant", "--kind", "metrics"});
  add_user("admin", "instructor");
  must({"user", "admin", "admin"});
  tokens['a'] = must({"user", "token", "admin"});
  start();
  register_lms();
  connect();
  const std::string platform = listed({"platform", "list"})[0]["id"];
  const Peer installation("campus.mjs", url + "/oidc/callback");
  Json report;
  for (int tries = 0; tries < 5 && !report.contains("minimal_traces");
       ++tries)  // a busy machine may find none in time
    report = curl(tokens['s'], submissions, {"-F", "file=@" + bad_file()}).json();
  const std::string class_zip = scratch.write(
      "class.zip", write_archive({{"other/stgalloc.c", read_file(good_file(), 1 << 20)}}, ArchiveKind::zip));

  const Json document = curl("", "/api/v1/openapi.json").json();
  std::set<std::string> served, documented, ruled;
  for (const operations::Operation& operation : operations::operations())
    served.insert(operation.method + " " + operation.path);
  for (const Rule& rule : kRules) {
    ruled.insert(rule.route);
    const std::vector<std::string> words = split_words(rule.route);
    const Json& described = document.at("paths").at(words[1]).at(lowercase(words[0]));
    documented.insert(rule.route);
    for (const auto& [who, token] : tokens) {
      if (who == 'a' && rule.allowed != "a") continue;
      Settings blanks{
          {"{assignment}", "lab"},      {"{user}", "owner"},          {"{id}", report["id"]},
          {"{trace}", "minimal-1.txt"}, {"{regrade}", "1"},           {"{change}", "1"},
          {"@GOOD", "@" + good_file()}, {"@CLASS", "@" + class_zip},  {"=WHO", std::string{'=', who}},
          {"{platform}", platform},     {"{connection}", connection}, {"CAMPUS", installation.url()}};
      const auto first_id = [&](const std::string& list) {
        return curl(lecturer, list).json()["items"].at(0).value("id", "");
      };
      const std::string comments = "/api/v1/submissions/" + report.value("id", "") + "/comments";
      if (rule.route.ends_with("{token}"))
        blanks["{token}"] = curl(owner, "/api/v1/users/owner/tokens", {"-X", "POST"}).json()["id"].dump();
      if (rule.route.ends_with("{comment}")) curl(lecturer, comments, {"-d", "line=1&text=Again"});
      if (rule.route.ends_with("{comment}")) blanks["{comment}"] = first_id(comments);
      if (rule.route.ends_with("/answer")) blanks["{dispute}"] = first_id("/api/v1/disputes");
      if (rule.route.ends_with("{user}/criteria"))
        blanks["{criterion}"] = first_id("/api/v1/assignments/lab/criteria");
      const Answer answer = ask(rule, token, "", blanks);
      const std::string place = fmt::format("{} as {}", rule.route, who);
      const bool allowed = rule.allowed.find(who) != std::string::npos;
      if (!allowed) {
        EXPECT_THAT(answer.status, who == 'n' ? testing::AnyOfArray({401}) : testing::AnyOfArray({403, 404}))
            << place;
      }
      const std::string status = allowed ? std::to_string(answer.status) : "default";
      ASSERT_TRUE(described["responses"].contains(status)) << place << ": " << answer.body;
      const Json& contents = described["responses"][status]["content"];
      for (const auto& [type, content] : contents.items()) {
        if (contents.size() > 1 && type != "application/json") continue;  // another format's
        EXPECT_THAT(answer.headers, HasSubstr("Content-Type: " + type)) << place;
        if (type.ends_with("json")) expect_fits(document, content["schema"], answer.json(), place);
      }
    }
  }
  EXPECT_EQ(served, ruled) << "every route needs a rule here";
  size_t count = 0;
  for (const Json& methods : document["paths"]) count += methods.size();
  EXPECT_EQ(count, documented.size());
  EXPECT_THAT(refusal([] { operations::authorise({}, {{.role = course::Role::instructor}}); }),
              HasSubstr("Nobody"));
}

// The other course has the same logins and the same assignment, and nothing of this one's.
TEST_P(Routes, NoneTellsAnotherCourseAnythingOrLetsItChangeAnything) {
  std::optional<PostgresServer> postgres;
  if (GetParam() == "postgres") {
    where = {"--database", postgres.emplace().url()};
    must({"restore", scratch.path("data")});
  }
  must({"user", "set", "owner", "--full-name", "SECRET"});
  must({"assignment", "set", "lab", "--title", "SECRET"});
  must({"course", "set", "--title", "SECRET"});
  must({"mark", "lab", "owner", "adjustment", "3", "--comment", "SECRET"});
  must({"criterion", "set", "lab", "--item", "adjustment", "--points", "1", "--text", "SECRET"});
  must({"extension", "set", "lab", "owner", "--days", "1", "--reason", "SECRET"});
  start();
  const std::string id = curl(owner, submissions, {"-F", "file=@" + good_file()}).json()["id"];
  curl(owner, "/api/v1/me", {"-X", "PATCH", "-d", "nickname=SECRET"});
  curl(owner, "/api/v1/assignments/lab/disputes", {"-d", "item=score&reason=SECRET"});
  curl(lecturer, "/api/v1/submissions/" + id + "/comments", {"-d", "line=1&text=SECRET"});
  must({"regrade", "start", "lab"});
  drain();
  register_lms();
  connect();
  const auto first_id = [&](const std::string& list) {
    return curl(lecturer, list).json()["items"].at(0).at("id");
  };
  const Settings blanks{{"{assignment}", "lab"},
                        {"{user}", "owner"},
                        {"{id}", id},
                        {"{trace}", "minimal-1.txt"},
                        {"{regrade}", "1"},
                        {"{change}", "5"},
                        {"@GOOD", "@" + good_file()},
                        {"@CLASS", "@" + good_file()},
                        {"{token}", first_id("/api/v1/users/owner/tokens").dump()},
                        {"{platform}", listed({"platform", "list"})[0]["id"]},
                        {"{connection}", connection},
                        {"CAMPUS", lms.url()},
                        {"{comment}", first_id("/api/v1/submissions/" + id + "/comments")},
                        {"{dispute}", first_id("/api/v1/disputes")},
                        {"{criterion}", first_id("/api/v1/assignments/lab/criteria")}};

  must({"course", "add", "b"});
  const auto state = [&] {
    std::string all = curl(owner, "/api/v1/me").body;
    for (const char* path : {"audit", "gradebook", "users", "disputes", "assignments/lab/criteria",
                             "assignments/lab/submissions"})
      all += curl(lecturer, std::string("/api/v1/") + path).body;
    return all;
  };
  const std::string before = state();
  where.insert(where.end(), {"--course", "b"});
  must({"assignment", "add", "lab", "--lab", "boundary-tags", "--due", "2037-01-01", "--leaderboard", "yes"});
  add_user("other");
  const std::vector<std::string> strangers{add_user("owner"), add_user("assistant", "ta"),
                                           add_user("lecturer", "instructor"),
                                           must({"user", "token", "owner", "--kind", "submit"}),
                                           must({"user", "token", "assistant", "--kind", "metrics"})};
  for (const Rule& rule : kRules) {
    for (const std::string& token : strangers) {
      const Answer here = ask(rule, token, "", blanks);
      EXPECT_EQ(here.status, rule.allowed.starts_with('n') ? 200 : 401) << rule.route;
      const Answer there = ask(rule, token, "/courses/b", blanks);
      EXPECT_THAT(here.body + there.body, Not(HasSubstr("SECRET"))) << rule.route;
      EXPECT_LT(there.status, 500) << rule.route;
      for (const char* ours : {"{id}", "{token}", "{dispute}", "{platform}", "{connection}"}) {
        if (rule.route.find(ours) == std::string::npos) continue;
        EXPECT_THAT(there.status, testing::AnyOf(403, 404)) << rule.route;
      }
    }
  }
  EXPECT_EQ(state(), before);
}

}  // namespace
}  // namespace heapgrade::test
