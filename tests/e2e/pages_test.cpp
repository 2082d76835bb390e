#include <fmt/core.h>

#include "grader/core/submission/archive.hpp"
#include "tests/e2e/browser.hpp"
#include "tests/support/explained.hpp"

namespace heapgrade::test {
namespace {

const std::string kMarkup = "<img src=x onerror=alert(1)>{{csrf}}";
const std::string kHome = "\uE011";
const std::string kRight = "\uE014";

class Pages : public Served {
 protected:
  void SetUp() override {
    Served::SetUp();
    must({"assignment", "add", "lab", "--lab", "boundary-tags", "--due", "2037-01-01", "--manual", "style=5",
          "--max-submissions", "5"});
    student = add_user("student");
  }

  void sign_in(Browser& browser, const std::string& token) {
    browser.visit(url + "/assignments/lab");
    browser.type("[name=token]", token);
    browser.click("main button");
    EXPECT_SHOWS("main", "Submissions left");
  }
  void upload(Browser& browser, const std::string& file) {
    browser.visit(url + "/assignments/lab");
    browser.type("#upload [type=file]", file);
    browser.click("#upload button");
  }

  // With curl, keeping cookies.
  Answer get(const std::string& path, Command options = {}) {
    options.insert(options.end(), {"-b", scratch.path("cookies"), "-c", scratch.path("cookies")});
    return curl("", path, options);
  }
  Answer post(const std::string& path, const std::string& form) {
    const std::string page = get(path).body;
    return get(path, {"-d", form + "&csrf=" + page.substr(page.find("name=\"csrf\" value=\"") + 19, 64)});
  }

  std::string student;
};

TEST_F(Pages, AStudentSignsInStepsToTheFaultAndSubmitsAgain) {
  start("0");
  Browser browser;
  const std::string link = must({"user", "token", "student", "--kind", "link"});
  browser.visit(url + link.substr(link.find("/sign-in")));
  browser.click("main button");
  EXPECT_SHOWS("h1", "Assignments");
  upload(browser, bad_file());
  EXPECT_SHOWS("#pending-state", "Waiting, with 0 ahead");
  const Process worker(heapgrade_command({"worker", where[0], where[1]}));

  EXPECT_SHOWS("#viewer-caption", "Operation");
  const std::string at_fault = browser.text("#viewer-caption");
  const std::string fault = browser.text("#viewer-failure");
  EXPECT_NE(fault, "");
  EXPECT_THAT(browser.text(".failure:not(#suspect)"), HasSubstr(fault));
  EXPECT_THAT(browser.text("#viewer-picture"), HasSubstr("≠"));
  browser.type("#viewer-picture", kHome);
  EXPECT_SHOWS("#viewer-caption", "Operation 0 of");
  EXPECT_EQ(browser.count("#viewer-picture .outline"), 0);
  for (int op = 0; op < 30 && browser.text("#viewer-failure").empty(); ++op)
    browser.type("#viewer-picture", kRight);
  EXPECT_EQ(browser.text("#viewer-caption"), at_fault);

  browser.visit(url + "/assignments/lab");
  browser.evaluate(fmt::format(
      R"(const dataTransfer = new DataTransfer(); dataTransfer.items.add(new File([{}], "stgalloc.c"));
    document.querySelector(".drop").dispatchEvent(new DragEvent("drop", {{dataTransfer, bubbles: true}}));)",
      Json(read_file(good_file(), 1 << 20)).dump()));
  browser.click("#upload button");
  EXPECT_SHOWS("#score", "100");
  browser.visit(url + "/assignments/lab");
  EXPECT_SHOWS(".facts", "Submissions left\n3");
  EXPECT_EQ(browser.count(".chart circle"), 2);
  EXPECT_THAT(browser.console_errors(), testing::IsEmpty());
}

TEST_F(Pages, SubmittingAndReadingAScoreNeedNoScript) {
  start();
  Browser browser(false);
  sign_in(browser, student);
  upload(browser, good_file());
  EXPECT_SHOWS("#score", "100");
  EXPECT_SHOWS("#viewer", "needs JavaScript");
}

TEST_F(Pages, ATaUploadsABatchMarksItAndExportsGrades) {
  start();
  Browser browser;
  sign_in(browser, add_user("assistant", "ta"));
  browser.visit(url + "/staff/assignments/lab/files");
  const std::string good = read_file(good_file(), 1 << 20);
  browser.type(
      "#batch [type=file]",
      scratch.write("class.zip", write_archive({{"student/stgalloc.c", good}, {"stranger/stgalloc.c", good}},
                                               ArchiveKind::zip)));
  browser.follow("#batch button");
  EXPECT_SHOWS(".notice", "stranger was left out");
  EXPECT_EQ(Json::parse(must({"submission", "list", "lab", "--format", "json"}))["items"].size(), 0);
  browser.follow("#apply");
  drain();
  browser.visit(url + "/staff/assignments/lab");
  browser.follow("#grades tbody a");
  browser.follow("#mark");
  browser.type("#points-0", "4\uE007");
  EXPECT_SHOWS("#total", "104 / 105");
  browser.visit(url + "/staff/assignments/lab");
  browser.click("#export");
  EXPECT_THAT(browser.downloaded("lab-grades.csv"), HasSubstr("\nstudent,,,,,,104,105,100,"));
  EXPECT_THAT(browser.console_errors(), testing::IsEmpty());
}

TEST_F(Pages, MarkupShowsAsTextWhereverItComesFrom) {
  const std::string token = add_user(kMarkup, "instructor");
  must({"assignment", "set", "lab", "--title", kMarkup});
  start();
  Browser browser;
  sign_in(browser, token);
  const std::string chatty = scratch.write(
      kMarkup + ".c",
      fmt::format("#include <stdio.h>\n#warning </pre></script>{0}\n__attribute__((constructor)) void "
                  "say(void) {{ puts(\"out{0}\"); }}\n{1}",
                  kMarkup, source_file("tests/faulty/dump_mismatch.c")));
  const auto expect_text = [&](const std::vector<std::string>& wanted) {
    const std::string text = browser.evaluate("return document.body.textContent");
    for (const std::string& each : wanted) EXPECT_THAT(text, HasSubstr(each));
    EXPECT_EQ(browser.count("img"), 0);
  };
  const std::vector<std::string> in_result{kMarkup + ".c", "warning: #warning </pre></script>" + kMarkup,
                                           "out" + kMarkup + "\n", "puts(\"out" + kMarkup};
  upload(browser, chatty);
  EXPECT_SHOWS("#viewer-caption", "Operation");
  expect_text(in_result);
  for (const std::string path :
       {"/", "/account", "/assignments/lab", "/staff", "/staff/audit", "/staff/assignments/lab",
        "/staff/assignments/lab/settings", "/staff/new-assignment", "/staff/people", "/staff/gradebook",
        "/staff/changes/1", "/staff/assignments/lab/groups"}) {
    browser.visit(url + path);
    expect_text({kMarkup, "Sign out"});
  }
  server.reset();
  heapgrade({"grade", "boundary-tags", chatty, "--html", scratch.path("report.html")});
  browser.visit("file://" + scratch.path("report.html"));
  EXPECT_SHOWS("#viewer-picture", "Reference");
  expect_text(in_result);
  EXPECT_THAT(browser.console_errors(), testing::IsEmpty());
}

TEST_F(Pages, ABugInAMallocLabCanBeFollowedStoreByStore) {
  const std::string file = scratch.write("mm.c", macros_with("    unlink_free(right);\n", "").at("mm.c"));
  heapgrade({"grade", "malloc-64", file, "--html", scratch.path("report.html")});
  Browser browser;
  browser.visit("file://" + scratch.path("report.html"));
  EXPECT_SHOWS("#suspect", "in coalesce");
  EXPECT_SHOWS("#viewer-words", "which is now inside the block at");
  EXPECT_GT(browser.count(".word.wrong"), 0);
  EXPECT_EQ(browser.count("[data-word='heap+12']"), 1);
  const std::string at_cause = browser.text("#viewer-caption");

  browser.type("#viewer-words", ",");
  EXPECT_SHOWS(".word.current", "free_head = p;");
  browser.type("#viewer-words", ",");
  EXPECT_SHOWS(".word.current", "BACK(free_head) = p;");
  browser.click("[data-word='heap+12']");
  EXPECT_SHOWS("#viewer-words", "Last written in operation");

  browser.type("#viewer-words", kHome + kRight);
  EXPECT_SHOWS("#viewer-caption", "Operation 1 of");
  EXPECT_EQ(browser.count(".word.wrong"), 0);
  browser.click("#viewer-cause");
  EXPECT_EQ(browser.text("#viewer-caption"), at_cause);
  EXPECT_THAT(browser.console_errors(), testing::IsEmpty());
}

TEST_F(Pages, TheMapOfALongTraceAgreesWithItsReport) {
  const std::string trace = scratch.path("long.rep");
  heapgrade({"trace", "generate", "--pattern", "program", "--ops", "100000", "-o", trace});
  const Json report =
      Json::parse(heapgrade({"grade", "malloc-64", source_path("allocators/malloc-32/reference/mm.c"),
                             "--trace", trace, "--format", "json", "--html", scratch.path("report.html")})
                      .out)["traces"][0];
  Browser browser;
  browser.visit("file://" + scratch.path("report.html"));
  EXPECT_SHOWS("#viewer-caption", "of " + report["ops"].dump());
  const Json peak = browser.evaluate(
      "const view = JSON.parse(document.querySelector('[data-view]').text);"
      "return lifetimesOf(view).live[peakOf(view) - 1] / view.yours.heap_sizes.at(-1)");
  EXPECT_DOUBLE_EQ(peak, report["utilization"]);
  EXPECT_THAT(browser.console_errors(), testing::IsEmpty());
}

TEST_F(Pages, ASessionIsGuarded) {
  must({"course", "set", "--url", "https://grader.example.edu"});
  start("0");
  EXPECT_THAT(get("/sign-in").headers, testing::AllOf(HasSubstr("HttpOnly; SameSite=Lax; Secure"),
                                                      HasSubstr("default-src 'none'; script-src 'self'")));
  must({"course", "set", "--url", "none"});
  std::filesystem::remove(scratch.path("cookies"));
  EXPECT_EQ(get("/sign-in", {"-d", "token=" + student}).status, 403);
  EXPECT_EQ(post("/sign-in", "token=" + must({"user", "token", "student", "--kind", "submit"})).status, 403);
  const std::string link = must({"user", "token", "student", "--kind", "link"});
  const std::string form = link.substr(link.find("token="));
  EXPECT_THAT(post("/sign-in", form + "&next=//elsewhere.example").headers, HasSubstr("Location: /\r\n"));
  EXPECT_EQ(post("/sign-in", form).status, 403);

  EXPECT_EQ(get("/account", {"-d", "action=me.set&nickname=forged"}).status, 403);
  EXPECT_EQ(get("/api/v1/me", {"-X", "PATCH", "-d", "nickname=forged"}).status, 401);
  EXPECT_EQ(post("/account", "action=me.set&nickname=mine").status, 200);
  EXPECT_EQ(get("/api/v1/me").json()["nickname"], "mine");
  for (const std::string path :
       {"/staff", "/staff/audit", "/staff/new-assignment", "/staff/assignments/lab",
        "/staff/assignments/lab/settings", "/staff/people", "/staff/people/student", "/staff/gradebook",
        "/staff/disputes", "/staff/changes/1", "/staff/assignments/lab/mark", "/staff/assignments/lab/rubric",
        "/staff/assignments/lab/groups", "/staff/assignments/lab/files",
        "/staff/assignments/lab/students/student", "/as/student/", "/as/student/api/v1/me"})
    EXPECT_EQ(get(path).status, 403) << path;
  EXPECT_EQ(post("/staff/people/student", "action=users.set&role=instructor").status, 403);
  EXPECT_EQ(get("/api/v1/me").json()["role"], "student");

  EXPECT_EQ(post("/sign-in", "token=" + student).status, 303);
  must({"token", "revoke", "student", "1"});
  EXPECT_EQ(get("/account").status, 303);
  for (int failures = 2; failures < 10; ++failures) EXPECT_EQ(post("/sign-in", "token=wrong").status, 403);
  EXPECT_EQ(post("/sign-in", "token=" + add_user("second")).status, 429);
}

TEST_F(Pages, ASingleSignOnHeaderCountsOnlyFromTheProxy) {
  start("0", {"--sso-header", "X-Remote-User", "--trusted-proxy", "127.0.0.2"});
  const auto as = [&](const std::string& user, const std::string& from) {
    return curl("", "/account", {"-H", "X-Remote-User: " + user, "--interface", from});
  };
  EXPECT_EQ(as("student", "127.0.0.1").status, 303);
  EXPECT_THAT(as("Student", "127.0.0.2").body, HasSubstr("<h1>student"));
  EXPECT_THAT(as("stranger", "127.0.0.2").body, HasSubstr("not in this course"));
}

}  // namespace
}  // namespace heapgrade::test
