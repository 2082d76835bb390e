#include "server/course/people/roster.hpp"
#include "tests/support/course_test.hpp"

namespace heapgrade::test {
namespace {

using namespace std::chrono_literals;

// New York's clocks go forward on 8 March 2026, and back on 1 November.
TEST(Calendar, ADayLateRunsToTheSameTimeOnTheClock) {
  const course::Calendar calendar("America/New_York");
  const auto late = [&](const char* due, std::chrono::milliseconds after) {
    return calendar.days_late(calendar.parse(due), calendar.parse(due) + after);
  };
  EXPECT_EQ(late("2026-02-01 17:00", 999ms), 0);
  EXPECT_EQ(late("2026-02-01 17:00", 1s), 1);
  for (const auto& [due, day] : {std::pair("2026-02-01 17:00", 24h), std::pair("2026-03-07 17:00", 23h),
                                 std::pair("2026-10-31 17:00", 25h), std::pair("2026-03-07 02:30", 24h),
                                 std::pair("2026-10-31 01:30", 25h)}) {
    EXPECT_EQ(late(due, day - 1ms), 1) << due;
    EXPECT_EQ(late(due, day), 2) << due;
  }
  EXPECT_EQ(late("2026-01-01 17:00", 100 * 24h), 101);
}

TEST(Calendar, ReadsOnlyTimesThatMeanOneThing) {
  const course::Calendar calendar("America/New_York");
  EXPECT_EQ(calendar.iso(calendar.parse("2026-07-01")), "2026-07-01T23:59:59-04:00");
  EXPECT_EQ(calendar.iso(calendar.parse("2026-01-01T05:00:00Z")), "2026-01-01T00:00:00-05:00");
  EXPECT_EQ(calendar.iso(calendar.parse("2026-11-01 01:30-05:00")), "2026-11-01T01:30:00-05:00");
  EXPECT_THAT(refusal([&] { calendar.parse("2026-11-01 01:30"); }), HasSubstr("twice"));
  EXPECT_THAT(refusal([&] { calendar.parse("2026-03-08 02:30"); }), HasSubstr("skip"));
  for (const char* text :
       {"03/04/2026", "2026-02-30", "2026-03-04 25:00", "2026-03-04 15:00 pm", "26-03-04", ""})
    EXPECT_THAT(refusal([&] { calendar.parse(text); }), HasSubstr("Write it as")) << text;
  EXPECT_THAT(refusal([] { const course::Calendar unknown("../../etc/passwd"); }), HasSubstr("no time zone"));
}

class Grades : public CourseTest {
 protected:
  void SetUp() override { set_course({{"time_zone", "America/New_York"}}); }

  // The class's list and the student's own are worked out separately, and must agree.
  double total(const course::Caller& caller, const std::string& name = "lab") {
    const course::Points own = course::grade_of(course, assignment(name), caller.user, true).total();
    for (const course::Grade& grade : course::class_grades(course, assignment(name))) {
      if (grade.user.id == caller.user.id) {
        EXPECT_EQ(grade.total(), own);
      }
    }
    return course::to_number(own);
  }

  course::Caller first = enrol("first");
  course::Caller second = enrol("second");
};
IN_BOTH_DATABASES(Grades);

TEST_P(Grades, TwentyPerCentADayAndNothingFromTheThird) {
  add("lab",
      {{"open", "2026-03-01"}, {"due", "2026-03-07 17:00:00"}, {"late_penalty", "20%"}, {"late_days", "2"}});
  int number = 0;
  for (const auto& [when, expected] :
       {std::pair("2026-03-01 00:00:00", 90), std::pair("2026-03-07 17:00:00", 90),
        std::pair("2026-03-07 17:00:01", 72), std::pair("2026-03-08 16:59:59", 72),
        std::pair("2026-03-08 17:00:00", 54), std::pair("2026-03-09 16:59:59", 54)}) {
    const course::Caller student = enrol(std::to_string(++number));
    scored(student, 90, when);
    EXPECT_EQ(total(student), expected) << when;
  }
  EXPECT_THAT(refusal([&] { send(first, at("2026-03-09 17:00:00")); }),
              HasSubstr("closed on Mon 9 Mar 2026, 16:59 EDT"));
  EXPECT_THAT(refusal([&] { send(first, at("2026-02-28 23:59:59")); }), HasSubstr("opens on"));
  const std::string in_time = send(first, at("2026-03-09 16:00"), "lab", "key");
  EXPECT_EQ(send(first, at("2026-04-01"), "lab", "key"), in_time);
}

TEST_P(Grades, GraceDaysAreSpentInOrderAndOnlyWhereTheyHelp) {
  set_course({{"grace_days", "3"}});
  add("later", {{"due", "2026-02-10"}, {"late_penalty", "10"}});
  add("lab", {{"due", "2026-02-01"}, {"late_penalty", "10"}});
  for (const course::Caller& each : {first, second}) {
    scored(each, 100, "2026-02-13 12:00", "later");
    scored(each, 100, "2026-02-03 12:00");
  }
  scored(second, 100, "2026-02-01 12:00");
  EXPECT_EQ((std::vector{total(first), total(first, "later"), total(second, "later")}),
            (std::vector<double>{100, 80, 100}));
  set({{"grace_limit", "1"}});
  EXPECT_EQ((std::vector{total(first), total(first, "later")}), (std::vector<double>{90, 90}));
}

TEST_P(Grades, BestOrLatestCountsAndMarksAreAdded) {
  add("lab", {{"due", "2026-02-01"}, {"late_penalty", "50"}, {"manual", "Report=10"}});
  scored(first, 70, "2026-01-01");
  scored(first, 60, "2026-01-02");
  scored(first, 100, "2026-02-02 12:00");
  EXPECT_EQ(total(first), 70);
  set({{"counts", "latest"}, {"auto_points", "40"}});
  change([&](course::Plan& plan) {
    course::set_marks(plan, assignment(),
                      {{first.user, {"report", 750, "Clear"}}, {first.user, {"adjustment", -100}}});
  });
  EXPECT_EQ(total(first), 26.5);
  EXPECT_THAT(refusal([&] {
                change([&](course::Plan& plan) {
                  course::set_marks(plan, assignment(),
                                    {{first.user, {"report", 0}}, {second.user, {"report", 1001}}});
                });
              }),
              HasSubstr("from 0 to 10"));
  EXPECT_EQ(total(first), 26.5);
  const auto log =
      course.database().read("audit_page", {INT64_MAX, assignment().name, first.user.name, 10, 1});
  EXPECT_EQ(log.at(1).text(2) + " " + log.at(1).text(6), "test report: none -> 7.5 (Clear)");
}

TEST_P(Grades, ATeamSharesItsWorkQuotaAndExtension) {
  add("lab", {{"due", "2036-02-01"},
              {"close", "2036-02-02"},
              {"late_penalty", "50"},
              {"team_size", "2"},
              {"max_submissions", "1"}});
  change([&](course::Plan& plan) { course::join_team(plan, assignment(), first.user, ""); });
  const std::string code = course::team_code(
      course, assignment(), course::group_of(course.database(), assignment(), first.user.id).team);
  change([&](course::Plan& plan) { course::join_team(plan, assignment(), second.user, code); });
  const course::Caller third = enrol("third");
  EXPECT_THAT(refusal([&] {
                change([&](course::Plan& plan) { course::join_team(plan, assignment(), third.user, code); });
              }),
              HasSubstr("full"));
  EXPECT_THAT(refusal([&] {
                change([&](course::Plan& plan) { course::join_team(plan, assignment(), second.user, ""); });
              }),
              HasSubstr("already"));

  change([&](course::Plan& plan) {
    course::set_extensions(plan, assignment(), {{second.user, at("2036-02-05")}});
  });
  EXPECT_THAT(refusal([&] { send(first, at("2036-02-07 00:00")); }), HasSubstr("closed on"));
  const std::string id = scored(first, 80, "2036-02-05");
  EXPECT_EQ(total(second), 80);
  EXPECT_EQ(report_of(second, id).score, 80);
  EXPECT_THAT(refusal([&] { report_of(third, id); }), HasSubstr("no submission"));
  EXPECT_THAT(refusal([&] { send(second); }), HasSubstr("used all"));
}

TEST_P(Grades, AnExtensionCannotBeLentAndKeepsItsCloseOnTheClock) {
  add("lab", {{"due", "2026-03-01"}, {"close", "2026-03-06"}, {"team_size", "2"}});
  change([&](course::Plan& plan) {
    course::set_extensions(plan, assignment(),
                           {{first.user, at("2026-03-04")}, {second.user, at("2036-01-01")}});
  });
  EXPECT_EQ(course::group_of(course.database(), assignment(), first.user.id).deadline.last, at("2026-03-09"));
  change([&](course::Plan& plan) { course::set_teams(plan, assignment(), {{first.user, "red"}}); });
  EXPECT_THAT(refusal([&] {
                change([&](course::Plan& plan) {
                  course::join_team(plan, assignment(), second.user,
                                    course::team_code(course, assignment(), "red"));
                });
              }),
              HasSubstr("after the due time"));
}

TEST_P(Grades, OneEditedRowChangesATeamsMarkAndTwoThatDisagreeAreRefused) {
  add("lab", {{"team_size", "2"}, {"manual", "style=10"}});
  change([&](course::Plan& plan) {
    course::set_teams(plan, assignment(), {{first.user, "red"}, {second.user, "red"}});
  });
  const auto enter = [&](course::Points one, course::Points other) {
    change([&](course::Plan& plan) {
      course::set_marks(plan, assignment(),
                        {{first.user, {"style", one, "", true}}, {second.user, {"style", other, "", true}}});
    });
  };
  change([&](course::Plan& plan) {
    course::set_marks(plan, assignment(), {{first.user, {"style", 400, "Tidy"}}});
  });
  enter(900, 400);
  EXPECT_THAT(refusal([&] { enter(100, 200); }), HasSubstr("two marks"));
  EXPECT_EQ(total(second), 9);
  EXPECT_EQ(course::grade_of(course, assignment(), second.user, true).marks.at(0).comment, "Tidy");
}

TEST_P(Grades, AWrongBatchIsPutRightBySendingTheRightOneAgain) {
  add("lab");
  std::vector<bool> stored;
  for (const char* text : {"right", "right", "wrong", "right"}) {
    course::BatchReceipt receipt;
    change([&](course::Plan& plan) {
      receipt = course::submit_batch(
          plan, assignment(), {"", {{"first", {{.login = "first"}}, true, {{"stgalloc.c", text}}}}}, {});
    });
    stored.push_back(receipt.entries.at(0).is_new);
    EXPECT_THAT(receipt.warnings.at(0), HasSubstr("late in the LMS"));
  }
  EXPECT_EQ(stored, (std::vector{true, false, true, true}));
}

TEST_P(Grades, WorkThatWasLateInTheLmsIsPenalisedOnlyOnRequest) {
  add("lab", {{"due", "2026-01-05 17:00"}, {"late_penalty", "10"}});
  const batch::Download download{
      "",
      {{"first", {{.login = "first"}}, true, {{"stgalloc.c", "a"}}},
       {"second", {{.login = "second"}}, false, {{"stgalloc.c", "b"}}, "2026-01-07 18:00"}}};
  const auto bring_in = [&](bool late_policy) {
    course::BatchReceipt receipt;
    change([&](course::Plan& plan) {
      receipt = course::submit_batch(plan, assignment(), download, {.late_policy = late_policy});
    });
    for (const course::BatchReceipt::Entry& entry : receipt.entries) {
      if (entry.is_new) finish(claim(), {.score = 100, .max_score = 100});
    }
    return receipt;
  };
  EXPECT_THAT(bring_in(false).warnings, testing::ElementsAre(HasSubstr("ask for the course's late policy"),
                                                             HasSubstr("ask for the course's late policy")));
  EXPECT_EQ(total(first), 100);
  EXPECT_THAT(bring_in(true).warnings,
              testing::ElementsAre(HasSubstr("one day"), HasSubstr("2026-01-07 18:00")));
  for (const bool again : {true, false}) EXPECT_FALSE(bring_in(again).entries.at(0).is_new);
  EXPECT_EQ(total(first), 90);
  EXPECT_EQ(total(second), 70);

  add("open");
  EXPECT_THAT(refusal([&] {
                change([&](course::Plan& plan) {
                  course::submit_batch(plan, assignment("open"), download, {.late_policy = true});
                });
              }),
              HasSubstr("no due time"));
}

TEST_P(Grades, AnAttemptPastTheLastDayDoesNotReplaceOneThatWasOnTime) {
  add("lab", {{"due", "2026-01-05 17:00"}, {"late_penalty", "50"}, {"late_days", "1"}});
  const batch::DownloadFiles downloaded{.files = {{"Lab_first_attempt_2026-01-05-10-00-00_stgalloc.c", "a"},
                                                  {"Lab_first_attempt_2026-01-09-10-00-00_stgalloc.c", "b"}}};
  const SubmissionRules rules = course.loaded_lab(assignment())->lab.submission;
  EXPECT_TRUE(batch::sort_download(downloaded, rules).hand_ins.at(0).earlier.empty());
  const batch::Download download = batch::sort_download(downloaded, rules, batch::EarlierAttempts::kept);
  EXPECT_EQ(download.hand_ins.at(0).earlier.at(0).files, (FileSet{{"stgalloc.c", "a"}}));
  course::BatchReceipt receipt;
  change([&](course::Plan& plan) {
    receipt = course::submit_batch(plan, assignment(), download, {.late_policy = true});
  });
  finish(claim(), {.score = 100, .max_score = 100});
  EXPECT_EQ(total(first), 100);
  EXPECT_THAT(receipt.warnings, testing::ElementsAre(HasSubstr("that of 2026-01-05 10:00:00 is graded")));
  EXPECT_TRUE(receipt.unplaced.empty());
}

TEST_P(Grades, AGroupsDownloadCountsForItsWholeTeam) {
  add("lab", {{"team_size", "2"}, {"auto_points", "1,000"}});
  const course::Caller other{
      add_user_to(course, {.name = "other", .full_name = "Student Other", .lms_id = "4"})};
  const auto bring_in = [&](const std::string& path) {
    course::BatchReceipt receipt;
    const batch::Download download = batch::sort_download({{{path, "a"}}}, {.sources = {"stgalloc.c"}});
    change([&](course::Plan& plan) {
      receipt = course::submit_batch(plan, assignment(), download, {.enrol = true});
    });
    return receipt;
  };
  EXPECT_THAT(bring_in("owls_4_9_stgalloc.c").unplaced.at(0).reason, HasSubstr("but not the name"));
  change([&](course::Plan& plan) {
    course::set_teams(plan, assignment(), {{first.user, "Owls"}, {second.user, "Owls"}});
  });
  EXPECT_EQ(bring_in("Owls_4_assignsubmission_file/stgalloc.c").entries.size(), 1);
  finish(claim(), {.score = 40, .max_score = 100});
  EXPECT_EQ(total(first), 400);
  EXPECT_EQ(total(second), 400);
  EXPECT_EQ(total(other), 0);
}

TEST_P(Grades, ABrightspaceRosterLosesItsHashMarks) {
  change([&](course::Plan& plan) {
    course::import_roster(plan, {"r.csv", "OrgDefinedId,Username,End-of-Line Indicator\n#0042,#u9,#\n"},
                          false);
  });
  EXPECT_EQ(course::user_called(course, "u9").student_id, "0042");
}

TEST_P(Grades, TheDailyQuotaSlidesAndCompileErrorsAreFree) {
  add("lab", {{"max_per_day", "1"}});
  send(first, at("2026-01-01 09:00"));
  finish(claim(), {.status = Status::compile_error});
  scored(first, 1, "2026-01-01 10:00");
  EXPECT_THAT(refusal([&] { send(first, at("2026-01-02 09:59:59")); }),
              HasSubstr("again after Fri 2 Jan 2026, 10:00"));
  EXPECT_NE(send(first, at("2026-01-02 10:00")), "");
}

TEST_P(Grades, ARosterIsImportedWholeOrNotAtAll) {
  const auto import = [&](const std::string& text, bool drop = false) {
    course::RosterChanges changes;
    change([&](course::Plan& plan) { changes = course::import_roster(plan, {"roster.csv", text}, drop); });
    return changes;
  };
  EXPECT_EQ(
      import(
          "Class list;;\r\n;;\r\nUSERNAME;Student ID;Full name\r\nu1;007;Ren\xE9 One\r\nFIRST;008;=1+1\r\n")
          .added,
      1);
  EXPECT_EQ(import("Student ID,Section\n7,B\n").updated, 1);
  const course::User user = course::user_called(course, "u1");
  EXPECT_EQ(user.full_name + user.student_id + user.section, "René One007B");
  EXPECT_THAT(refusal([&] { import("login,role\nu2,student\nu3,wizard\n"); }),
              HasSubstr("roster.csv, row 3: There is no role"));
  EXPECT_FALSE(course::find_user(course, "u2"));
  EXPECT_THAT(refusal([&] { import("login,name,student id\nu4,Student Four,007\n"); }),
              HasSubstr("belongs to u1"));
  EXPECT_EQ(import("login\nu1\n", true).dropped, 2);
}

}  // namespace
}  // namespace heapgrade::test
