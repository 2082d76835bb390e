// The jobs that staff come to do, each in a browser.
#include <fmt/core.h>

#include "grader/base/text.hpp"
#include "server/course/model/calendar.hpp"
#include "tests/e2e/browser.hpp"
#include "tests/support/grading.hpp"

namespace heapgrade::test {
namespace {

const std::string kEnter = "\uE007";
const std::string kTab = "\uE004";
const std::string kHostile = "<img src=x onerror=alert(1)>";

// s1 and s2 have sent good work, s3 the same bad work three times, and s4 nothing.
class StaffPages : public Served {
 protected:
  void SetUp() override {
    Served::SetUp();
    must({"course", "set", "--time-zone", "America/New_York", "--grace-days", "2"});
    must({"assignment", "add", "lab", "--lab", "boundary-tags", "--due", "2037-01-01", "--late-penalty", "10",
          "--manual", "style=10, report=5"});
    must({"roster", "import",
          scratch.write("roster.csv",
                        "login,name,section\ns1,Student One,A\ns2,Student Two,B\ns3,Student "
                        "Three,B\ns4,Student Four,A\n")});
    for (const char* text : {"Magic numbers", "Long functions"})
      must({"criterion", "set", "lab", "--item", "style", "--points=-2", "--text", text});
    start();
    for (const char* name : {"s1", "s2"}) must({"submission", "add", "lab", name, good_file()});
    for (int i = 0; i < 3; ++i) must({"submission", "add", "lab", "s3", bad_file()});
    add_user("lecturer", "instructor");
    add_user("assistant", "ta");
    sign_in(browser, "lecturer");
    drain();
  }
  void TearDown() override { EXPECT_EQ(browser.count("img"), 0); }

  void sign_in(Browser& in, const std::string& user) {
    const std::string link = must({"user", "token", user, "--kind", "link"});
    in.resize(1280, 800);
    in.visit(url + link.substr(link.find("/sign-in")));
    in.follow("main button");
  }
  void go(const std::string& path) { browser.visit(url + path); }
  // Sends a form, and carries out the plan that it shows.
  void carry_out(const std::string& button) {
    browser.follow(button);
    browser.follow("#apply");
  }
  Json grade(const std::string& user) {
    return Json::parse(must({"grades", "show", "lab", user, "--format", "json"}));
  }
  Json settings(const std::string& name = "lab") {
    return Json::parse(must({"assignment", "show", name, "--format", "json"}));
  }
  std::string logins() {
    return browser.evaluate(
        "return [...document.querySelectorAll('#grades tbody td:first-child a')].map((a) => a.text).join(' "
        "')");
  }

  const std::string lab = "/staff/assignments/lab";
  Browser browser;
};

TEST_F(StaffPages, OneStudentIsMarkedWithNoMouseAndNoScrolling) {
  go(lab + "/mark");
  EXPECT_SHOWS("#who", "Student One");
  EXPECT_GT(browser.count("#source .t-keyword"), 10);
  EXPECT_EQ(browser.evaluate(R"(const rubric = document.querySelector(".rubric");
    return [document.documentElement.scrollHeight <= innerHeight, document.documentElement.scrollWidth <= innerWidth, rubric.scrollHeight <= rubric.clientHeight])"),
            (Json{true, true, true}));
  browser.press("12g12" + kEnter + kHostile + kEnter + "n");
  EXPECT_SHOWS("#who", "Student Two");
  EXPECT_EQ(grade("s1")["total"], 106);

  browser.press("p9" + kTab + "Neat" + kTab + kTab + kTab + "5" + kEnter);
  EXPECT_SHOWS("#progress", "1 of 3 marked");
  EXPECT_EQ(
      grade("s2")["marks"],
      Json::parse(
          R"([{"item": "style", "points": 9, "comment": "Neat"}, {"item": "report", "points": 5, "comment": ""}])"));
  browser.follow("#names");
  browser.press("b");
  EXPECT_SHOWS(".notes", kHostile);
  EXPECT_THAT(browser.evaluate("return document.documentElement.outerHTML + location"),
              testing::Not(testing::ContainsRegex("Student One|[/=>]s1")));
  browser.choose("[name=compare]", "starter");
  EXPECT_TRUE(
      eventually([&] { return browser.count(".line.added") > 5 && browser.count(".line.removed") > 0; }));

  go(lab + "/rubric");
  browser.choose("#criteria [name=points]", "-3");
  browser.follow("#criteria button");
  EXPECT_SHOWS("#moves", "s1 lab 106 105");
  browser.follow("#apply");
  sign_in(browser, "s1");
  go("/assignments/lab");
  EXPECT_SHOWS("#arithmetic", "Magic numbers (-3)");
  browser.follow("#arithmetic + p a");
  EXPECT_SHOWS("#comments", "lecturer: " + kHostile);
  EXPECT_THAT(browser.console_errors(), testing::IsEmpty());
}

TEST_F(StaffPages, TwoMarkersAtOnceLoseNothing) {
  Browser other(false);
  sign_in(other, "assistant");
  go(lab + "/mark");
  other.visit(url + lab + "/mark");
  EXPECT_EQ(other.text("#who"), "Student Two");
  other.visit(url + lab + "/mark?user=s1");
  EXPECT_THAT(other.text("#company"), HasSubstr("lecturer has this work open"));

  browser.press("1");
  EXPECT_SHOWS("#total", "108");
  other.type("#points-1", "4");
  other.type("#points-2", "1");
  other.follow("[data-key='2']");
  EXPECT_EQ(grade("s1")["total"], 111);

  browser.type("#points-1", "2" + kEnter);
  EXPECT_SHOWS("#trouble", "assistant changed this");
  EXPECT_EQ(grade("s1")["total"], 111);
  browser.click("[name=overwrite]");
  EXPECT_SHOWS("#total", "109");
  EXPECT_EQ(browser.count(".criterion[aria-pressed=true]"), 2);
}

TEST_F(StaffPages, AStudentAndStaffSeeTheSameArithmeticAndSettleADispute) {
  must({"assignment", "set", "lab", "--due",
        course::Calendar().iso(store::time_now() - std::chrono::hours(60)), "--auto-points", "50"});
  Browser own(false);
  sign_in(own, "s4");
  own.visit(url + "/assignments/lab");
  EXPECT_THAT(own.text("#cost"),
              HasSubstr("3 days late. It will spend 2 of your 2 grace days, and lose 10%"));
  own.type("#upload [type=file]", good_file());
  own.follow("#upload button");
  drain();
  must({"mark", "lab", "s4", "style", "4"});
  own.visit(url + "/assignments/lab");
  const std::string arithmetic = own.text("#arithmetic");
  for (const char* part : {"scaled to 50", "3 days late", "spends 2 grace days", "1 day at 10%", "49 / 65"})
    EXPECT_THAT(arithmetic, HasSubstr(part));
  EXPECT_THAT(own.text(".facts"), HasSubstr("Grace days left\n0"));
  go(lab + "/students/s4");
  EXPECT_EQ(browser.text("#arithmetic"), arithmetic);

  own.click("#dispute summary");
  own.type("#dispute textarea", kHostile);
  own.follow("#dispute button");
  browser.follow("#view-as");
  EXPECT_SHOWS(".request", "waiting for an answer");
  go("/as/s4/account");
  browser.type("[name=nickname]", "forged");
  browser.follow("[value='me.set']");
  EXPECT_SHOWS(".notice.bad", "nothing can be changed");

  go("/staff/disputes");
  EXPECT_SHOWS(".dispute", kHostile);
  browser.type(".dispute textarea", "You are right");
  browser.type(".dispute [name=points]", "8");
  browser.follow(".dispute button");
  own.visit(url + "/assignments/lab");
  EXPECT_THAT(own.text(".request"), HasSubstr("lecturer: You are right"));
  EXPECT_EQ(grade("s4")["total"], 53);
}

TEST_F(StaffPages, AnAssignmentIsSetUpWithEveryErrorAtItsFieldAndNothingLost) {
  go("/");
  EXPECT_SHOWS("#steps a", "Invite the students");
  go("/staff/new-assignment");
  browser.follow("[href='?lab=boundary-tags']");
  browser.choose("[name=due]", "2036-03-05T23:59");
  browser.choose("[name=late_penalty]", "20");
  EXPECT_SHOWS("#policy", "due Wed 5 Mar 2036, 23:59 EST. Late work is accepted at any time, and loses 20%");
  browser.type("[name=name]", "lab two");
  browser.type("[name=team_size]", "99");
  browser.type("[name=item-0]", "style");
  browser.choose("[name=set-policy]", "best-fit");
  browser.click("#rare summary");
  browser.click("[name=leaderboard]");
  browser.type("[name=hidden_trace]", scratch.write("exam.txt", "a 3\na 4\n"));
  browser.follow(".bar button");
  EXPECT_EQ(
      browser.evaluate("return [...document.querySelectorAll('[aria-invalid]')].map((each) => each.name)"),
      (Json{"name", "team_size", "item-0"}));
  EXPECT_SHOWS("#held", "exam.txt");
  EXPECT_THAT(browser.violations(), testing::IsEmpty());

  browser.choose("[name=name]", "two");
  browser.choose("[name=team_size]", "2");
  browser.choose("[name=points-0]", "5");
  browser.follow(".bar button");
  const Json made = settings("two");
  EXPECT_EQ(made["settings"], (Json{{"due", "2036-03-05T23:59:59-05:00"},
                                    {"late_penalty", "20"},
                                    {"team_size", "2"},
                                    {"manual", "style=5"},
                                    {"leaderboard", "yes"}}));
  EXPECT_EQ(made["lab_settings"], Json{"policy=best-fit"});
  EXPECT_THAT(must({"audit", "--assignment", "two"}), HasSubstr("1 hidden trace from staff"));
}

TEST_F(StaffPages, AnOldSettingsTabUndoesNothingAndAChangeCanBeUndone) {
  go(lab + "/settings");
  must({"assignment", "set", "lab", "--due", "2037-02-01 17:00:00"});
  browser.type("[name=title]", "Tags");
  carry_out(".bar button");
  EXPECT_EQ(settings()["due"], "2037-02-01T17:00:00-05:00");

  must({"assignment", "set", "lab", "--auto-points", "60"});
  browser.choose("[name=auto_points]", "50");
  browser.follow(".bar button");
  EXPECT_SHOWS("#conflicts", "auto_points: none → 60");
  EXPECT_SHOWS("#moves", "s1 lab 60 50");
  EXPECT_THAT(browser.violations(), testing::IsEmpty());
  EXPECT_EQ(grade("s1")["total"], 60);
  browser.follow("#apply");
  EXPECT_EQ(grade("s1")["total"], 50);
  go("/staff/audit");
  browser.follow("td a");
  carry_out("[value='changes.undo']");
  EXPECT_EQ(grade("s1")["total"], 60);
}

TEST_F(StaffPages, TheDashboardFindsWhoNeedsHelp) {
  go(lab);
  EXPECT_LT(browser.evaluate("return document.querySelector('#grades tbody').getBoundingClientRect().top"),
            400);
  for (const auto& [link, wanted] : {std::pair("[href*=not_started]", "s4"),
                                     {"[href*=stuck]", "s3"},
                                     {"#mistakes a", "s3"},
                                     {"[href*=unmarked]", "s1 s2 s3"},
                                     {"th [href*=total]", "s4 s3 s1 s2"}}) {
    go(lab);
    browser.follow(link);
    EXPECT_EQ(logins(), wanted) << link;
  }
  browser.choose("[name=section]", "B");
  browser.follow("[role=search] button");
  EXPECT_EQ(logins(), "s3 s2");
  browser.type("[name=search]", "TWO");
  browser.follow("[role=search] button");
  EXPECT_EQ(logins(), "s2");
  must({"assignment", "set", "lab", "--set", "policy=best-fit"});
  go(lab);
  EXPECT_SHOWS(".notice", "older version of the lab");
  go("/staff/gradebook");
  EXPECT_SHOWS("#book", "100 / 115");
}

TEST_F(StaffPages, PeopleAreManagedAndAnAdjustmentGoesToTheMemberWhoWasClicked) {
  go("/staff/people");
  browser.type("#roster [type=file]", scratch.write("new.csv", "login,name,status\ns5," + kHostile +
                                                                   ",Enrolled\ns2,Student Two,Dropped\n"));
  browser.follow("#roster button");
  EXPECT_SHOWS("#moves", "s2 lab 100 No grade");
  browser.follow("#apply");
  browser.follow("#people [href$=s5]");
  EXPECT_SHOWS("h1", kHostile);
  browser.choose("[name=section]", "C");
  carry_out("#details button");
  browser.follow("#reset button");
  EXPECT_SHOWS(".copyable", "/sign-in?token=");
  browser.type("[name=into]", "s4");
  carry_out("#merge button");
  go("/staff/people/s2");
  carry_out("#erase button");
  EXPECT_THAT(must({"user", "list"}), testing::Not(testing::ContainsRegex("s2|s5")));

  must({"assignment", "set", "lab", "--team-size", "2"});
  go(lab + "/groups");
  browser.type("#teams [name=user]", "s1\ns4");
  browser.type("#teams [name=team]", "red");
  carry_out("#teams button");
  go(lab);
  browser.follow("#grades [href$=s4]");
  browser.follow("#mark");
  browser.type("#points-2", "-5" + kEnter);
  EXPECT_SHOWS("#total", "95");
  EXPECT_EQ(grade("s1")["total"], 100);
  go(lab + "/students/s4");
  carry_out("[value='submissions.exclude']");
  EXPECT_FALSE(grade("s1").contains("total"));
}

TEST_F(StaffPages, NoPageHasAnAccessibilityFaultOrScrollsSideways) {
  const std::string id = grade("s3")["counted"]["id"];
  must({"mark", "lab", "s3", "style", "4", "--comment", "Untidy"});
  const std::string token = must({"user", "token", "s3"});
  curl(token, "/api/v1/assignments/lab/disputes", {"-d", "item=style&reason=It+is+tidy"});
  curl(must({"user", "token", "assistant"}), "/api/v1/submissions/" + id + "/comments",
       {"-d", "line=3&text=Why"});
  for (const std::string& path : std::vector<std::string>{"/",
                                                          "/account",
                                                          "/courses",
                                                          "/sign-in",
                                                          "/nowhere",
                                                          "/staff",
                                                          "/staff/audit",
                                                          "/staff/lms",
                                                          lab + "/lms",
                                                          "/staff/changes/2",
                                                          "/staff/gradebook",
                                                          "/staff/disputes",
                                                          "/staff/people",
                                                          "/staff/people/s3",
                                                          "/staff/new-assignment",
                                                          "/staff/new-assignment?lab=malloc-64",
                                                          lab,
                                                          lab + "/mark?user=s3&compare=starter",
                                                          lab + "/rubric",
                                                          lab + "/groups",
                                                          lab + "/files",
                                                          lab + "/settings",
                                                          lab + "/students/s3",
                                                          "/as/s3/assignments/lab",
                                                          "/as/s3/submissions/" + id}) {
    go(path);
    if (path.ends_with(id)) browser.text_with("#viewer-caption", "Operation");
    for (const auto& [width, dark] : {std::pair(1280, false), std::pair(380, true)}) {
      browser.resize(width, 800, dark);
      EXPECT_THAT(browser.violations(), testing::IsEmpty()) << path << " at " << width;
      EXPECT_LE(browser.evaluate("return document.documentElement.scrollWidth"), width) << path;
    }
  }
}

}  // namespace
}  // namespace heapgrade::test
