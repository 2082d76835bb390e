// Several courses on one server: making them, sharing the queue, and who can get into which.
#include <fmt/core.h>

#include <boost/algorithm/string/replace.hpp>

#include "grader/core/trace/format.hpp"
#include "server/course/grades/criteria.hpp"
#include "tests/support/staff_test.hpp"

namespace heapgrade::test {
namespace {

class SharedQueue : public StaffTest {};
IN_BOTH_DATABASES(SharedQueue);

TEST_P(SharedQueue, CoursesTakeTurnsHoweverLongOnesQueueIs) {
  add("lab");
  run("courses.copy", {{"name", "small"}, {"days", "0"}});
  course::Course& small = installation.course_called("small");
  for (int i = 0; i < 6; ++i) send(enrol(std::to_string(i)));
  for (const char* name : {"a", "b"})
    course::submit(small, {add_user_to(small, {.name = name})}, small.assignments().at(0),
                   {faulty("dump_mismatch"), store::time_now()});
  std::vector<int64_t> order(6);
  for (int64_t& each : order) each = receipt_of(claim()).course_id;
  EXPECT_THAT(order, testing::ElementsAre(1, 2, 1, 2, 1, 1));
}

TEST_P(SharedQueue, NextTermHasTheSameRulesLaterAndOtherHiddenTraces) {
  set_course({{"time_zone", "America/New_York"}, {"grace_days", "2"}});
  add("lab",
      {{"open", "2026-01-20 09:00"}, {"due", "2026-02-01 17:00"}, {"late_days", "1"}, {"manual", "style=5"}});
  run("criteria.set", {{"item", "style"}, {"points", "-1"}, {"text", "Untidy"}});
  enrol("student");
  const operations::Fields fields{{"name", "next"}, {"first_due", "Sep 6, 2026"}, {"instructor", "lecturer"}};
  operations::Fields trial = fields;
  trial.emplace("dry_run", "yes");
  EXPECT_THAT(run("courses.copy", trial).dump(), HasSubstr("2026-09-06T17:00:59-04:00"));
  EXPECT_EQ(installation.courses().size(), 1);

  EXPECT_THAT(run("courses.copy", fields)["token"], HasSubstr("/courses/next/sign-in?token="));
  course::Course& next = installation.course_called("next");
  const course::Assignment copy = next.assignments().at(0);
  EXPECT_EQ(copy.rules.open, at("2026-08-25 09:00"));
  EXPECT_EQ(copy.course.grace_days, 2);
  EXPECT_EQ(course::criteria_of(next.database(), copy).at(0).text, "Untidy");
  EXPECT_EQ(course::all_users(next).size(), 1);
  EXPECT_NE(format_trace(next.loaded_lab(copy)->traces.back(), TraceSyntax::cells),
            format_trace(course.loaded_lab(assignment())->traces.back(), TraceSyntax::cells));
}

class Accounts : public Served {
 protected:
  void SetUp() override {
    Served::SetUp();
    must({"course", "add", "b"});
    lecturer = add_user("lecturer", "instructor");
    add_user("person");
    must({"user", "add", "person", "--role", "ta", "--course", "b"});
    start("0", {"--path-prefix", "/grader"});
  }
  // With curl, and a browser's worth of cookies.
  Answer get(const std::string& browser, const std::string& path, Command options = {}) {
    options.insert(options.end(), {"-b", scratch.path(browser), "-c", scratch.path(browser)});
    return curl("", "/grader" + path, options);
  }
  Answer post(const std::string& browser, const std::string& path, const std::string& form) {
    const std::string page = get(browser, path).body;
    return get(browser, path,
               {"-d", form + "&csrf=" + page.substr(page.find("name=\"csrf\" value=\"") + 19, 64)});
  }
  Answer open_link(const std::string& browser, const std::string& root, const std::string& link) {
    return post(browser, root + "/sign-in", link.substr(link.find("token=")));
  }
  void set_password(const std::string& browser, const std::string& password) {
    EXPECT_EQ(
        post(browser, "/account", fmt::format("action=me.password&password={0}&again={0}", password)).status,
        200);
  }
  std::vector<int> reach(const std::string& browser) {
    return {get(browser, "/api/v1/me").status, get(browser, "/courses/b/api/v1/me").status};
  }

  std::string lecturer;
};

TEST_F(Accounts, OnePasswordOpensEveryCourseAndAResetOnlyOne) {
  open_link("own", "", must({"user", "token", "person", "--kind", "link"}));
  EXPECT_THAT(reach("own"), testing::ElementsAre(200, 401));
  EXPECT_THAT(
      open_link("own", "/courses/b", must({"user", "token", "person", "--kind", "link", "--course", "b"}))
          .headers,
      HasSubstr("Location: /grader/courses/b/\r\n"));
  set_password("own", "their-own-words");
  post("laptop", "/sign-in", "login=Person&password=their-own-words");
  EXPECT_THAT(reach("laptop"), testing::ElementsAre(200, 200));
  EXPECT_EQ(get("laptop", "/courses/b/api/v1/me").json()["role"], "ta");

  open_link("staff", "",
            curl(lecturer, "/grader/api/v1/users/person/password-reset", {"-X", "POST"}).json()["token"]);
  set_password("staff", "known-to-the-staff");
  post("later", "/sign-in", "login=person&password=known-to-the-staff");
  for (const char* browser : {"staff", "later"}) {
    EXPECT_THAT(reach(browser), testing::ElementsAre(200, 401));
    EXPECT_EQ(get(browser, "/api/v1/courses").json()["items"].size(), 1);
  }
  EXPECT_THAT(reach("laptop"), testing::ElementsAre(401, 200));
  EXPECT_THAT(post("phone", "/sign-in", "login=person&password=their-own-words").headers,
              HasSubstr("Location: /grader/courses/b/\r\n"));
  must({"backup", scratch.path("copy.db")});
  EXPECT_THAT(read_file(scratch.path("copy.db"), 1 << 26),
              testing::AllOf(HasSubstr("$argon2id$"), testing::Not(HasSubstr("their-own-words"))));
}

TEST_F(Accounts, GuessingIsLimitedForALoginFromAnyAddress) {
  open_link("own", "", must({"user", "token", "person", "--kind", "link"}));
  set_password("own", "their-own-words");
  const std::string page = get("guesser", "/sign-in").body;
  const auto guess = [&](const std::string& password, int from) {
    return get("guesser", "/sign-in",
               {"--interface", fmt::format("127.0.0.{}", from), "-d",
                "login=person&password=" + password +
                    "&csrf=" + page.substr(page.find("name=\"csrf\" value=\"") + 19, 64)})
        .status;
  };
  for (int i = 2; i < 12; ++i) EXPECT_EQ(guess("wrong", i), 403);
  EXPECT_EQ(guess("their-own-words", 12), 429);
  EXPECT_EQ(open_link("new", "", must({"user", "token", "person", "--kind", "link"})).status, 303);
}

TEST_F(Accounts, AnInstructorCannotBecomeAnAdministrator) {
  add_user("admin", "instructor");
  const std::string earlier = curl(lecturer, "/api/v1/users/admin/tokens", {"-X", "POST"}).json()["token"];
  must({"user", "admin", "admin"});
  EXPECT_EQ(curl(earlier, "/api/v1/me").status, 401);
  for (const char* path :
       {"admin/tokens", "admin/password-reset", "admin/merge?into=person", "lecturer/admin"})
    EXPECT_EQ(curl(lecturer, std::string("/api/v1/users/") + path, {"-X", "POST"}).status, 403) << path;
  EXPECT_EQ(curl(lecturer, "/api/v1/users/admin", {"-X", "PATCH", "-d", "name=mine"}).status, 403);
}

TEST_F(Accounts, ARefusedTokenIsToldWhy) {
  const std::string token = must({"user", "token", "person"});
  EXPECT_THAT(curl(token, "/courses/b/api/v1/me").detail(), HasSubstr("for the course main"));
  EXPECT_EQ(curl(token, "/courses/main/api/v1/me").status, 200);
  EXPECT_EQ(curl(token, "/courses/none/api/v1/me").status, 404);
  must({"user", "set", "person", "--active", "no"});
  EXPECT_THAT(curl(token, "/api/v1/me").detail(), HasSubstr("no longer on this course's roster"));
}

TEST_F(Accounts, EveryAddressKeepsThePrefixAndTheCourse) {
  must({"assignment", "add", "lab", "--lab", "boundary-tags", "--course", "b"});
  const std::string token = must({"user", "token", "person", "--course", "b"});
  const std::string root = "/grader/courses/b";
  EXPECT_THAT(curl(token, root + "/api/v1/assignments/lab/submissions?wait=0", {"-F", "file=@" + good_file()})
                  .headers,
              HasSubstr("Location: " + root + "/api/v1/submissions/"));
  EXPECT_EQ(curl(token, "/courses/b/api/v1/assignments/lab").json()["url"],
            url + root + "/api/v1/assignments/lab/submissions");
  EXPECT_THAT(post("own", "/courses/b/sign-in", "token=" + token).headers, HasSubstr("Path=/grader;"));
  for (const char* path : {"", "/assignments/lab", "/staff", "/staff/people", "/staff/assignments/lab",
                           "/staff/assignments/lab/files"}) {
    std::string page = get("own", std::string("/courses/b") + path).body;
    EXPECT_THAT(page, HasSubstr("Sign out"));
    boost::replace_all(page, "=\"" + root, "=\"ROOT");
    EXPECT_THAT(page, testing::Not(HasSubstr("=\"/"))) << path;
  }
}

}  // namespace
}  // namespace heapgrade::test
