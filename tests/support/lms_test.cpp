#include "tests/support/lms_test.hpp"

#include <fmt/core.h>

namespace heapgrade::test {
namespace {

std::string text_between(const std::string& text, const std::string& start, char end) {
  const size_t at = text.find(start);
  if (at == std::string::npos) throw std::runtime_error(fmt::format("there is no {} in {}", start, text));
  std::string_view rest = std::string_view(text).substr(at + start.size());
  return std::string(take_until(rest, end));
}

std::string fetched(Command options) {
  options.insert(options.begin(), {"curl", "-sS", "--noproxy", "*", "--max-time", "60"});
  return run(options).out;
}

}  // namespace

Peer::Peer(const std::string& script, const std::string& argument)
    : process_({"node", source_path("tests/peers/" + script), argument}) {
  eventually([&] { return process_.err().find("listening on ") != std::string::npos; });
  url_ = text_between(process_.err(), "listening on ", '\n');
}

void WithLms::SetUp() {
  Served::SetUp();
  must({"assignment", "add", "lab", "--lab", "boundary-tags", "--title", "Tags <i>", "--manual",
        "style=1000"});
  lecturer = add_user("lecturer", "instructor");
  serve();
  register_lms();
}

void NearLms::register_lms() {
  must({"course", "set", "--url", url});
  const std::string invitation = must({"platform", "invite"});
  const std::string page =
      fetched({lms::with_query(invitation, {{"openid_configuration", lms.url() + "/configuration"},
                                            {"registration_token", "invitation"}})});
  ASSERT_THAT(page, HasSubstr("heapgrade is registered"));
  tell_lms({{"members", members}});
}

void NearLms::TearDown() {
  EXPECT_EQ(lms_state()["breaches"], Json::array());
}

void WithLms::serve() {
  Command command{"serve", "--listen", "127.0.0.1:" + port, "--workers", "1"};
  command.insert(command.end(), where.begin(), where.end());
  server.reset();
  server = std::make_unique<Process>(heapgrade_command(command));
  url = url_of(*server);
}

Json NearLms::lms_state() const {
  return Json::parse(fetched({lms.url() + "/state"}));
}

void NearLms::tell_lms(const Json& changes) const {
  fetched({lms.url() + "/state", "--json", "@" + scratch.write("changes.json", changes.dump())});
}

Json NearLms::member(const std::string& id, const std::string& name, const Json& more) {
  Json entry{{"user_id", id}, {"name", name}, {"roles", {"Learner"}}};
  entry.update(more);
  return entry;
}

Json NearLms::learners(int count) {
  Json all = Json::array({member("t", "Teacher", {{"roles", {"Instructor"}}})});
  for (int i = 1; i <= count; ++i)
    all.push_back(member(std::to_string(i), fmt::format("Student {}", i),
                         {{"ext_user_username", fmt::format("s{}", i)}}));
  return all;
}

Json NearLms::begin_launch(const lms::RemoteFields& link, const std::string& browser) const {
  return Json::parse(fetched({"-L", "-b", scratch.path(browser), "-c", scratch.path(browser),
                              lms::with_query(lms.url() + "/link", link)}));
}

Answer NearLms::finish_launch(const Json& fields, const std::string& browser) const {
  return curl("", "/lti/launch",
              {"-b", scratch.path(browser), "-c", scratch.path(browser), "-d", lms::form_encoded(fields)});
}

std::string NearLms::signed_in_by(const lms::RemoteFields& link) const {
  std::filesystem::remove(scratch.path("cookies"));
  const Answer answer = launch(link);
  if (answer.status != 303) return answer.body;
  return text_between(curl("", "/", {"-b", scratch.path("cookies")}).body, "title=\"Your account\">", '<');
}

void NearLms::connect() {
  tell_lms({{"columns",
             Json::array({{{"id", lms.url() + "/column?type_id=1"}, {"resourceId", "heapgrade:lab"}}})}});
  const std::string ticket = text_between(launch({{"user", "t"}}).body, R"(name="ticket" value=")", '"');
  const std::string code = curl(lecturer, "/api/v1/lms-codes", {"-X", "POST"}).json()["token"];
  curl("", "/lti/connect", {"-d", lms::form_encoded({{"ticket", ticket}, {"code", code}})});
  if (!eventually([&] { return listed({"lms", "list"}).at(0).contains("synced_at"); }))
    throw std::runtime_error(must({"lms", "list"}));
  connection = listed({"lms", "list"})[0]["id"];
}

Json NearLms::listed(Command command) const {
  command.insert(command.end(), {"--format", "json"});
  return Json::parse(must(command)).at("items");
}

Json NearLms::user(const std::string& name) const {
  return curl(lecturer, "/api/v1/users/" + name).json();
}

}  // namespace heapgrade::test
