#include "grader/base/digest.hpp"
#include "grader/core/lab/open.hpp"
#include "grader/core/trace/format.hpp"
#include "grader/core/trace/parse.hpp"
#include "tests/support/grading.hpp"

namespace heapgrade::test {
namespace {

using namespace std::string_literals;

std::string read_back(const std::string& text, TraceSyntax syntax = TraceSyntax::rep) {
  std::vector<std::string> ops;
  for (const Op& op : parse_trace("t", text, syntax).ops) ops.push_back(describe(op));
  return join(ops, "; ");
}

TEST(Trace, HoweverItWasSavedItReadsTheSame) {
  for (const std::string& text :
       {"20000\n1\n2\n1\na 0 8\nf 0\n"s, "a 0 8\nf 0"s,
        "\xEF\xBB\xBF"
        "20000\r\n1\r\n2\r\n1\r\na 0 8\r\nf 0\r\n"s,
        "a 0 8\rf 0\r"s,
        "\xFF\xFE"
        "a\0 \0"
        "0\0 \0"
        "8\0\n\0f\0 \0"
        "0\0"s,
        "a\0 \0"
        "0\0 \0"
        "8\0\n\0f\0 \0"
        "0\0"s,
        "# caf\xE9\n\n  A\t0  8 # first\nF 0\n\x1A"s, "op;id;size\na;0;8\nf;0;\n;;\n"s,
        "20000 1 2 1\na 0\xC2\xA0"
        "8\nf 0\n"s}) {
    EXPECT_EQ(read_back(text), "#0 = malloc(8); free(#0)") << text;
  }
}

TEST(Trace, QuirksAreReadAsTheirDriversReadThem) {
  EXPECT_EQ(read_back("f -1\nf 3\nr 4 10\na 4 0\nf 4\nf 4\n"),
            "free(NULL); free(NULL); realloc(#4, 10); #4 = malloc(0); free(#4); free(NULL)");
  EXPECT_EQ(read_back("0\n2\n2\n0\na 0 16\na 1 \nf 0\n"), "#0 = malloc(16); #1 = malloc(16)");
  EXPECT_THAT(parse_trace("t", "0\n2\n2\n0\na 0 16\na 1 \nf 0\n", TraceSyntax::rep).warnings,
              testing::ElementsAre(HasSubstr("Line 6 has no size"), HasSubstr("stopping at the count")));
  EXPECT_THAT(parse_trace("t", "1\n2\n1\na 0 8\nf 0\n", TraceSyntax::rep).warnings,
              testing::ElementsAre(HasSubstr("3 numbers, not four; reading 2")));
}

TEST(Trace, PeakCountsLeaksAndResizes) {
  const Trace trace = parse_trace("t", "a 0 10\na 0 20\nr 0 50\nf 0\na 1 30\n", TraceSyntax::rep);
  EXPECT_EQ(trace.peak_bytes, 60);
  EXPECT_EQ(trace.peak_op, 3);
}

TEST(Trace, WeightsCountOnlyWhereTheCourseUsesThem) {
  for (int weight = 0; weight <= 3; ++weight) {
    const std::string text = std::to_string(weight) + "\n1\n1\n0\na 0 8\n";
    EXPECT_EQ(parse_trace("t", text, TraceSyntax::weighted_rep).scores_utilization,
              weight == 1 || weight == 2);
    EXPECT_EQ(parse_trace("t", text, TraceSyntax::weighted_rep).scores_speed, weight == 1 || weight == 3);
    EXPECT_TRUE(parse_trace("t", text, TraceSyntax::rep).scores_utilization);
  }
}

TEST(Trace, EachCourseHasItsSyntax) {
  EXPECT_EQ(read_back("a 2\na5\nf 2\nf #2\nq\njunk", TraceSyntax::cells),
            "#1 = malloc(2); #2 = malloc(5); free(address 2); free(#2)");
  EXPECT_EQ(read_back("1 7 40\n3 7 8\n4 0 0\n2 7 0\n0 0 0\n1 1 1\n", TraceSyntax::numbered),
            "#7 = malloc(40); realloc(#7, 8); print; free(#7)");
}

TEST(Trace, BadInputNamesTheLineAndTheCause) {
  const auto error = [](const std::string& text, TraceSyntax syntax = TraceSyntax::rep) {
    return refusal([&] { parse_trace("t", text, syntax); });
  };
  EXPECT_THAT(error(""), HasSubstr("holds no operations"));
  EXPECT_THAT(error("a 0 8\nx 1\n"), HasSubstr("t, line 2: unknown operation in \"x 1\""));
  EXPECT_THAT(error("a 0 -8\n"), HasSubstr("the size must be a whole number"));
  EXPECT_THAT(error("a 0 1,024\n"), HasSubstr("wrong number of fields"));
  EXPECT_THAT(error("a 5\na 3\n"), HasSubstr("the size is missing"));
  EXPECT_THAT(error("a 0 8\n", TraceSyntax::cells), HasSubstr("`a SIZE`"));
  EXPECT_THAT(error("\177ELF\2\1\1\0\0\0\0\0\0\0\0\0\3\0>\0\1"s), HasSubstr("not a text file"));
  EXPECT_THAT(error("alloc 0 100\na 1 5\n"), HasSubstr("line 1: unknown operation"));
  EXPECT_THAT(error("9\n1\n12000001\n1\na 0 8\n"), HasSubstr("more than 12000000 operations"));
  EXPECT_THAT(refusal([] { read_trace(open_lab("boundary-tags"), "t", "# set pool=2\na 2\n"); }),
              HasSubstr("pool must be a whole number from 4"));
}

TEST(Trace, EveryPatternIsSeededBalancedAndSurvivesAFile) {
  for (const std::string& pattern : pattern_names()) {
    const Recipe recipe{
        .pattern = pattern, .ops = 2000, .live = 20, .realloc_percent = 10, .calloc_percent = 10};
    const Trace trace = generate_trace("t", recipe, "one");
    const std::string text = format_trace(trace, TraceSyntax::rep);
    EXPECT_EQ(text, format_trace(generate_trace("t", recipe, "one"), TraceSyntax::rep)) << pattern;
    EXPECT_NE(text, format_trace(generate_trace("t", recipe, "two"), TraceSyntax::rep)) << pattern;
    EXPECT_EQ(text, format_trace(parse_trace("t", text, TraceSyntax::rep), TraceSyntax::rep)) << pattern;
    const bool runs_out_of_sizes = pattern.starts_with("merging") || pattern == "splitting";
    EXPECT_THAT(trace.ops.size(),
                testing::AllOf(testing::Ge(runs_out_of_sizes ? 20 : 1980), testing::Le(2020)))
        << pattern;
    int64_t live = 0;
    for (const Op& op : trace.ops)
      live += op.kind == OpKind::free ? -1 : op.kind == OpKind::reallocate ? 0 : 1;
    EXPECT_EQ(live, 0) << pattern;
  }
}

// Stored assignments generate their traces afresh, so a changed pattern would change scores.
TEST(Trace, PatternsNeverChange) {
  Digest digest;
  for (const char* pattern : {"churn", "program", "alternating", "coalescing", "growth", "waves"}) {
    digest.add(format_trace(
        generate_trace("t", {.pattern = pattern, .realloc_percent = 10, .calloc_percent = 10}, "seed"),
        TraceSyntax::rep));
  }
  EXPECT_EQ(digest.hex().substr(0, 16), "dca0d25ea5db0ce7");
}

}  // namespace
}  // namespace heapgrade::test
