// Correct solutions that are written another way than the reference is.
#include "grader/core/lab/open.hpp"
#include "grader/formats/text.hpp"
#include "tests/support/grading.hpp"
#include "tests/support/planted.hpp"

namespace heapgrade::test {
namespace {

struct OpenChoice {
  std::string lab;
  std::string solution;
  std::string settings;
  double score;  // 0: anything short of full marks
};

void PrintTo(const OpenChoice& c, std::ostream* out) {
  *out << c.solution;
}

const std::vector<OpenChoice> kOpenChoices{
    {"boundary-tags", "best_fit.c", "policy=best-fit", 100},
    {"boundary-tags", "best_fit.c", "policy=best-fit cflags=-DLOWEST", 100},
    {"boundary-tags", "best_fit.c", "", 100},
    {"boundary-tags", "best_fit.c", "policy=first-fit", 0},
    {"boundary-tags", "best_fit.c", "policy=best-fit ties=first", 0},
    {"explicit-list", "address_order.c", "", 100},
    {"explicit-list", "address_order.c", "order=address", 100},
    {"explicit-list", "address_order.c", "order=lifo", 0},
    {"explicit-list", "address_order.c", "surplus_32=split", 0},
    {"explicit-list", "address_order.c", "cflags=-DFUSSY", 100},
    {"explicit-list", "address_order.c", "cflags=-DFUSSY unsplittable=used", 0},
    {"explicit-list", "lifo.c", "", 100},
    {"explicit-list", "lifo.c", "cflags=-DBY_LIST", 100},
    {"explicit-list", "lifo.c", "fit=list", 0},
    {"block-info", "back_split.c", "", 100},
    {"block-info", "back_split.c", "cflags=-DTO_FRONT", 100},
    {"block-info", "back_split.c", "split=front", 0},
    {"block-info", "best_fit.c", "policy=best-fit", 100},
    {"block-info", "best_fit.c", "", 100},
    {"block-info", "best_fit.c", "policy=first-fit", 0},
    {"segregated-lists", "list_by_list", "", 100},
    {"segregated-lists", "list_by_list", "printing=address", 0},
    {"binned-heap", "without_header.c", "", 95},
    {"binned-heap", "without_header.c", "refill=larger", 100},
    {"binned-heap", "without_header.c", "refill=larger bits=32", 100},
    {"binned-heap", "without_header.c", "refill=larger sizes=with-header", 0},
    {"binned-heap", "upper_half.c", "", 100},
    {"binned-heap", "upper_half.c", "bits=32", 100},
    {"binned-heap", "upper_half.c", "exact=true", 0},
    {"binned-heap", "extensions.c", "", 100},
    {"binned-heap", "extensions.c", "cflags=-DCOALESCE", 110},
    {"binned-heap", "extensions.c", "cflags=-DNEXT_FIT", 110},
    {"binned-heap", "extensions.c", "cflags=[\"-DCOALESCE\",\"-DNEXT_FIT\"]", 120},
    {"binned-heap", "extensions.c", "cflags=[\"-DCOALESCE\",\"-DBY_LIST\"]", 120},
};

class OpenChoices : public testing::TestWithParam<OpenChoice> {};

TEST_P(OpenChoices, EarnFullMarksUnlessStaffPinThem) {
  const OpenChoice& c = GetParam();
  const Lab lab = open_lab(c.lab, split_words(c.settings));
  std::vector<Trace> traces = all_traces(lab);
  for (const char* seed : {"second", "third"})
    std::ranges::move(hidden_traces(lab, seed), std::back_inserter(traces));
  const Report report = grade_on(lab, solution(c.lab, c.solution), traces);
  ASSERT_EQ(report.status, Status::graded) << report.compiler_output;
  if (c.score == 0) {
    EXPECT_LT(report.score, 100);
  } else {
    EXPECT_EQ(report.score, c.score) << formats::to_text(report, false);
  }
}

INSTANTIATE_TEST_SUITE_P(Solutions, OpenChoices, testing::ValuesIn(kOpenChoices), [](const auto& each) {
  return test_name(each.param.lab + " " + each.param.solution + " " + each.param.settings);
});

TEST(OpenChoice, MustBeMadeTheSameWayThroughout) {
  const Lab lab = open_lab("explicit-list");
  FileSet fickle = solution("explicit-list", "address_order.c");
  fickle["address_order.c"] =
      replace_once(fickle["address_order.c"], "  if (surplus > 32) mark",
                   "  if (surplus == 32 && amount == 64) { mark(block + 96, 0, 0); mark(block, 64, 1); "
                   "merge_and_relink(); return block + 16; }\n  if (surplus > 32) mark");
  const Trace splits = read_trace(lab, "splits", "a 0 96\na 1 16\nf 0\na 2 64\n");
  const Trace keeps = read_trace(lab, "keeps", "a 0 112\na 1 16\nf 0\na 2 80\n");
  EXPECT_EQ(grade_on(lab, fickle, {splits}).score, 100);
  EXPECT_EQ(grade_on(lab, fickle, {keeps}).score, 100);
  EXPECT_EQ(grade_on(lab, fickle, {splits, keeps}).score, 50);
}

}  // namespace
}  // namespace heapgrade::test
