#include <fmt/core.h>

#include <boost/algorithm/string/replace.hpp>

#include "grader/core/lab/open.hpp"
#include "grader/core/submission/archive.hpp"
#include "server/batch/download.hpp"
#include "server/batch/grade_class.hpp"
#include "server/batch/gradebook.hpp"
#include "tests/support/grading.hpp"
#include "tests/support/process.hpp"

namespace heapgrade::test {
namespace {

using testing::ElementsAre;

std::string zip(const FileSet& files) {
  return write_archive(files, ArchiveKind::zip);
}

// "student: file=content", then "! path" for each that has no place.
std::vector<std::string> sorted(const FileSet& files, const std::string& layout) {
  const batch::Download download =
      batch::sort_download(batch::unpack_download("class.zip", zip(files)), open_lab("malloc-32").submission);
  EXPECT_EQ(download.layout, layout);
  std::vector<std::string> lines;
  for (const batch::HandIn& hand_in : download.hand_ins) {
    lines.push_back(hand_in.student + (hand_in.late ? " late:" : ":"));
    for (const auto& [name, content] : unpack_archives(hand_in.files))
      lines.back() += fmt::format(" {}={}", name, content);
  }
  for (const batch::Unplaced& each : download.unplaced) lines.push_back("! " + each.path);
  return lines;
}

TEST(Download, Canvas) {
  const FileSet files{{"onestudent_11_900_mm.c", "old"},
                      {"onestudent_11_1000_mm-1.c", "new"},
                      {"twostudent_LATE_12_902_my_lab.zip", zip({{"a/mm.c", "B"}})},
                      {"LATE_anon_x7Kq2_903_mm.c", "C"},
                      {"notes.txt", ""},
                      {"__MACOSX/._notes.txt", ""},
                      {"../out_1_2_mm.c", ""}};
  EXPECT_THAT(sorted(files, "Canvas"),
              ElementsAre("anon_x7Kq2 late: mm.c=C", "onestudent_11: mm.c=new",
                          "twostudent_12 late: my_lab.zip/a/mm.c=B", "! ../out_1_2_mm.c", "! notes.txt",
                          "! onestudent_11_900_mm.c"));
  EXPECT_THAT(
      sorted({{"outer/submissions.zip", zip({{"submissions_2026_12_20/a_1_2_mm.c", "A"}})}}, "Canvas"),
      ElementsAre("a_1: mm.c=A"));
}

TEST(Download, Moodle) {
  EXPECT_THAT(sorted({{"Étudiant Un_31_assignsubmission_file_/src/mm.c", "A"},
                      {"Student Two_32_assignsubmission_file_mm_v2.c", "B"},
                      {"Student Two_32_assignsubmission_onlinetext/onlinetext.html", ""}},
                     "Moodle"),
              ElementsAre("Student Two_32: mm_v2.c=B", "Étudiant Un_31: src/mm.c=A",
                          "! Student Two_32_assignsubmission_onlinetext/onlinetext.html"));
}

TEST(Download, Blackboard) {
  const std::string first = "Lab_5_s_one_attempt_2026-03-01-10-00-00";
  const std::string second = "Lab_5_s_one_attempt_2026-03-02-10-00-00";
  const std::string name = "Name: Student One (s_one)\r\nComments:\r\nName: Someone Else (one)\r\n";
  EXPECT_THAT(
      sorted({{first + ".txt", name},
              {first + "_mm.c", "old"},
              {second + "_mm2.c", "new"},
              {second + ".txt", name + "\tOriginal filename: mm.c\r\n\tFilename: " + second + "_mm2.c\r\n"},
              {"Lab_5_two_attempt_2026-03-01-10-00-00_mm.c", "B"}},
             "Blackboard"),
      ElementsAre("s_one: mm.c=new", "two: mm.c=B", "! " + first + "_mm.c"));
}

TEST(Download, Gradescope) {
  const std::string metadata =
      "---\nsubmission_1:\n  :submitters:\n  - :name: Student One\n    :sid: '007'\n  - :name: !binary "
      "U3R1ZGVudCBUd28=\n "
      "   :sid:\n"
      "    :email: two@example.edu\n  :created_at: 2026-03-01 10:00:00.000000000 Z\n";
  EXPECT_THAT(
      sorted({{"export/submission_metadata.yml", metadata},
              {"export/submission_1/mm.c", "A"},
              {"export/submission_2/mm.c", "B"}},
             "Gradescope"),
      ElementsAre("Student One_007 + Student Two_two@example.edu: mm.c=A", "! export/submission_2/mm.c"));
}

TEST(Download, CanvasNamesWithNumbersAndManyResends) {
  EXPECT_THAT(sorted({{"pair_3_4402_81000_mm.c", "A"},
                      {"one_4403_81001_2_notes.txt", "B"},
                      {"two_4404_81002_mm-7.c", "old"},
                      {"two_4404_81003_mm-0a1b2c3d-0000-4111-8222-abcdefabcdef.c", "new"}},
                     "Canvas"),
              ElementsAre("one_4403: 2_notes.txt=B", "pair_3_4402: mm.c=A", "two_4404: mm.c=new",
                          "! two_4404_81002_mm-7.c"));
}

TEST(Download, GradescopeWithALongHistory) {
  std::string metadata = "---\nsubmission_1:\n  :history:\n";
  while (metadata.size() < size_t{17} << 20) metadata += "  - :output: 'a line of results\n\n'\n";
  metadata +=
      "  :submitters:\n  - :name: Student One\n    :sid: '7'\n  :created_at: 2026-03-01 10:00:00.500000000 "
      "-08:00\n";
  const batch::Download download = batch::sort_download(
      batch::unpack_download("e.zip",
                             zip({{"e/submission_metadata.yml", metadata}, {"e/submission_1/mm.c", "A"}})),
      {.sources = {"mm.c"}});
  EXPECT_EQ(download.hand_ins.at(0).student, "Student One_7");
  EXPECT_EQ(download.hand_ins.at(0).sent_at, "2026-03-01 10:00:00-08:00");
}

TEST(Download, Brightspace) {
  const std::string morning = "61-40 - Student One - Apr 2, 2026 1230 AM/mm.c";
  const std::string march = "61-40 - Student One - Mar 30, 2026 1159 PM/mm.c";
  EXPECT_THAT(
      sorted({{morning, "old"},
              {march, "older"},
              {"61-40 - Student One - Apr 2, 2026 105 PM/mm.c", "new"},
              {"62-40 - Student Two - 2 April 2026 1305 - my - lab.c", "B"},
              {"index.html", ""}},
             "Brightspace"),
      ElementsAre("Student One_61: mm.c=new", "Student Two_62: my - lab.c=B", "! " + morning, "! " + march));
  EXPECT_THAT(refusal([] {
                sorted({{"6-4 - Un - 2 avril 2026 1305/mm.c", ""}, {"6-4 - Un - 1 mai 2026 1305/mm.c", ""}},
                       "");
              }),
              HasSubstr("is the later"));
}

TEST(Download, GitHubClassroom) {
  const Scratch folder;
  folder.write("lab-5-submissions/lab-5-coder-one/mm.c", "A");
  const batch::Download download = batch::sort_download(
      batch::read_download_files(folder.path("lab-5-submissions/")), {.sources = {"mm.c"}});
  EXPECT_EQ(download.hand_ins.at(0).student, "coder-one");
  EXPECT_THAT(sorted({{"lab-submissions/lab-s1/src/mm.c", "A"}, {"lab-submissions/lab-s1/.git/HEAD", ""}},
                     "GitHub Classroom"),
              ElementsAre("s1: src/mm.c=A"));
}

TEST(Download, Autolab) {
  EXPECT_THAT(
      sorted({{"s_1@example.edu_9_mm.c", "old"},
              {"s_1@example.edu_s_1@example.edu_10_mm.c", "new"},
              {"2_s2@example.edu_my_lab.c", "B"}},
             "Autolab"),
      ElementsAre("s2@example.edu: my_lab.c=B", "s_1@example.edu: mm.c=new", "! s_1@example.edu_9_mm.c"));
}

TEST(Download, AFolderOrAnArchiveForEachStudent) {
  EXPECT_THAT(sorted({{"class/s1/mm.c", "A"},
                      {"class/s1/a_1_2_b.txt", "x"},
                      {"class/s2.tar.gz", zip({{"mm.c", "B"}})},
                      {"class/mm.c", ""}},
                     "folders"),
              ElementsAre("s1: a_1_2_b.txt=x mm.c=A", "s2: s2.tar.gz/mm.c=B", "! class/mm.c"));
  EXPECT_THAT(sorted({{"s1/mm.c", "A"}}, "folders"), ElementsAre("s1: mm.c=A"));
}

TEST(Download, WhatHoldsNoWorkIsStillListed) {
  const Scratch folder;
  folder.write("class/s1/mm.c", "A");
  for (const char* empty : {"class/s1/bin", "class/s2/code"})
    std::filesystem::create_directories(folder.path(empty));
  run({"tar", "cf", folder.path("class.tar"), "-C", folder.path("class"), "."});
  for (const char* name : {"class", "class.tar"})
    EXPECT_THAT(
        batch::sort_download(batch::read_download_files(folder.path(name)), {.sources = {"mm.c"}}).unplaced,
        ElementsAre(testing::FieldsAre("s2/", "it holds no files")));
  EXPECT_THAT(sorted({{"class/s1/mm.c", "A"}, {"class/s2/.DS_Store", ""}}, "folders"),
              ElementsAre("s1: mm.c=A", "! class/s2/"));
  EXPECT_THAT(
      sorted({{"One_1_assignsubmission_file/mm.c", "A"}, {"One_1_assignsubmission_file_", "B"}}, "Moodle"),
      ElementsAre("One_1: mm.c=A", "! One_1_assignsubmission_file_"));
}

std::string utf16(const std::string& latin1) {
  std::string wide = "\xFF\xFE";
  for (const char c : latin1) wide += {c, '\0'};
  return wide;
}

TEST(Gradebook, CanvasAsExcelSavesIt) {
  const std::string clean =
      "Student,ID,SIS User ID,Section,Quiz (7),Malloc (8)\n    Points Possible,,,,5,50\n"
      "\"Uné, Student\",11,007,A, 4 ,\n\"Two, Student\",12,008,A,-1,EX\n\"Two, Student\",13,009,B,,3\n";
  const std::string filled = "\xEF\xBB\xBF" + replace_once(clean, " 4 ,", " 4 ,40.25");
  const std::vector<batch::Score> scores{{"one", {.full_name = "unestudent"}, 80.5, 100},
                                         {"two", {.lms_id = "12"}, 10, 100},
                                         {"namesake", {.full_name = "Student Two"}, 20, 100},
                                         {"stranger", {.full_name = "Student Uné", .lms_id = "99"}, 30, 100}};
  const std::string latin1 = replace_once(clean, "é", "\xE9");
  for (const std::string& saved : {clean, "\xEF\xBB\xBF" + clean, latin1, utf16(latin1),
                                   boost::replace_all_copy(clean, "\n", "\r\n"), "sep=,\n" + clean}) {
    const batch::FilledGradebook result = batch::fill_gradebook({"g.csv", saved}, "malloc", scores);
    EXPECT_EQ(result.csv, filled);
    EXPECT_THAT(result.remarks,
                ElementsAre(HasSubstr("namesake matches no single"), HasSubstr("stranger matches no"),
                            HasSubstr("two is excused"), HasSubstr("scaled")));
  }
  EXPECT_THAT(refusal([&] { batch::fill_gradebook({"g.csv", clean}, "", scores); }),
              HasSubstr("Quiz (7); Malloc (8)"));
  EXPECT_THAT(refusal([&] { batch::fill_gradebook({"g.csv", "Student,Lab 50 (7)\n"}, "Lab 5", scores); }),
              HasSubstr("not clear"));
}

TEST(Gradebook, MoodleInAnyLanguageAndBlackboard) {
  const std::string moodle =
      "Export;;;;\n\nIdentifiant;Nom complet;Note;Note maximale;Dernière modification "
      "(note)\nParticipant31;Un;;100,00;-\n";
  EXPECT_EQ(batch::fill_gradebook({"m.csv", moodle}, "", {{"un", {.participant_id = "31"}, 80.5, 100}}).csv,
            "\xEF\xBB\xBF" + replace_once(moodle, "Un;;100,00", R"(Un;"80,5";100,00)"));
  const std::string blackboard =
      "Last Name\tFirst Name\tUsername\tStudent ID\tMalloc [Total Pts: 100 Score] "
      "|27\nOne\tStudent\ts1\t7\t\n";
  EXPECT_THAT(
      batch::fill_gradebook({"b.xls", utf16(blackboard)}, "", {{"one", {.alias = "007"}, 9, 100}}).csv,
      testing::EndsWith("s1\t7\t9\n"));
}

TEST(Gradebook, ScoresAreScaledToTheColumnsPointsInEveryLayout) {
  const std::vector<batch::Score> scores{{"un", {.full_name = "Un Premier", .lms_id = "41"}, 80.5, 100}};
  // The score belongs at the question mark.
  for (const auto& [sheet, score] : std::vector<std::pair<std::string, std::string>>{
           {"Full name,Grade,Maximum grade\nUn Premier,?,50\n", "40.25"},
           {"LastName,FirstName,ID,Section,Heap (3)\n  Points Possible,,,,20.00\nPremier,Un,41,A,?\n",
            "16.1"},
           {"Student,ID,Section,Heap (3)\nPoints Possible,,,\"2,000.00\"\nUn Premier,41,A,?\n", "1610"},
           {"Name,\"Heap [Total Pts: 3,000 Score] |9\"\nUn Premier,?\n", "2415"},
           {"Name,Heap [Total Pts: up to 1 500 Score] |9\nUn Premier,?\n", "1207.5"},
           {"OrgDefinedId,Last Name,First Name,Heap Points Grade <Numeric MaxPoints:30 Weight:5>,End-of-Line "
            "Indicator\n#77,Premier,Un,?,#\n",
            "24.15"}})
    EXPECT_EQ(batch::fill_gradebook({"g.csv", replace_once(sheet, "?", "")}, "", scores).csv,
              replace_once(sheet, "?", score));
}

TEST(Gradebook, PointsThatCannotBeReadAreAskedFor) {
  const std::vector<batch::Score> scores{{"un", {.full_name = "Un"}, 80, 100}};
  for (const char* sheet :
       {"Student,Heap (8)\nUn,\n", "Student,Heap (8)\nPoints Possible,0.00\nUn,\n",
        "Name,\"Heap [Total Pts: 1,250 Score] |9\"\nUn,\n", "Name,Heap Points Grade\nUn,\n"}) {
    EXPECT_THAT(refusal([&] { batch::fill_gradebook({"g.csv", sheet}, "", scores); }), HasSubstr("--points"))
        << sheet;
    EXPECT_THAT(batch::fill_gradebook({"g.csv", sheet}, "", scores, {"1,000"}).csv,
                testing::EndsWith("Un,800\n"));
    EXPECT_THAT(refusal([&] { batch::fill_gradebook({"g.csv", sheet}, "", scores, {"-5"}); }),
                HasSubstr("above 0"));
  }
}

TEST(Gradebook, OnlyTheFilledCellsChange) {
  const std::string head = "\"Login\",Note,Grade,More\n\n";
  const std::string rest = "c, =1+1 ,\"7\",\"so, \"\"so\"\"\"\n";
  const std::vector<batch::Score> scores{
      {"a", {.login = "a"}, 1, 9}, {"b", {.login = "b"}, 2, 9}, {"d", {.login = "d"}, 4, 9}};
  EXPECT_EQ(batch::fill_gradebook({"g.csv", head + "\"a\",\"- good\nwork\",\"\",@x\nb\n" + rest + "d,+,3"},
                                  "", scores)
                .csv,
            head + "\"a\",\"- good\nwork\",1,@x\nb,,2\n" + rest + "d,+,4");
}

TEST(Gradebook, ANumberCountsOnlyIfTheNameAgrees) {
  const auto filled = [](const sheets::Person& person) {
    return batch::fill_gradebook(
               {"g.csv", "Student,ID,SIS Login ID,Section,Grade\n\"Number-Six, Student Q.\",6,s6,A,\n"}, "",
               {{"x", person, 1, 1}})
        .filled;
  };
  for (const char* name : {"", "numbersixstudentq", "numbersixstudent", "Stu Number Six", "Student Six"})
    EXPECT_EQ(filled({.full_name = name, .lms_id = "6"}), 1) << name;
  for (const char* name : {"Student Seven", "sevenstudent", "Team 6"})
    EXPECT_EQ(filled({.full_name = name, .lms_id = "6"}), 0) << name;
  EXPECT_EQ(filled({.full_name = "Another Name", .login = "s6", .lms_id = "6"}), 1);
}

// Each file holds its score.
batch::FilledGradebook filled_from(const FileSet& files, const std::string& sheet,
                                   const batch::GradebookHints& hints = {}) {
  std::vector<batch::Score> scores;
  for (const batch::HandIn& hand_in : batch::sort_download({files}, {.sources = {"mm.c"}}).hand_ins)
    scores.push_back({hand_in.student, hand_in.people.at(0), std::stod(hand_in.files.at("mm.c")), 100});
  return batch::fill_gradebook({"g.csv", sheet}, "", scores, hints);
}

TEST(Gradebook, AMoodleGroupsScoreGoesToItsMembersAndNotToItsNumber) {
  const FileSet files{{"Owls_5_assignsubmission_file/mm.c", "70"},
                      {"Hawks_7_assignsubmission_file/mm.c", "90"},
                      {"Default group_assignsubmission_file/mm.c", "10"}};
  EXPECT_EQ(filled_from(files,
                        "Identifier,Group,Grade\nParticipant 5,Hawks,\nParticipant 6,Hawks,\nParticipant "
                        "7,Owls,\nParticipant 8,Default group,\n")
                .csv,
            "Identifier,Group,Grade\nParticipant 5,Hawks,90\nParticipant 6,Hawks,90\nParticipant "
            "7,Owls,70\nParticipant 8,Default group,10\n");
  EXPECT_EQ(filled_from(files, "Identifier,Full name,Grade\nParticipant 5,Student Five,\n").filled, 0);
  // With names hidden, the second column is not the name.
  EXPECT_EQ(filled_from({{"Teilnehmer_5_assignsubmission_file/mm.c", "70"}},
                        "ID,Status,Bewertung,Bestwertung,Zuletzt (Bewertung)\nTeilnehmer5,Abgegeben,,100,-\n")
                .filled,
            1);
}

TEST(Gradebook, ACanvasGroupNeedsItsMembersListed) {
  const FileSet files{{"pair_1_4402_81000_mm.c", "70"}, {"pair2_4403_81001_mm.c", "90"}};
  const std::string sheet =
      "Student,ID,Section,Grade\nFirst,4401,A,\nSecond,4402,A,\nThird,4403,A,\nFourth,1,A,\n";
  EXPECT_THAT(filled_from(files, sheet).remarks,
              ElementsAre(HasSubstr("if it is a group"), HasSubstr("if it is a group")));
  const sheets::SheetFile groups{
      "groups.csv",
      "name,canvas_user_id,group_name\nFirst,4401,Pair 1\nSecond,4402,Pair 1\nThird,4403,Pair 2\n"};
  EXPECT_EQ(filled_from(files, sheet, {.groups = groups}).csv,
            "Student,ID,Section,Grade\nFirst,4401,A,70\nSecond,4402,A,70\nThird,4403,A,90\nFourth,1,A,\n");
}

TEST(Gradebook, BrightspaceAndGitHubClassroomFindTheirRows) {
  const std::string sheet = "OrgDefinedId,Username,Last Name,First Name,Grade\n#31,#s1,One,Student,\n";
  const std::string filled = replace_once(sheet, "Student,", "Student,70");
  EXPECT_EQ(filled_from({{"88-9 - Student One - May 2, 2026 900 AM/mm.c", "70"}}, sheet).csv, filled);
  EXPECT_EQ(filled_from({{"s1/mm.c", "70"}}, sheet).csv, filled);
  EXPECT_EQ(
      filled_from({{"heap-submissions/heap-coder-1/mm.c", "70"}}, sheet,
                  {.groups = sheets::SheetFile{"r.csv",
                                               "identifier,github_username,github_id,name\ns1,coder-1,5,\n"}})
          .csv,
      filled);
}

TEST(Gradebook, WhatCannotBeReadSafelyIsRefusedWithItsCause) {
  const auto refused = [](const std::string& text) {
    return refusal([&] { batch::fill_gradebook({"g.csv", text}, "", {}); });
  };
  EXPECT_THAT(refused("Student ID,Grade\n1.2E+11,\n"), HasSubstr("row 2: a spreadsheet has rounded"));
  EXPECT_THAT(refused("Name,Grade\n\"One,\nTwo,\n"), HasSubstr("row 2: a quotation mark"));
  EXPECT_THAT(refused("Name,Grade\nOne, Student,5\n"), HasSubstr("more cells than the header"));
  EXPECT_THAT(refused("Name,Grade\n\xD1\xA7\xC9\xFA,\n"), HasSubstr("--encoding"));
  EXPECT_THAT(refused("PK\3\4"), HasSubstr("workbook"));
  EXPECT_THAT(refused("a,b\n1,2\n"), HasSubstr("no header row"));
  EXPECT_THAT(batch::fill_gradebook({"g.csv", "Name,Grade\n\xD1\xA7\xC9\xFA,\n", "gbk"}, "", {}).csv,
              HasSubstr("学生"));
}

TEST(Batch, ALateStudentsResultsDoNotReplaceOthers) {
  const Scratch scratch;
  for (const char* path : {"class/s1/stgalloc.c", "class/s2/stgalloc.c", "late/s3/stgalloc.c"})
    scratch.write(path, "int x;");
  const auto batch = [&](const char* download) {
    return heapgrade({"batch", "boundary-tags", scratch.path(download), "-o", scratch.path("out")});
  };
  EXPECT_EQ(batch("class").status, 0);
  EXPECT_THAT(batch("late").err, HasSubstr("is not in this download"));
  EXPECT_TRUE(std::filesystem::exists(scratch.path("out/reports/s1.txt")));
  EXPECT_EQ(batch("class").status, 0);
}

TEST(Batch, AnInterruptedOneResumes) {
  const Lab lab = open_lab("boundary-tags");
  const Scratch scratch;
  const std::vector<batch::HandIn> hand_ins{{.student = "a", .files = lab.folder("reference")},
                                            {.student = "b", .files = lab.folder("reference")}};
  Cache cache;
  const auto attempt = [&](const std::stop_token& stop, const std::function<void(size_t)>& progress) {
    Cache journal(scratch.path());
    return batch::grade_class(lab, public_traces(lab), hand_ins, {cache, 1, stop}, journal, progress);
  };
  std::stop_source interruption;
  attempt(interruption.get_token(), [&](size_t) { interruption.request_stop(); });
  // Nothing can run now, so whatever has a score came from the journal.
  const std::vector<Report> reports = attempt(interruption.get_token(), [](size_t) {});
  EXPECT_EQ(reports[0].score, 100);
  EXPECT_EQ(reports[1].status, Status::internal_error);
  EXPECT_EQ(attempt({}, [](size_t) {})[1].score, 100);
}

TEST(Batch, OneBadSubmissionStopsNoOtherAndEveryOutputIsWritten) {
  const Scratch scratch;
  const std::string good = source_file("allocators/boundary-tags/reference/stgalloc.c");
  const std::string download =
      scratch.write("class.zip", zip({{"a_1_1_stgalloc.c", good},
                                      {"b_2_2_work.zip", "PK\3\4 damaged"},
                                      {"c_3_3_stgalloc.c", "int x = ;"},
                                      {"d_4_4_work.zip", zip({{"inner.zip", zip({{"stgalloc.c", good}})}})},
                                      {"stray.txt", ""}}));
  const Finished batch = heapgrade(
      {"batch", "boundary-tags", download, "--format", "csv", "-o", scratch.path("out"), "--points", "100",
       "--gradebook", scratch.write("g.csv", "Student,ID,Section,Lab (1)\nD,4,,\nC,3,,\nE,5,,\n")});
  EXPECT_EQ(batch.status, 0);
  EXPECT_EQ(batch.out,
            "student,status,score,max_score,late,flagged,mistakes\na_1,graded,100,100,,,\nb_2,rejected,0,100,"
            ",,rejected\n"
            "c_3,compile_error,0,100,,,compile_error\nd_4,graded,100,100,,,\n");
  EXPECT_THAT(batch.err, HasSubstr("stray.txt: its name does not say whose it is"));
  const auto written = [&](const std::string& name) {
    return read_file(scratch.path("out/" + name), 1 << 20);
  };
  EXPECT_EQ(written("gradebook.csv"), "Student,ID,Section,Lab (1)\nD,4,,100\nC,3,,0\nE,5,,\n");
  EXPECT_EQ(written("sources/d_4/stgalloc.c"), good);
  EXPECT_THAT(written("reports/b_2.txt"), HasSubstr("cannot be read"));
  EXPECT_THAT(written("summary.txt"), HasSubstr("4 students: mean 50.0"));
  EXPECT_THAT(heapgrade({"batch", "boundary-tags", download, "-o", scratch.path()}).err,
              HasSubstr("exists already"));
}

}  // namespace
}  // namespace heapgrade::test
