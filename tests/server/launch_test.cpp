// Who gets in from an LMS, and as whom.
#include <fmt/core.h>

#include "server/lms/protocol/lti.hpp"
#include "tests/support/lms_test.hpp"

namespace heapgrade::test {
namespace {

using Launches = WithLms;

const std::string kClaimPrefix = "https://purl.imsglobal.org/spec/lti/claim/";
const std::string kVocabulary = "http://purl.imsglobal.org/vocab/lis/v2/";

TEST_F(Launches, EachFlawInATokenIsRefusedByName) {
  connect();
  const auto with = [](const Json& claims) {
    return lms::RemoteFields{{"user", "1"}, {"claims", claims.dump()}};
  };
  const auto signed_with = [](const char* how) { return lms::RemoteFields{{"user", "1"}, {"signing", how}}; };
  const int64_t now = std::time(nullptr);
  for (const auto& [link, cause] : std::vector<std::pair<lms::RemoteFields, std::string>>{
           {signed_with("other-key"), "signature"},
           {signed_with("unknown-key"), "signature"},
           {signed_with("none"), "algorithm"},
           {signed_with("HS256"), "algorithm"},
           {signed_with("RS512"), "algorithm"},
           {with({{"iss", "https://other.invalid"}}), "another issuer"},
           {with({{"aud", "client-2"}}), "another audience"},
           {with({{"aud", {"client-1", "client-2"}}}), "another audience"},
           {with({{"azp", "client-2"}}), "another audience"},
           {with({{kClaimPrefix + "deployment_id", "deployment-2"}}), "not one of those registered"},
           {with({{"exp", now - 120}}), "expired"},
           {with({{"exp", nullptr}}), "expired"},
           {with({{"iat", now + 3600}}), "in the future"},
           {with({{"nonce", "used-before"}}), "another nonce"},
           {with({{"sub", ""}}), "who you are"},
           {with({{kClaimPrefix + "version", "1.1"}}), "other than an LTI 1.3"},
           {with({{kClaimPrefix + "context", {{"id", "course-2"}}}}), "not connected"}}) {
    const Answer answer = launch(link);
    EXPECT_THAT(answer.body, HasSubstr(cause)) << lms::form_encoded(link);
    EXPECT_THAT(answer.status, testing::AnyOf(400, 403, 422));
    EXPECT_THAT(answer.headers, Not(HasSubstr("Set-Cookie")));
  }
  EXPECT_EQ(signed_in_by(with({{"aud", {"client-1", "client-2"}}, {"azp", "client-1"}})), "s1");
  must({"platform", "set", listed({"platform", "list"})[0]["id"], "--deployment", "deployment-2"});
  EXPECT_EQ(signed_in_by(with({{kClaimPrefix + "deployment_id", "deployment-2"}})), "s1");
}

TEST_F(Launches, OneWorksOnceAndOnlyInTheBrowserThatBeganIt) {
  connect();
  const Json first = begin_launch({{"user", "1"}, {"assignment", "lab"}});
  Json second = begin_launch({{"user", "2"}}, "other");
  EXPECT_THAT(finish_launch(first, "other").body, HasSubstr("begun in another browser"));
  EXPECT_THAT(finish_launch(first).headers, HasSubstr("Location: /assignments/lab\r"));
  EXPECT_THAT(finish_launch(first).body, HasSubstr("used already"));
  second["id_token"] = first["id_token"];
  EXPECT_THAT(finish_launch(second, "other").body, HasSubstr("another nonce"));

  // Picking needs no cookie, so it must not be a way to a session.
  const Answer answer =
      launch({{"user", "t"},
              {"pick", "yes"},
              {"claims", Json{{kClaimPrefix + "message_type", "LtiResourceLinkRequest"}}.dump()}});
  EXPECT_THAT(answer.body, HasSubstr("another kind of launch"));
  EXPECT_THAT(launch({{"user", "t"}, {"pick", "yes"}}).headers, Not(HasSubstr("Set-Cookie")));
  EXPECT_THAT(launch({{"user", "1"}, {"pick", "yes"}}).body, HasSubstr("Only course staff"));
}

TEST_F(Launches, OnlyARoleInTheCourseMakesStaff) {
  const std::string dean = kVocabulary + "institution/person#Instructor";
  members.push_back(member("3", "Three",
                           {{"ext_user_username", "both"},
                            {"roles", {"Learner", dean, kVocabulary + "system/person#Administrator"}}}));
  members.push_back(member("4", "Four", {{"ext_user_username", "dean"}, {"roles", {dean}}}));
  members.push_back(
      member("5", "Five",
             {{"ext_user_username", "helper"},
              {"roles", {"Instructor", kVocabulary + "membership/Instructor#TeachingAssistant"}}}));
  tell_lms({{"members", members}});
  for (const char* id : {"3", "4", "5"})
    EXPECT_THAT(signed_in_by({{"user", id}}), HasSubstr("instructor must open the link first"));
  connect();
  EXPECT_EQ(signed_in_by({{"user", "3"}}), "both");
  EXPECT_EQ(user("both")["role"], "student");
  EXPECT_THAT(signed_in_by({{"user", "4"}}), HasSubstr("in this course itself"));
  EXPECT_EQ(user("dean")["status"], 404);
  EXPECT_EQ(signed_in_by({{"user", "5"}}), "helper");
  EXPECT_EQ(user("helper")["role"], "ta");
  EXPECT_EQ(signed_in_by({{"user", "t"}}), "lecturer");

  members.push_back(member("6", "Six", {{"ext_user_username", "colleague"}, {"roles", {"Instructor"}}}));
  tell_lms({{"members", members}});
  EXPECT_EQ(signed_in_by({{"user", "6"}}), "colleague");
  EXPECT_EQ(user("colleague")["role"], "ta");
  must({"user", "set", "helper", "--role", "student"});
  must({"lms", "sync", connection});
  EXPECT_EQ(user("colleague")["role"], "instructor");
  EXPECT_EQ(signed_in_by({{"user", "5"}}), "helper");
  EXPECT_EQ(user("helper")["role"], "student");
}

TEST_F(Launches, AnAccountIsLinkedOnlyWhenItIsSurelyTheirs) {
  must({"roster", "import",
        scratch.write("roster.csv",
                      "login,name,email\ns1,Student One,\nmailed,Student "
                      "Three,three@example.edu\nvictim,Student Four,four@example.edu\n")});
  add_user("assistant", "ta");
  members.push_back(member("3", "Student Three", {{"email", "Three@example.edu"}}));
  members.push_back(member("4", "Someone Else", {{"email", "four@example.edu"}}));
  members.push_back(member("5", "Climber", {{"ext_user_username", "assistant"}}));
  members.push_back(member("6", "Student One", {{"ext_user_username", "s1"}}));
  members.push_back(member("7", ""));
  tell_lms({{"members", members}});
  connect();
  EXPECT_EQ(signed_in_by({{"user", "1"}}), "s1");
  EXPECT_EQ(signed_in_by({{"user", "3"}}), "mailed");
  EXPECT_EQ(signed_in_by({{"user", "4"}}), "four@example.edu");
  for (const auto& [id, start] : {std::pair("5", "assistant-"), {"6", "s1-"}, {"7", "lms-"}})
    EXPECT_THAT(signed_in_by({{"user", id}}), testing::StartsWith(start));
  EXPECT_THAT(must({"audit"}), HasSubstr("may be victim"));

  must({"user", "merge", "four@example.edu", "victim"});
  EXPECT_EQ(signed_in_by({{"user", "4"}}), "victim");
  members[1]["ext_user_username"] = "s2";
  tell_lms({{"members", members}});
  EXPECT_EQ(signed_in_by({{"user", "1"}}), "s1");
}

TEST_F(Launches, AnAddressAloneDoesNotBringBackAnUndoneAccount) {
  const Json imported =
      Json::parse(must({"roster", "import", "--format", "json",
                        scratch.write("roster.csv", "name,email\nStudent Four,four@example.edu\n")}));
  must({"change", "undo", imported["plan"]["change"].dump()});
  members.push_back(member("4", "Someone Else", {{"email", "four@example.edu"}}));
  tell_lms({{"members", members}});
  connect();
  EXPECT_THAT(signed_in_by({{"user", "4"}}), testing::StartsWith("four@example.edu-"));
}

TEST_F(Launches, TheRosterFollowsWholeAnswersOnly) {
  add_user("auditor");
  Json all = learners(120);
  tell_lms({{"members", all}});
  connect();
  EXPECT_EQ(listed({"user", "list"}).size(), 122);
  all.erase(120);
  all[1]["status"] = "Inactive";
  for (const auto& [trouble, cause] :
       {std::pair(Json{{"broken_page", 2}}, "that page broke"),
        {{{"broken_page", -1}, {"next_origin", url}}, "another host"},
        {{{"next_origin", ""}, {"withheld_scope", "lti-nrps/scope/contextmembership.readonly"}},
         "does not let this tool"}}) {
    tell_lms({{"members", all}});
    tell_lms(trouble);
    EXPECT_THAT(staff({"lms", "sync", connection}).err, HasSubstr(cause));
    EXPECT_THAT(must({"lms", "list"}), HasSubstr(cause));
  }
  tell_lms({{"withheld_scope", ""}, {"members", learners(0)}});
  must({"lms", "sync", connection});
  for (const char* name : {"s1", "s120"}) EXPECT_EQ(user(name)["active"], true);

  tell_lms({{"members", all}});
  must({"lms", "sync", connection});
  for (const char* name : {"s1", "s120"}) EXPECT_EQ(user(name)["active"], false);
  for (const char* name : {"s119", "auditor"}) EXPECT_EQ(user(name)["active"], true);
  tell_lms({{"members", learners(120)}});
  EXPECT_EQ(signed_in_by({{"user", "120"}}), "s120");
}

TEST_F(Launches, BothSidesCanChangeTheirKeys) {
  connect();
  const Json old_kid = lms_state()["last_kid"];
  must({"platform", "rotate-keys"});
  must({"lms", "sync", connection});
  EXPECT_NE(lms_state()["last_kid"], old_kid);
  EXPECT_EQ(curl("", "/lti/jwks").json()["keys"].at(1)["kid"], old_kid);
  must({"platform", "rotate-keys", "--drop-old"});
  EXPECT_EQ(curl("", "/lti/jwks").json()["keys"].size(), 1);

  EXPECT_EQ(signed_in_by({{"user", "1"}}), "s1");
  EXPECT_EQ(lms_state()["key_fetches"], 1);
  lms::call_remote({lms.url() + "/rotate", {}, "now"});
  EXPECT_TRUE(eventually([&] { return signed_in_by({{"user", "1"}}) == "s1"; }));
  EXPECT_EQ(lms_state()["key_fetches"], 2);
}

TEST_F(Launches, InvitationsAndCodesWorkOnceAndRemovingAPlatformEndsItsLaunches) {
  const auto registering = [&](const std::string& invitation) {
    return curl("", lms::with_query(invitation.substr(url.size()),
                                    {{"openid_configuration", lms.url() + "/configuration"},
                                     {"registration_token", "invitation"}}));
  };
  EXPECT_EQ(registering(url + "/lti/register?secret=guess").status, 403);
  connect();
  const Json begun = begin_launch({{"user", "1"}});
  must({"platform", "set", listed({"platform", "list"})[0]["id"], "--remove"});
  EXPECT_EQ(finish_launch(begun).status, 404);
  EXPECT_THAT(listed({"lms", "list"}), testing::IsEmpty());
  const std::string invitation = must({"platform", "invite"});
  EXPECT_EQ(registering(invitation).status, 200);
  EXPECT_EQ(registering(invitation).status, 403);
}

TEST(RemoteCalls, NeedTlsExceptOnLoopbackFollowNoRedirectAndHaveALimit) {
  for (const char* address :
       {"http://lms.invalid/", "http://127.0.0.1.invalid/", "http://127.0.0.1x/", "http://127.0.0.999/",
        "https://a.invalid\\@b.invalid/", "ftp://127.0.0.1/", "file:///x", "https://user@lms.invalid/",
        "lms.invalid", "https://lms\x92.invalid/", "https://lms%92.invalid/", "https://lms.invalid/\x92"})
    EXPECT_THAT(refusal([&] { lms::origin_to_call(address); }), HasSubstr("not an https address")) << address;
  EXPECT_EQ(lms::origin_to_call("HTTPS://LMS.invalid:443/a?b"), "https://lms.invalid");

  const Peer lms("platform.mjs");
  const auto large = [&](size_t bytes) {
    return lms::call_remote({fmt::format("{}/large?bytes={}", lms.url(), bytes)});
  };
  EXPECT_TRUE(large(lms::kMaxRemoteBytes).json.is_string());
  EXPECT_THAT(refusal([&] { large(lms::kMaxRemoteBytes + 1); }), HasSubstr("more than 4 MiB"));
  EXPECT_THAT(refusal([&] { lms::call_remote({lms.url() + "/moved"}); }), HasSubstr("answered 302"));
}

}  // namespace
}  // namespace heapgrade::test
