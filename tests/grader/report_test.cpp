#include "grader/core/lab/open.hpp"
#include "grader/core/report/json.hpp"
#include "grader/core/report/redact.hpp"
#include "grader/formats/text.hpp"
#include "tests/support/grading.hpp"

namespace heapgrade::test {
namespace {

Report on_hidden(const FileSet& upload, const std::string& text) {
  const Lab lab = open_lab("malloc-32");
  Trace hidden = read_trace(lab, "secret.rep", text);
  hidden.hidden = true;
  return grade_on(lab, upload, {read_trace(lab, "public.rep", "a 0 8\n"), hidden});
}

// Two different hidden traces must give a student the very same report, however the plugin tries to tell.
TEST(Redaction, NothingThatAPluginPrintsOrReturnsGetsThrough) {
  for (const std::string leak :
       {R"(printf("size %zu\n", n); fprintf(stderr, "size %zu\n", n); return 0;)", "exit(n);",
        "return (void*)(n * 8);", "if (n == 77)\n*(char*)n = 0;\n*(char*)(n + 1) = 0;",
        "syscall(n == 77 ? 20000 : 20001);"}) {
    const FileSet upload =
        bump_with("MALLOC", "#include <stdlib.h>\nvoid* mm_malloc(size_t n) { if (n == 8) return bump(n); " +
                                leak + " }");
    const Report one = on_hidden(upload, "a 0 77\n");
    const Report other = on_hidden(upload, "a 0 8\nf 0\na 1 99\n");
    EXPECT_NE(to_json(one), to_json(other)) << leak;
    EXPECT_EQ(to_json(redact(one)), to_json(redact(other))) << leak;
    EXPECT_EQ(formats::to_text(redact(one), false), formats::to_text(redact(other), false)) << leak;
  }
}

TEST(Redaction, AHiddenPassShowsOnlyRoundedPoints) {
  const Report one = on_hidden(faulty("pass"), "a 0 100000\n");
  const Report other = on_hidden(faulty("pass"), "a 0 100001\nf 0\n");
  EXPECT_NE(one.traces[1].utilization, other.traces[1].utilization);
  EXPECT_EQ(to_json(redact(one)), to_json(redact(other)));
  EXPECT_EQ(redact(one).traces[0].utilization, 0.5);
}

TEST(Report, ATracesPointsAreRoundedAsTheTotalIs) {
  const Report report{.traces = {{.name = "t", .points = 6.25, .max_points = 6.25}}};
  EXPECT_THAT(formats::to_text(report, false), HasSubstr("6.3 / 6.3"));
}

TEST(Report, SurvivesStorage) {
  for (const Report& report : {on_hidden(faulty("crash"), "9\n1\n9\n1\na 0 8\nf 0\n"),
                               grade_on(open_lab("boundary-tags"), faulty("dump_mismatch"),
                                        all_traces(open_lab("boundary-tags")))}) {
    const Report stored = report_from_json(to_json(report));
    EXPECT_EQ(to_json(stored), to_json(report));
    EXPECT_EQ(formats::to_text(stored, false), formats::to_text(report, false));
  }
  EXPECT_THROW(report_from_json(R"({"schema": 2})"), std::runtime_error);
}

TEST(Report, APluginsOutputCannotSteerATerminalOrACiLog) {
  const FileSet upload = bump_with(
      "FREE", R"(void mm_free(void* p) { puts("\033]0;x\a\r\xff\n::error::a\n##[error]b"); exit(1); })");
  const Lab lab = open_lab("malloc-32");
  const std::string text =
      formats::to_text(grade_on(lab, upload, {read_trace(lab, "t", "a 0 8\nf 0\n")}), false);
  EXPECT_THAT(text, HasSubstr("  | \\x1b]0;x\\x07\\x0d\\xff\n  | ::error::a\n  | ##\\x5berror]b\n"));
}

}  // namespace
}  // namespace heapgrade::test
