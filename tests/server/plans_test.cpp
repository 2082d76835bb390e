// Changes that are shown first, that respect newer ones, and that can be taken back.
#include "grader/core/trace/format.hpp"
#include "server/store/copy.hpp"
#include "tests/support/staff_test.hpp"

namespace heapgrade::test {
namespace {

using testing::Not;

class Plans : public StaffTest {
 protected:
  void SetUp() override {
    add("lab", {{"due", "2026-02-01"},
                {"late_penalty", "10"},
                {"manual", "style=10, report=10"},
                {"team_size", "2"}});
  }
  Json mark(const std::string& user, const std::string& item, const std::string& points,
            operations::Fields more = {}) {
    more.insert({{"user", user}, {"item", item}, {"points", points}});
    return run("marks.set", more);
  }
  // Replaces the cell that is so many from the end of a user's row.
  static std::string with_cell(const std::string& csv, const std::string& user, size_t from_end,
                               const std::string& text) {
    sheets::Sheet sheet = sheets::read_sheet({"", csv}, [](const sheets::Sheet&) { return true; }, "");
    for (sheets::Cells& row : sheet.rows) {
      if (row[0] == user) row.at(row.size() - from_end) = text;
    }
    return sheets::write_csv(sheet.rows);
  }
  static constexpr size_t kTotal = 16;
  static constexpr size_t kStyle = 6;
  static constexpr size_t kReport = 4;

  course::Caller one = enrol("one");
  course::Caller two = enrol("two");
};
IN_BOTH_DATABASES(Plans);

TEST_P(Plans, ADryRunSaysWhoseGradeMovesAndChangesNothing) {
  scored(one, 80, "2026-02-02 12:00");
  const std::string before = now();
  const Json plan = run("extensions.set", {{"user", "one"}, {"days", "1"}, {"dry_run", "yes"}})["plan"];
  EXPECT_EQ(plan["moves"],
            Json::parse(R"([{"assignment": "lab", "user": "one", "before": 72, "after": 80}])"));
  EXPECT_EQ(grade("one")["total"], 72);
  EXPECT_EQ(now(), before);

  const operations::Fields exactly{{"user", "one"}, {"days", "1"}, {"plan", plan["fingerprint"]}};
  const Json marked = mark("one", "style", "5");
  EXPECT_THAT(refused("extensions.set", exactly), HasSubstr("has changed since that plan"));
  undo(marked);
  EXPECT_EQ(run("extensions.set", exactly)["plan"]["moves"], plan["moves"]);
  EXPECT_EQ(grade("one")["total"], 80);
}

TEST_P(Plans, AnOldExportDoesNotUndoANewerMark) {
  scored(one, 50, "2026-01-01");
  mark("one", "style", "3", {{"comment", "Thin"}});
  const std::string old = exported();
  mark("one", "style", "9");

  const Json result =
      run("marks.set", {}, with_cell(with_cell(old, "two", kStyle, "4"), "one", kReport, "1"));
  EXPECT_THAT(result["warnings"].dump(), HasSubstr("theirs stands"));
  EXPECT_EQ(grade("one")["total"], 60);
  EXPECT_EQ(grade("two")["total"], 4);

  const std::string clashing = with_cell(old, "one", kStyle, "5");
  EXPECT_THAT(refused("marks.set", {}, clashing),
              testing::AllOf(HasSubstr("lab, one: (test) changed this"), HasSubstr("3 -> 9")));
  EXPECT_EQ(grade("one")["total"], 60);
  run("marks.set", {{"overwrite", "yes"}}, clashing);
  EXPECT_EQ(grade("one")["total"], 56);
  // From a new export, a mark can be put back to what it once was.
  run("marks.set", {}, with_cell(exported(), "one", kStyle, "3"));
  EXPECT_EQ(grade("one")["total"], 54);
}

TEST_P(Plans, ASheetOfUnknownAgeReplacesNoMarkSilently) {
  scored(one, 50, "2026-01-01");
  mark("one", "style", "3");
  const std::string summed = with_cell(with_cell(exported(), "one", kReport, "1"), "one", kTotal, "54");
  mark("one", "style", "9");
  EXPECT_THAT(refused("marks.set", {}, summed), HasSubstr("older than one's mark of 9 for style"));
  run("marks.set", {}, with_cell(summed, "one", kStyle, "9"));
  EXPECT_EQ(grade("one")["total"], 60);
  EXPECT_THAT(run("marks.set", {}, "user,style,report\none,3,1\n")["warnings"].dump(),
              HasSubstr("replaces 1 mark,"));
}

TEST_P(Plans, ASheetsCellsThatDoNothingAreNamed) {
  scored(one, 50, "2026-01-01");
  mark("one", "style", "3");
  const std::string blanked = with_cell(with_cell(exported(), "one", kStyle, ""), "one", kReport, "2");
  EXPECT_THAT(
      run("marks.set", {}, with_cell(blanked, "two", kStyle - 1, "Neat"))["warnings"].dump(),
      testing::AllOf(HasSubstr("the mark of 3 stays"), HasSubstr("two's comment on style has no points")));
  EXPECT_THAT(refused("extensions.set", {}, "Login,Days\n"), HasSubstr("lists nobody"));
}

TEST_P(Plans, AnExcusedStudentsOldRowBlocksNothing) {
  scored(one, 50, "2026-01-01");
  mark("one", "style", "3");
  const Json excused = run("grades.excuse", {{"user", "one"}});
  const std::string old = exported();
  undo(excused);
  mark("one", "style", "9");
  run("marks.set", {}, with_cell(old, "two", kStyle, "4"));
  EXPECT_EQ(grade("one")["total"], 59);
  EXPECT_EQ(grade("two")["total"], 4);
}

TEST_P(Plans, AnOldFormKeepsWhatItDidNotTouchAndNamesAClash) {
  const std::string seen = now();
  run("assignments.set", {{"due", "2026-03-01"}});
  run("assignments.set", {{"title", "New"}, {"due", "2026-02-01"}, {"as_of", seen}});
  EXPECT_EQ(assignment().rules.title, "New");
  EXPECT_EQ(assignment().rules.due, at("2026-03-01"));
  EXPECT_THAT(refused("assignments.set", {{"due", "2026-04-01"}, {"as_of", seen}}),
              HasSubstr("Yours would replace it"));

  run("users.set", {{"user", "one"}, {"section", "B"}});
  run("users.set", {{"user", "one"}, {"section", ""}, {"email", "one@example.edu"}, {"as_of", seen}});
  EXPECT_EQ(course::user_called(course, "one").section, "B");
}

TEST_P(Plans, UndoRespectsLaterChangesAndRoles) {
  const Json first = mark("one", "style", "3");
  const Json second = mark("one", "style", "4");
  EXPECT_THAT(refusal([&] { undo(first); }), HasSubstr("3 -> 4"));
  const Json undone = undo(second);
  EXPECT_EQ(grade("one")["total"], 3);
  undo(undone);
  EXPECT_EQ(grade("one")["total"], 4);

  const course::Caller ta{add_user_to(course, {.name = "ta", .role = course::Role::ta})};
  const Json redo = undo(run("users.set", {{"user", "ta"}, {"role", "student"}}));
  EXPECT_THAT(refused("changes.undo", {{"change", redo["plan"]["change"].dump()}}, "", &ta),
              HasSubstr("Only an instructor"));
}

TEST_P(Plans, AUserWhoseAddingWasUndoneComesBackWholeOrCanBeErased) {
  const std::string roster = "Login,Name\nzq7,Student Zq7\n";
  const Json first = run("roster.import", {}, roster);
  scored({course::user_called(course, "zq7")}, 50, "2026-01-01");
  undo(first);
  const Json second = run("roster.import", {}, roster);
  EXPECT_EQ(grade("zq7")["total"], 50);
  const Json gone = undo(second);

  run("roster.import", {}, "Login,Name,Role\nzq7,Student Zq7,TA\n");
  EXPECT_THAT(refusal([&] { undo(gone); }), HasSubstr("another user now has that login"));
  EXPECT_THAT(run("users.erase", {{"user", "zq7"}})["warnings"].dump(), HasSubstr("Erase the name again"));
  run("users.erase", {{"user", "zq7"}});
  store::copy_course(location, {folder.path("after.db")});
  EXPECT_EQ(lowercase(read_file(folder.path("after.db"), 1 << 26)).find("zq7"), std::string::npos);
}

TEST_P(Plans, AnAssignmentThatIsMadeAgainSaysWhereTheWorkIs) {
  const Json first = run("assignments.copy", {{"name", "next"}});
  send(one, at("2026-01-01"), "next");
  const Json gone = undo(first);
  const Json second = run("assignments.copy", {{"name", "next"}});
  EXPECT_THAT(second["warnings"].dump(), HasSubstr("its submissions are not in this one"));
  EXPECT_THAT(refusal([&] { undo(gone); }), HasSubstr("Rename it"));
  undo(second);
  undo(gone);
  EXPECT_EQ(grade("one", "next")["submissions"], 1);
}

TEST_P(Plans, TeamsComeFromClassroomsRosterInOneSpellingAndNameUnsharedMarks) {
  mark("one", "style", "7");
  const Json formed =
      run("teams.set", {},
          "identifier,github_username,github_id,name,group_name\none,gh1,11,A,Équipe\ntwo,gh2,12,B,ÉQUIPE\n");
  EXPECT_EQ(grade("two")["team"], "Équipe");
  EXPECT_THAT(formed["warnings"].dump(), HasSubstr("marked apart for style"));
  mark("two", "style", "6");
  EXPECT_EQ(grade("one")["total"], 6);
  EXPECT_THAT(run("teams.set", {{"user", "two"}, {"team", "Equipe"}})["warnings"].dump(),
              HasSubstr("two teams"));
}

TEST_P(Plans, ASplitTeamKeepsItsWorkAndAnInactiveMemberHoldsNoSeat) {
  run("teams.set", {{"user", "one"}, {"user", "two"}, {"team", "red"}});
  run("extensions.set", {{"user", "one"}, {"days", "2"}});
  const std::string id = scored(one, 100, "2026-02-02 12:00");
  mark("two", "style", "7");
  run("users.set", {{"user", "one"}, {"active", "no"}});
  enrol("three");
  undo(run("teams.set", {{"user", "three"}, {"team", "red"}}));

  const Json apart = run("teams.set", {{"user", "one"}, {"team", "none"}, {"separate_work", "yes"}});
  EXPECT_EQ(apart["plan"]["moves"][0]["after"], 7);
  undo(apart);
  EXPECT_EQ(run("teams.set", {{"user", "one"}, {"team", "none"}})["plan"]["moves"], Json::array());
  EXPECT_EQ(grade("two")["total"], 107);
  EXPECT_EQ(report_of(two, id).score, 100);
}

TEST_P(Plans, StaffCanExcludeChooseSubmitAndExcuse) {
  const std::string low = scored(one, 40, "2026-01-01");
  run("submissions.for", {{"user", "one"}}, "int wrong;");
  grade_queue(90);
  const std::string wrong = grade("one")["counted"]["id"];
  EXPECT_EQ(grade("one")["total"], 90);
  const Json excluded = run("submissions.exclude", {{"id", wrong}, {"reason", "not theirs"}});
  EXPECT_EQ(grade("one")["total"], 40);
  EXPECT_THAT(report_of(one, wrong).notes, testing::Contains(HasSubstr("not theirs")));
  undo(excluded);
  run("grades.choose", {{"user", "one"}, {"submission", low}});
  EXPECT_EQ(grade("one")["total"], 40);
  EXPECT_THAT(refused("grades.choose", {{"user", "two"}, {"submission", low}}),
              HasSubstr("two has no submission"));

  run("submissions.for", {{"user", "two"}, {"received_at", "Feb 2, 2026 9am"}}, "int x;");
  grade_queue(100);
  EXPECT_EQ(grade("two")["total"], 90);
  run("grades.excuse", {{"user", "two"}});
  EXPECT_FALSE(grade("two").contains("total"));
  EXPECT_EQ(run("grades.gradebook", {{"zeros", "yes"}}, "Username,Grade\none,\ntwo,\n")["csv"],
            "Username,Grade\none,40\ntwo,\n");
}

TEST_P(Plans, ExportsSayThatScoresAreOldOrBeingRegraded) {
  run("users.set", {{"user", "one"}, {"section", "A"}});
  const std::string id = scored(one, 50, "2026-01-01");
  scored(two, 50, "2026-01-01");
  const auto warnings = [&] {
    return run("grades.gradebook", {}, "Username,Grade\none,\ntwo,\n")["warnings"].dump();
  };
  EXPECT_EQ(warnings(), "[]");
  run("assignments.set", {{"set", "policy=best-fit"}});
  EXPECT_THAT(warnings(), HasSubstr("2 students are from an older version"));
  EXPECT_EQ(grade("one")["unfinished"], 1);

  const Json regrade = run("regrades.add", {{"section", "a"}});
  EXPECT_EQ(regrade["total"], 1);
  EXPECT_THAT(warnings(), HasSubstr("regrade is under way"));
  grade_queue(70);
  EXPECT_EQ(grade("one")["unfinished"], 0);
  EXPECT_THAT(report_of(one, id).notes, testing::Contains(HasSubstr("Before that it scored 50")));
  EXPECT_EQ(undo(regrade)["plan"]["moves"][0]["after"], 50);
  EXPECT_EQ(run("regrades.add", {{"submission", id}, {"user", "two"}, {"dry_run", "yes"}})["total"], 2);
  EXPECT_EQ(claim().id, 0);
}

TEST_P(Plans, ALabThatIsSetAgainKeepsItsSettings) {
  run("assignments.set", {{"set", "policy=best-fit"}});
  const std::string version = assignment().lab_version;
  run("assignments.set", {{"lab", "boundary-tags"}});
  EXPECT_EQ(assignment().lab_version, version);
  EXPECT_EQ(run("assignments.get")["lab_settings"], Json{"policy=best-fit"});
  EXPECT_THAT(run("audit.list").dump(), HasSubstr("with policy=best-fit"));
  run("assignments.set", {{"lab", "boundary-tags"}, {"reset_lab", "yes"}});
  EXPECT_NE(assignment().lab_version, version);
}

TEST_P(Plans, AnAssignmentCanBeRenamedArchivedAndCopied) {
  scored(one, 50, "2026-01-01");
  const auto hidden = [&](const std::string& name) {
    return format_trace(course.loaded_lab(assignment(name))->traces.back(), TraceSyntax::cells);
  };
  const std::string trace = hidden("lab");
  run("assignments.set", {{"name", "tags"}, {"archived", "yes"}});
  EXPECT_EQ(grade("one", "tags")["total"], 50);
  EXPECT_EQ(run("assignments.list", {}, "", &one)["items"], Json::array());
  EXPECT_THAT(refusal([&] { send(one, store::time_now(), "tags"); }), HasSubstr("archived"));

  const Json copied = run("assignments.copy", {{"assignment", "tags"}, {"name", "lab"}, {"days", "7"}});
  EXPECT_EQ(assignment().rules.due, at("2026-02-08"));
  EXPECT_EQ(hidden("tags"), trace);
  EXPECT_NE(hidden("lab"), trace);
  const Json removed = undo(copied);
  EXPECT_FALSE(course.find_assignment("lab"));
  undo(removed);
  EXPECT_EQ(assignment().max_points(), 120'00);
}

TEST_P(Plans, MergingMovesWorkAndErasingLeavesNoTrace) {
  run("users.set",
      {{"user", "one"}, {"name", "zq7"}, {"full_name", "Zq7 Name"}, {"email", "zq7@example.edu"}});
  course::submit(course, {course::user_called(course, "zq7")}, assignment(),
                 {{{"stgalloc.c", "// zq7"}}, at("2026-01-01")});
  grade_queue(60);
  mark("zq7", "style", "5", {{"comment", "Good, zq7"}});
  const Json merged = run("users.merge", {{"user", "zq7"}, {"into", "two"}});
  EXPECT_EQ(grade("two")["total"], 65);
  EXPECT_FALSE(course::find_user(course, "zq7"));
  undo(merged);
  EXPECT_EQ(grade("zq7")["total"], 65);
  run("users.merge", {{"user", "zq7"}, {"into", "two"}});

  const Json erased = run("users.erase", {{"user", "two"}});
  EXPECT_THAT(refusal([&] { undo(erased); }), HasSubstr("cannot be undone"));
  store::copy_course(location, {folder.path("after.db")});
  EXPECT_EQ(lowercase(read_file(folder.path("after.db"), 1 << 26)).find("zq7"), std::string::npos);
}

TEST_P(Plans, ErasingOneMemberLeavesTheTeamItsGrade) {
  run("teams.set", {{"user", "one"}, {"user", "two"}, {"team", "red"}});
  run("extensions.set", {{"user", "one"}, {"days", "2"}});
  scored(one, 100, "2026-02-02 12:00");
  EXPECT_EQ(run("users.erase", {{"user", "one"}})["plan"]["moves"].size(), 1);
  EXPECT_EQ(grade("two")["total"], 100);
}

TEST_P(Plans, TheLastInstructorStays) {
  add_user_to(course, {.name = "lecturer", .role = course::Role::instructor});
  for (const auto& [field, value] : {std::pair("role", "ta"), std::pair("active", "no")})
    EXPECT_THAT(refused("users.set", {{"user", "lecturer"}, {field, value}}), HasSubstr("no instructor"));
  EXPECT_THAT(refused("users.erase", {{"user", "lecturer"}}), HasSubstr("no instructor"));
}

TEST_P(Plans, ARosterNeverGivesAnAccountToAnotherPerson) {
  run("roster.import", {}, "ID,Name,Email\n1,Student A,a@example.edu\n2,Student B,b@example.edu\n");
  run("roster.import", {}, "ID,Name,Email\n1,Student C,c@example.edu\n2,Student D,d@example.edu\n");
  EXPECT_EQ(course::user_called(course, "a@example.edu").full_name, "Student A");
  EXPECT_EQ(course::user_called(course, "c@example.edu").student_id, "");

  run("roster.import", {}, "Login,Student ID,Name,Email\ne,5005,Student E,e@example.edu\n");
  for (const char* sheet : {"Student ID,Name\n5005,Student F\n", "Student ID,Email\n5005,f@example.edu\n",
                            "Login,Student ID,Name\ne,6006,Student F\n"})
    EXPECT_THAT(refused("roster.import", {}, sheet), HasSubstr("belongs to e (Student E)")) << sheet;
  run("roster.import", {}, "Login,Student ID,Name\ne,5005,Student Renamed\n");
  EXPECT_EQ(course::user_called(course, "e").full_name, "Student Renamed");
}

TEST_P(Plans, ARosterKnowsStatusesRolesSectionsAndStandInLogins) {
  add_user_to(course, {.name = "_7008", .lms_id = "7008"});
  const Json imported = run(
      "roster.import", {},
      "Login,LMS "
      "ID,Role,Status,Section\none,,Learner,Withdrawn,A\ngone,,Learner,Dropped,A\nreader,,Reader,Enrolled,\n"
      "artist,,Designer,Enrolled,\nreal,7008,Student,Enrolled,Sec A and Sec B\n"
      "two,,Student,Dropped,Sec A\ntwo,,Student,Enrolled,Sec C\ntwo,,Student,Enrolled,Sec B\n");
  EXPECT_FALSE(course::user_called(course, "one").active);
  EXPECT_FALSE(course::find_user(course, "gone") || course::find_user(course, "artist") ||
               course::find_user(course, "_7008"));
  EXPECT_EQ(course::user_called(course, "reader").role, course::Role::ta);
  EXPECT_EQ(course::user_called(course, "two").section, "Sec C, Sec B");
  EXPECT_EQ(run("extensions.set", {{"section", "sec b"}, {"days", "1"}})["plan"]["edits"].size(), 2);
  undo(imported);
  EXPECT_TRUE(course::user_called(course, "one").active && course::find_user(course, "_7008") &&
              !course::find_user(course, "reader"));
}

TEST_P(Plans, ADeadlineIncludesItsMinuteAndItsSlack) {
  run("assignments.set", {{"due", "Feb 1, 2026 11:59pm"}, {"late_days", "0"}});
  scored(one, 100, "2026-02-01 23:59:30");
  EXPECT_EQ(grade("one")["days_late"], 0);
  EXPECT_THAT(refusal([&] { send(two, at("2026-02-02 00:00:00")); }),
              HasSubstr("closed on Sun 1 Feb 2026, 23:59 UTC"));
  run("assignments.set", {{"slack_minutes", "5"}});
  scored(two, 100, "2026-02-02 00:04:59");
  EXPECT_EQ(grade("two")["total"], 100);
  EXPECT_THAT(refusal([&] { send(two, at("2026-02-02 00:05:00")); }), HasSubstr("closed on"));
  run("assignments.set", {{"due", "2026-02-01 23:59:00"}});
  EXPECT_THAT(run("assignments.get")["policy"], HasSubstr("23:59:00 UTC"));
}

TEST_P(Plans, TheFirstZoneKeepsWhatTheClockSaysAndAnotherKeepsTheInstant) {
  run("extensions.set", {{"user", "one"}, {"days", "1"}});
  run("course.set", {{"time_zone", "America/New_York"}});
  EXPECT_EQ(run("assignments.get")["due"], "2026-02-01T23:59:59-05:00");
  EXPECT_EQ(run("extensions.list")["items"][0]["due"], "2026-02-02T23:59:59-05:00");
  EXPECT_THAT(run("course.set", {{"time_zone", "America/Chicago"}})["warnings"][0],
              HasSubstr("22:59 CST, which is the same instant"));
}

TEST_P(Plans, OneStudentCanHaveMoreGraceAndAMissingLatePolicyIsNamed) {
  scored(one, 100, "2026-02-03 12:00");
  EXPECT_EQ(run("users.set", {{"user", "one"}, {"extra_grace_days", "1"}})["plan"]["moves"][0]["after"], 90);
  EXPECT_THAT(run("assignments.set", {{"late_penalty", "none"}})["warnings"].dump(),
              HasSubstr("no late policy"));
  EXPECT_THAT(run("assignments.set", {{"title", "T"}})["warnings"].dump(), Not(HasSubstr("no late policy")));
}

TEST_P(Plans, ACriterionsPointsChangeEveryoneWhoHasIt) {
  const auto add_criterion = [&](const std::string& points) {
    run("criteria.set", {{"item", "style"}, {"points", points}, {"text", "Why " + points}});
    return run("criteria.list")["items"].back().value("id", "");
  };
  const std::string small = add_criterion("-2");
  const std::string large = add_criterion("-9");
  for (const auto& [user, id] : {std::pair("one", small), std::pair("one", large), std::pair("two", small)})
    run("criteria.give", {{"user", user}, {"criterion", id}});
  EXPECT_EQ(grade("one")["total"], 0);
  mark("two", "style", "9");
  const Json changed = run("criteria.set", {{"criterion", small}, {"points", "-0,5"}});
  EXPECT_EQ(grade("one")["total"], 0.5);
  EXPECT_EQ(grade("two")["total"], 10);
  undo(changed);
  run("criteria.set", {{"criterion", large}, {"remove", "yes"}});
  EXPECT_EQ(grade("one")["arithmetic"][1],
            (Json{{"label", "style, out of 10"}, {"why", "Why -2 (-2)"}, {"points", 8}}));
  run("criteria.give", {{"user", "one"}, {"criterion", small}, {"remove", "yes"}});
  EXPECT_EQ(grade("one")["marks"], Json::array());
}

TEST_P(Plans, CommentsAndDisputesWaitForTheRelease) {
  run("assignments.set", {{"release", "never"}});
  const std::string id = scored(one, 50, "2026-01-01");
  run("comments.add", {{"id", id}, {"line", "1"}, {"text", "Why?"}});
  mark("one", "style", "3");
  EXPECT_EQ(run("comments.list", {{"id", id}}, "", &one)["items"], Json::array());
  EXPECT_THAT(run("grades.get", {{"user", "one"}}, "", &one)["arithmetic"][1]["why"],
              HasSubstr("Not released"));
  const operations::Fields request{{"item", "style"}, {"reason", "It is tidy"}};
  EXPECT_THAT(refused("disputes.add", request, "", &one), HasSubstr("no mark"));
  run("assignments.set", {{"release", "none"}});
  EXPECT_EQ(run("comments.list", {{"id", id}}, "", &one)["items"].size(), 1);
  run("disputes.add", request, "", &one);
  EXPECT_THAT(refused("disputes.add", request, "", &one), HasSubstr("already asked"));
  EXPECT_EQ(run("disputes.list", {}, "", &two)["items"], Json::array());
  for (int asked = 1; asked <= 10; ++asked) {
    run("disputes.answer", {{"dispute", run("disputes.list")["items"][0]["id"]}, {"answer", "No"}});
    if (asked < 10) run("disputes.add", request, "", &one);
  }
  EXPECT_THAT(refused("disputes.add", request, "", &one), HasSubstr("10 requests"));
  EXPECT_THAT(refused("me.password", {{"password", "123456789"}}, "", &one), HasSubstr("at least 10"));
  run("me.password", {{"password", "1234567890"}}, "", &one);
}

}  // namespace
}  // namespace heapgrade::test
