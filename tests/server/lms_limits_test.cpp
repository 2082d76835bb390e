// Both sides of the limits on what an LMS or a sign-in service sends, and on how long its secrets last.
#include <fmt/core.h>

#include "server/course/model/installation.hpp"
#include "server/lms/platforms.hpp"
#include "server/lms/protocol/jose.hpp"
#include "server/lms/protocol/services.hpp"
#include "tests/support/lms_test.hpp"

namespace heapgrade::test {
namespace {

void expect_most(size_t most, const std::string& says, const std::function<void(size_t)>& attempt) {
  EXPECT_EQ(refusal([&] { attempt(most); }), "(accepted)") << says;
  EXPECT_THAT(refusal([&] { attempt(most + 1); }), HasSubstr(says));
}

Json nested_lists(size_t depth) {
  return Json::parse(std::string(depth, '[') + "1" + std::string(depth, ']'));
}

class TokenLimits : public testing::Test {
 protected:
  static constexpr int64_t kNow = 1'800'000'000;

  std::string token_with(const Json& changes) const {
    Json claims{{"iss", "issuer"}, {"aud", "tool"}, {"nonce", "n"}, {"sub", "1"}, {"exp", kNow}};
    claims.update(changes);
    return lms::signed_token(claims, key);
  }
  Json verify(const std::string& token, Json others = Json::array()) const {
    others.push_back(lms::public_key_of(key));
    return lms::verified_claims(token, {"issuer", "tool", "n", {"RS256"}, kNow}, [&](const std::string& kid) {
      return lms::keys_among({{"keys", others}}, kid);
    });
  }

  std::string key = lms::new_private_key("k");
};

TEST_F(TokenLimits, Size) {
  expect_most(64 << 10, "larger than 64 KiB", [&](size_t bytes) {
    // Base64 skips every fourth length, so the header's is varied too.
    for (const char* kid : {"k", "kk"}) {
      Json jwk = Json::parse(key);
      jwk["kid"] = kid;
      key = jwk.dump();
      const size_t about = (bytes - token_with({{"pad", ""}}).size()) * 3 / 4;
      for (size_t pad = about - 1; pad <= about + 1; ++pad) {
        const std::string token = token_with({{"pad", std::string(pad, 'x')}});
        if (token.size() == bytes) return void(verify(token));
      }
    }
    FAIL() << "no token has " << bytes << " bytes";
  });
}

TEST_F(TokenLimits, DifferenceBetweenTheClocks) {
  expect_most(59, "has expired", [&](size_t seconds) { verify(token_with({{"exp", kNow - seconds}})); });
  for (const char* claim : {"iat", "nbf"})
    expect_most(59, "in the future", [&](size_t seconds) { verify(token_with({{claim, kNow + seconds}})); });
}

TEST_F(TokenLimits, PluginUnderTest) {
  expect_most(255, "more than 255 bytes",
              [&](size_t n) { verify(token_with({{"sub", std::string(n, 'x')}})); });
}

TEST_F(TokenLimits, KeysThatAreTried) {
  expect_most(8, "signature",
              [&](size_t n) { verify(token_with(Json::object()), Json(n - 1, Json{{"kid", "k"}})); });
}

TEST_F(TokenLimits, WhatIsNestedTooDeeplyIsLeftOut) {
  EXPECT_EQ(verify(token_with({{"deep", nested_lists(14)}}))["deep"], nested_lists(14));
  EXPECT_NE(verify(token_with({{"deep", nested_lists(15)}}))["deep"], nested_lists(15));
}

TEST(RemoteLimits, AddressesNestingAndACoursesId) {
  expect_most(1500, "more than 1500 bytes", [](size_t n) {
    std::string url = "https://lms.invalid/";
    url.resize(n, 'x');
    lms::origin_to_call(url);
  });
  expect_most(32, "more than 32 deep",
              [](size_t n) { lms::read_answer("It", "HTTP/1.1 200 OK", nested_lists(n).dump()); });
  expect_most(255, "more than 255 bytes", [](size_t n) {
    const std::string claim = "https://purl.imsglobal.org/spec/lti/claim/";
    lms::read_launch({{claim + "version", "1.3.0"},
                      {claim + "message_type", "LtiResourceLinkRequest"},
                      {claim + "context", {{"id", std::string(n, 'x')}}}});
  });
}

TEST(RemoteLimits, AMemberList) {
  const Peer lms("platform.mjs");
  lms::LmsServices services(
      {.auth_url = lms.url(), .token_url = lms.url() + "/any-token", .jwks_url = lms.url()},
      lms::new_private_key("k"));
  const auto read = [&](size_t pages, const std::string& id) {
    EXPECT_EQ(services.members(fmt::format("{}/long?pages={}&id={}", lms.url(), pages, id)).size(), pages);
  };
  expect_most(1000, "more than 1000 pages", [&](size_t n) { read(n, "1"); });
  expect_most(255, "more than 255 bytes", [&](size_t n) { read(1, std::string(n, 'x')); });
}

TEST(RemoteLimits, APlatformsDetails) {
  const Scratch folder;
  course::Installation::create(store::Location::in_folder(folder.path()));
  course::Installation installation(store::Location::in_folder(folder.path()));
  const std::string url = "https://lms.invalid";
  const lms::Platform usual{.id = "1",
                            .name = "n",
                            .issuer = "i",
                            .client_id = "c",
                            .auth_url = url,
                            .token_url = url,
                            .jwks_url = url};
  for (const auto detail : {&lms::Platform::name, &lms::Platform::issuer, &lms::Platform::client_id}) {
    expect_most(500, "500 bytes", [&](size_t n) {
      lms::Platform platform = usual;
      platform.*detail = std::string(n, 'x');
      lms::save_platform(installation.database(), platform);
    });
  }
  expect_most(255, "255 bytes", [&](size_t n) {
    lms::Platform platform = usual;
    platform.deployments = {std::string(n, 'x')};
    lms::save_platform(installation.database(), platform);
  });
}

// Nothing waits: what is stored is made older, to two minutes short of its end and then to its end.
class Lifetimes : public WithLms {
 protected:
  void age(const std::string& table, const std::string& column, std::chrono::milliseconds by) const {
    store::Database::connect_unchanged(store::Location::in_folder(where[1]))
        ->run_script(fmt::format("UPDATE {0} SET {1} = {1} - {2}", table, column, by.count()));
  }
  // `begin` gives a ticket, and `finish` the page that using it leads to.
  void expect_lasts(std::chrono::minutes lifetime, const std::string& says,
                    const std::function<std::string()>& begin,
                    const std::function<Answer(const std::string&)>& finish) const {
    const std::string stale = begin();
    age("tickets", "ends_at", lifetime);
    const Answer refused = finish(stale);
    EXPECT_THAT(refused.body, HasSubstr(says));
    const std::string fresh = begin();
    age("tickets", "ends_at", lifetime - kMargin);
    const Answer taken = finish(fresh);
    EXPECT_LT(taken.status, 400) << taken.body;
    EXPECT_THAT(taken.body, Not(HasSubstr(says)));
  }

  std::string waiting_launch() const {
    const std::string page = launch({{"user", "t"}}).body;
    const std::string start = R"(name="ticket" value=")";
    return page.substr(page.find(start) + start.size(), 32);
  }
  std::string new_code() const { return curl(lecturer, "/api/v1/lms-codes", {"-X", "POST"}).json()["token"]; }
  Answer connect_with(const std::string& ticket, const std::string& code) const {
    return curl("", "/lti/connect", {"-d", lms::form_encoded({{"ticket", ticket}, {"code", code}})});
  }

  static constexpr std::chrono::minutes kMargin{2};
};

TEST_F(Lifetimes, OfASignIn) {
  connect();
  expect_lasts(
      std::chrono::minutes(10), "took too long", [&] { return begin_launch({{"user", "1"}}).dump(); },
      [&](const std::string& fields) { return finish_launch(Json::parse(fields)); });
}

TEST_F(Lifetimes, OfALaunchThatWaitsForItsCode) {
  expect_lasts(
      std::chrono::minutes(30), "took too long", [&] { return waiting_launch(); },
      [&](const std::string& ticket) { return connect_with(ticket, new_code()); });
}

TEST_F(Lifetimes, OfAConnectionCode) {
  expect_lasts(
      std::chrono::days(1), "code is not valid", [&] { return new_code(); },
      [&](const std::string& code) { return connect_with(waiting_launch(), code); });
}

TEST_F(Lifetimes, OfARegistrationAddress) {
  must({"platform", "set", listed({"platform", "list"})[0]["id"], "--remove"});
  expect_lasts(
      std::chrono::days(1), "more than a day old",
      [&] { return must({"platform", "invite"}).substr(url.size()); },
      [&](const std::string& path) {
        return curl("", lms::with_query(path, {{"openid_configuration", lms.url() + "/configuration"},
                                               {"registration_token", "invitation"}}));
      });
}

TEST_F(Lifetimes, OfAKeyThatHasBeenReplaced) {
  const auto published = [&] { return curl("", "/lti/jwks").json()["keys"].size(); };
  ASSERT_EQ(published(), 1);
  must({"platform", "rotate-keys"});
  age("tool_keys", "made_at", std::chrono::days(7) - kMargin);
  EXPECT_EQ(published(), 2);
  age("tool_keys", "made_at", kMargin);
  EXPECT_EQ(published(), 1);
}

}  // namespace
}  // namespace heapgrade::test
