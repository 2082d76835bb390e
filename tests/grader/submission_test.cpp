#include "grader/core/submission/submission.hpp"

#include "grader/core/lab/open.hpp"
#include "grader/core/report/json.hpp"
#include "grader/core/submission/upload.hpp"
#include "grader/formats/text.hpp"
#include "tests/support/grading.hpp"

namespace heapgrade::test {
namespace {

using namespace std::string_literals;

Sources sources_of(const FileSet& upload) {
  return open_submission(open_lab("malloc-32").submission, upload).sources.value_or(Sources{});
}

std::string why_not(const FileSet& upload) {
  return refusal([&] { sources_of(upload); });
}

TEST(Submission, TheWrongThingGetsAMessageThatSaysWhatToSend) {
  for (const auto& [upload, says] : std::vector<std::pair<FileSet, std::string>>{
           {{{"mm.c", ""}}, "mm.c is empty"},
           {{{"mm.c", "\xEF\xBB\xBF \r\n"}}, "mm.c is empty"},
           {{{"mm.c", std::string(kMaxSourceBytes + 1, ';')}}, "larger than 1 MiB"},
           {{{"mm.c", "%PDF-1.7"}}, "a PDF document"},
           {{{"report.pdf", "%PDF-1.7"}}, "a PDF document"},
           {{{"mm.c", "{\\rtf1 mm_malloc"}}, "rich-text"},
           {{{"mm.c", "\n<!DOCTYPE html>"}}, "a web page"},
           {{{"mm.c", "\1\2\0\0\3\4\5\6\7"s}}, "not a text file"},
           {{{"notes.txt", "hello"}}, "mm.c is not among the files sent: notes.txt"},
           {{{"mm.h", "int mm_init(void);"}}, "mm.c is not among"},
           {{{"a.c", "int mm_init() {}"}, {"b.c", "int mm_init() { }"}},
            "not clear which file to grade: a.c, b.c"},
           {{}, "no file"}}) {
    EXPECT_THAT(why_not(upload), testing::AllOf(HasSubstr(says), HasSubstr("Send mm.c")));
  }
  EXPECT_EQ(why_not({{"mm.c", std::string(kMaxSourceBytes, ';')}}), "(accepted)");
}

TEST(Submission, TheSourceIsFoundUnderTheNamesThatPeopleGiveIt) {
  const std::string code = "int mm_init(void) {}";
  EXPECT_THAT(sources_of({{"MM.C", code}, {"other.c", code}}).units, testing::ElementsAre("MM.c"));
  EXPECT_THAT(sources_of({{"mm (2).c", code}, {"mdriver.c", code}}).units, testing::ElementsAre("mm (2).c"));
  EXPECT_THAT(sources_of({{"mm.c.txt", code}}).units, testing::ElementsAre("mm.c"));
  EXPECT_EQ(sources_of({{"lab/mm.c", code}, {"lab/old/mm.c", "old"}, {"lab/mm.so", "\177ELF"}}).files,
            (FileSet{{"mm.c", code}}));
}

TEST(Submission, OfSeveralCopiesTheReportSaysWhichWasGradedAndWhy) {
  const Lab lab = open_lab("malloc-64");
  const std::string code = lab.folder("starter").at("mm.c");
  const Report report = grade_on(lab,
                                 {{"mm.c", "int another_lab;"},
                                  {"a/mm.c", ""},
                                  {"lab/mm.c", code},
                                  {"lab-old/mm.c", code + "broken"},
                                  {"lab/handout/mm.c", code + "broken"},
                                  {"lab/same/mm.c", code}},
                                 {read_trace(lab, "t", "a 0 8\n")});
  EXPECT_EQ(report.status, Status::graded);
  EXPECT_THAT(
      formats::describe_files(report_from_json(to_json(report))),
      testing::ElementsAre("Graded lab/mm.c.", "Passed over a/mm.c: it holds none of this lab's functions.",
                           "Passed over mm.c: it holds none of this lab's functions.",
                           "Passed over lab-old/mm.c: it is named like a backup.",
                           "Passed over lab/handout/mm.c: it lies in a deeper folder."));
  EXPECT_EQ(sources_of({{"old/mm.c", code + " "}, {"labs/malloc/mm.c", code}}).files.at("mm.c"), code);
  EXPECT_EQ(sources_of({{"lab-handout/mm.c", code + " "}, {"mine/mm.c", code}}).files.at("mm.c"), code);
  EXPECT_TRUE(open_submission(lab.submission, {{"test.c", "int main() {}"}, {"mm.so", "\177ELF"}}).plugin);
  EXPECT_THAT(why_not({{"one/mm.c", code}, {"two/mm.c", code + " "}}), HasSubstr("not clear which file"));
}

TEST(Submission, AnotherLabsFileOfTheSameNameIsPassedOverAndAnEmptyFileIsHarmless) {
  const Lab lab = open_lab("segregated-lists");
  FileSet repository{{"malloclab/mdriver.c", "int main() {}"}};
  for (const auto& [name, content] : lab.folder("reference")) repository["cs/lab3/" + name] = content;
  repository["cs/lab3/mm_malloc.c"] += std::exchange(repository["cs/lab3/mm_free.c"], "");
  const Report report = grade_on(lab, repository, {read_trace(lab, "t", "1 1 8\n2 1 0\n")});
  EXPECT_EQ(report.score, 100) << formats::to_text(report, false);
}

TEST(Submission, AHelperIsCompiledOnlyIfItDefinesWhatIsNeeded) {
  FileSet upload = bump_with("INIT", "extern int base; int mm_init(void) { return first() + base; }");
  upload["first.c"] = "int second(); extern int first() { return second(0); }";
  upload["memlib-debug.c"] = "void* mem_sbrk(int n) { return 0; }";
  upload["second.c"] = "second(x) int x; { return x; }";
  upload["base.c"] = "struct { int a; } other = {1};\nint base = 0;";
  for (int i = 0; i < 20; ++i)
    upload["draft" + std::to_string(i) + ".c"] =
        "static int first() {} int second(); int mm_init() { broken }";
  const Lab lab = open_lab("malloc-64");
  const Report report = grade_on(lab, upload, {read_trace(lab, "t", "a 0 8\n")});
  EXPECT_TRUE(report.passed()) << formats::to_text(report, false);
  EXPECT_THAT(report.files, testing::ElementsAre("base.c", "bump.h", "first.c", "mm.c", "second.c"));
  EXPECT_THAT(grade_on(open_lab("malloc-64", {"submission.helpers=false"}), upload, {}).message,
              testing::AllOf(HasSubstr("base.c, first.c"), HasSubstr("submission.helpers=true")));
}

TEST(Submission, AnInitThatTakesAnArgumentGetsNull) {
  FileSet upload = bump_with("INIT", "int mm_init(void** ranges) { return ranges ? -1 : 0; }");
  upload["mm.h"] = "#include <stdio.h>";
  for (const char* lab : {"malloc-32", "malloc-64"})
    EXPECT_EQ(grade_one(open_lab(lab), upload, "a 0 8\n").verdict, Verdict::pass) << lab;
}

TEST(Submission, OnlyWhatIsIncludedComesAlong) {
  const FileSet files = sources_of({{"mm.c", "# include \"lists.h\"\n#include \"../up.h\""},
                                    {"Lists.H", "#include \"sub/a.h\""},
                                    {"sub/a.h", ""},
                                    {"stdio.h", "junk"}})
                            .files;
  EXPECT_THAT(files,
              testing::ElementsAre(testing::Key("lists.h"), testing::Key("mm.c"), testing::Key("sub/a.h")));
}

TEST(Submission, NamesStayInsideAndStayText) {
  FileSet upload;
  for (const char* name : {"../../etc/a.c", "C:\\lab\\b.c", "/.c.c", "d\033[2J\n.c", ".."})
    add_to_upload(upload, name, "");
  EXPECT_THAT(upload, testing::UnorderedElementsAre(testing::Key("etc/a.c"), testing::Key("C:/lab/b.c"),
                                                    testing::Key("c.c"), testing::Key("d\\x1b[2J .c"),
                                                    testing::Key("upload")));
  for (const char* name : {"-o.c", "@specs.c", "$(true) `x`;.c"}) {
    FileSet odd = faulty("pass");
    odd[name] = odd.extract("pass.c").mapped();
    EXPECT_EQ(grade_one(open_lab("malloc-32"), odd, "a 0 8\n").verdict, Verdict::pass) << name;
  }
}

TEST(Submission, SourceGradesTheSameHoweverItWasSaved) {
  const Lab lab = open_lab("malloc-32");
  const std::string clean = lab.folder("starter").at("mm.c");
  std::string carriage_returns = clean;
  std::ranges::replace(carriage_returns, '\n', '\r');
  std::string wide = "\xFF\xFE";
  for (const char c : clean) wide += {c, '\0'};
  // In GBK this character ends with the byte of a backslash, which must not swallow the next line.
  const std::string gbk = replace_once(clean, "int mm_init", "// \xD5\x5C\nint mm_init");
  for (const std::string& saved :
       {"\xEF\xBB\xBF" + clean, carriage_returns, wide, gbk, "// caf\xE9\n" + clean + "\x1A"}) {
    EXPECT_EQ(grade_one(lab, {{"mm.c", saved}}, "a 0 20\nr 0 40\n").heap_bytes, 80);
  }
}

TEST(Submission, OldStyleCCompiles) {
  const FileSet upload = bump_with("INIT", R"(
    team_t team = {"", ""};
    extern int verbose;
    inline int plain_inline(void) { return verbose; }
    int (*volatile call)(void) = plain_inline;
    mm_init() { mem_init(); printf("%d", 1); return later() + call(); }
    later() { return 0; })");
  EXPECT_EQ(grade_one(open_lab("malloc-32"), upload, "a 0 8\n").verdict, Verdict::pass);
}

TEST(Submission, CompileErrorsSayWhatIsWrong) {
  const Lab lab = open_lab("malloc-32");
  const auto report_for = [&](const FileSet& upload) { return grade_on(lab, upload, public_traces(lab)); };
  const Report typo = report_for({{"mm.c", "\nint x = ;"}});
  EXPECT_EQ(typo.status, Status::compile_error);
  EXPECT_THAT(typo.compiler_output, HasSubstr("mm.c:2:9: error"));
  EXPECT_THAT(report_for(bump_with("REALLOC", "")).message, HasSubstr("must define mm_realloc"));
  EXPECT_THAT(report_for({{"mm.c", "<<<<<<< HEAD\nint x;\n"}}).message, HasSubstr("merge-conflict markers"));
  const FileSet unlinked = bump_with("FREE", "void mm_free(void* p) { absent(); }");
  EXPECT_THAT(report_for(unlinked).compiler_output, HasSubstr("undefined reference to `absent'"));
  EXPECT_EQ(to_json(report_for(unlinked)), to_json(report_for(unlinked)));
}

}  // namespace
}  // namespace heapgrade::test
