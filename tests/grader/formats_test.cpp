#include "grader/formats/formats.hpp"

#include <nlohmann/json.hpp>

#include "grader/core/lab/open.hpp"
#include "grader/formats/autograders.hpp"
#include "grader/formats/ci.hpp"
#include "grader/formats/text.hpp"
#include "tests/support/grading.hpp"
#include "tests/support/process.hpp"

namespace heapgrade::test {
namespace {

// Two traces of the same awkward name, on the second of which it prints markup and crashes.
Report awkward_report() {
  const Lab lab = open_lab("malloc-32");
  const FileSet upload = bump_with(
      "FREE",
      R"(void mm_free(void* p) { puts("</system-out>]]>&\1\xef\xbf\xbf\n::error::x"); *(volatile int*)8 = 0; })");
  return grade_on(lab, upload,
                  {read_trace(lab, "a<\"%,:", "a 0 8\n"), read_trace(lab, "a<\"%,:", "a 0 8\nf 0\n")});
}

Report uncompiled_report() {
  return grade_on(open_lab("malloc-32"), {{"mm.c", "int x = <;\n::error::x"}}, {});
}

std::string xpath(const std::string& document, const std::string& path) {
  const Scratch scratch;
  const Finished lint =
      run({"xmllint", "--nonet", "--xpath", "string(" + path + ")", scratch.write("report.xml", document)});
  return std::string(trim(lint.out + lint.err));
}

std::vector<std::string> commands_in(const std::string& log) {
  std::vector<std::string> commands;
  for (std::string_view rest = log; !rest.empty();) {
    if (const std::string_view line = trim(take_until(rest, '\n')); line.starts_with("::"))
      commands.emplace_back(line);
  }
  return commands;
}

TEST(Formats, JunitIsWellFormedWithUniqueNames) {
  const std::string junit = formats::to_junit(awkward_report());
  EXPECT_EQ(xpath(junit, "/testsuite/@failures"), "1");
  EXPECT_EQ(xpath(junit, "//testcase[2]/@name"), "a<\"%,: (2)");
  EXPECT_EQ(xpath(junit, "//testcase[2]/@file"), "mm.c");
  EXPECT_THAT(xpath(junit, "//testcase[2]/failure"), HasSubstr("operation 2"));
  EXPECT_THAT(xpath(junit, "//system-out"), testing::StartsWith("</system-out>]]>&"));
  EXPECT_THAT(xpath(formats::to_junit(uncompiled_report()), "//error"), HasSubstr("mm.c:1"));
}

TEST(Formats, GithubGetsOnlyOurOwnCommands) {
  EXPECT_THAT(
      commands_in(formats::to_github(awkward_report())),
      testing::ElementsAre(testing::StartsWith("::error title=crash on a<\"%25%2C%3A,file=mm.c,line=4::"),
                           testing::StartsWith("::notice title=Score::")));
  EXPECT_THAT(commands_in(formats::to_github(uncompiled_report())),
              testing::ElementsAre(testing::StartsWith("::error title=compile_error::")));
}

TEST(Formats, ATracesNameCannotStartACommand) {
  const Lab lab = open_lab("malloc-32");
  EXPECT_THAT(
      commands_in(formats::to_text(
          grade_on(lab, faulty("crash"), {read_trace(lab, " ::stop-commands::", "a 0 8\nf 0\n")}), false)),
      testing::IsEmpty());
}

TEST(Formats, GradescopeAndAutolabCarryTheScore) {
  for (const Report& report : {awkward_report(), uncompiled_report()}) {
    const auto results = nlohmann::json::parse(formats::to_gradescope(report));
    EXPECT_EQ(results.value("score", -1.0), report.score);
    EXPECT_EQ(results.value("output_format", ""), "text");
    ASSERT_EQ(results["tests"].size(), report.traces.size());
    for (size_t i = 0; i < report.traces.size(); ++i)
      EXPECT_EQ(results["tests"][i].value("status", ""), i == 0 ? "passed" : "failed");

    const std::string autolab(trim(formats::to_autolab(report)));
    EXPECT_EQ(nlohmann::json::parse(autolab.substr(autolab.rfind('\n')))["scores"].value("Score", -1.0),
              report.score);
  }
}

TEST(Formats, NoneShowsAHiddenTraceFromTheCommandLine) {
  const Scratch scratch;
  scratch.write("lab/lab.toml", "base = \"malloc-32\"\n[[trace]]\nfile = \"secret.rep\"\nhidden = true\n");
  scratch.write("lab/secret.rep", "a 0 314159\n");
  for (const auto& [name, content] :
       bump_with("MALLOC", R"(void* mm_malloc(size_t n) { printf("%zu", n); return 0; })"))
    scratch.write("code/" + name, content);
  for (const std::string& format : formats::report_format_names()) {
    const Finished graded =
        heapgrade({"grade", scratch.path("lab"), scratch.path("code"), "--seed", "x", "--format", format});
    EXPECT_EQ(graded.status, 1) << format;
    EXPECT_THAT(graded.out, testing::AllOf(HasSubstr("out_of_memory"), Not(HasSubstr("314159")))) << format;
  }
}

}  // namespace
}  // namespace heapgrade::test
