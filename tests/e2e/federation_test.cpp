// Coming in from an LMS or by campus sign-in, in a browser.
#include "tests/e2e/browser.hpp"
#include "tests/support/lms_test.hpp"

namespace heapgrade::test {
namespace {

class InsideTheLms : public WithLms {
 protected:
  void open_link(const lms::RemoteFields& link) {
    browser.visit(lms::with_query(lms.url() + "/course", link));
    browser.enter_frame();
  }
  void expect_accessible() {
    for (const auto& [width, dark] : {std::pair(380, true), std::pair(1280, false)}) {
      browser.resize(width, 800, dark);
      EXPECT_THAT(browser.violations(), testing::IsEmpty());
      EXPECT_LE(browser.evaluate("return document.documentElement.scrollWidth"), width);
    }
  }

  Browser browser;
};

TEST_F(InsideTheLms, AnInstructorPicksAStudentSubmitsAndTheGradeGoesBack) {
  open_link({{"user", "t"}, {"pick", "yes"}});
  browser.type("[name=code]", "wrong");
  browser.follow("button");
  EXPECT_SHOWS(".notice", "not valid");
  browser.type("[name=code]", curl(lecturer, "/api/v1/lms-codes", {"-X", "POST"}).json()["token"]);
  browser.follow("button");
  browser.follow(".pick button");
  EXPECT_SHOWS("#picked", "lab: Tags <i>");

  open_link({{"user", "1"}, {"assignment", "lab"}});
  browser.click("#open");
  browser.enter_new_window();
  EXPECT_SHOWS("h1", "Tags <i>");
  EXPECT_SHOWS("[href='/account']", "s1");
  browser.type("#upload [type=file]", good_file());
  browser.click("#upload button");
  EXPECT_TRUE(eventually([&] { return lms_state()["scores"]["1"]["scoreGiven"] == 100; }));

  must({"user", "admin", "lecturer"});
  browser.visit(lms::with_query(lms.url() + "/link", {{"user", "t"}, {"assignment", "lab"}}));
  browser.follow("[href='/staff/assignments/lab/lms']");
  EXPECT_SHOWS("#passbacks", "100");
  expect_accessible();
  browser.follow("[href='/staff/lms']");
  EXPECT_SHOWS("#connections", "Systems <b>");
  expect_accessible();
  browser.visit(lms::with_query(lms.url() + "/link", {{"user", "t"}, {"pick", "yes"}}));
  EXPECT_SHOWS(".pick", "1100 points");
  expect_accessible();

  for (const auto& [action, shown] :
       {std::pair("lms.sync", "nothing to change"), std::pair("lms.code", "It works once"),
        std::pair("platforms.invite", "/lti/register")}) {
    browser.visit(url + "/staff/lms");
    browser.follow(std::string("[value='") + action + "']");
    EXPECT_SHOWS("main", shown);
  }
  browser.visit(url + "/staff/lms");
  browser.click("#connections summary");
  browser.follow("[value='lms.disconnect']");
  EXPECT_SHOWS("#connections", "It is not connected");
}

using CampusSignIn = Served;

TEST_F(CampusSignIn, FindsAPersonOnTheRosterOnceAndThenKnowsThem) {
  must({"assignment", "add", "lab", "--lab", "boundary-tags"});
  for (const char* name : {"s1", "s2"}) add_user(name);
  start();
  must({"course", "set", "--url", url});
  const Peer installation("campus.mjs", url + "/oidc/callback");
  must({"platform", "add-sign-in", "Campus", "--issuer", installation.url(), "--client-id", "grader",
        "--secret-file", scratch.write("secret", "a secret: with+signs\r\n"), "--match", "login", "--domain",
        "example.edu"});
  Browser browser;
  const auto sign_in_as = [&](const std::string& who) {
    browser.forget_cookies();
    browser.visit(url + "/assignments/lab");
    browser.follow(".service");
    browser.type("[name=who]", who);
    browser.follow("button");
  };
  sign_in_as("a S1@example.edu");
  EXPECT_SHOWS("[href='/account']", "s1");
  EXPECT_EQ(browser.evaluate("return location.pathname"), "/assignments/lab");
  sign_in_as("a renamed@example.edu");
  EXPECT_SHOWS("[href='/account']", "s1");
  for (const auto& [who, cause] : {std::pair("b s1@example.edu", "on no course's roster"),
                                   {"c s2@elsewhere.example", "relied on"},
                                   {"d s2@example.edu unverified", "relied on"}}) {
    sign_in_as(who);
    EXPECT_SHOWS("main", cause);
  }

  const std::string begun =
      curl("", "/oidc/start?provider=" +
                   Json::parse(must({"platform", "list", "--format", "json"}))["items"][0].value("id", ""))
          .headers;
  EXPECT_THAT(curl("", "/oidc/callback?code=x&" + begun.substr(begun.find("&state=") + 1, 38)).body,
              HasSubstr("begun in another browser"));
  EXPECT_THAT(must({"platform", "list", "--format", "json"}) + must({"audit"}), Not(HasSubstr("with+signs")));
}

}  // namespace
}  // namespace heapgrade::test
