#include "grader/core/lab/open.hpp"
#include "grader/formats/text.hpp"
#include "tests/support/explained.hpp"

namespace heapgrade::test {
namespace {

Advice advice_of(const Report& report, const std::string& kind) {
  const auto found = std::ranges::find(report.advice, kind, &Advice::kind);
  return found == report.advice.end() ? Advice{} : *found;
}

TEST(Advice, TheReferencesGetNoneAndTheirSpaceAddsUp) {
  for (const auto& [name, file] : kStyles) {
    const Lab lab = open_lab(name);
    const Report report = explained(lab, lab.folder("reference"));
    EXPECT_THAT(report.advice, testing::IsEmpty()) << formats::to_text(report, false);
    for (const TraceResult& trace : report.traces) {
      if (!trace.utilization) continue;
      const Space space = trace.space.value_or(Space{});
      EXPECT_EQ(space.payload + space.tags + space.holes + space.unused_end, trace.heap_bytes)
          << name << " " << trace.name;
    }
  }
}

TEST(Advice, NamesTheStepThatIsMissingAndNotInCodeThatHasIt) {
  const Lab lab = open_lab("malloc-64");
  const Report whole = explained(lab, solution("malloc-32", "macros.c"));
  for (const auto& [kind, from] :
       std::map<std::string, std::string>{{"missed_left_merge", "if (!USED_AT(p - TAGS))"},
                                          {"missed_right_merge", "if (!USED_AT(HEAD(right)))"},
                                          {"did_not_split", "if (have - need >= SMALLEST)"}}) {
    const Report report = explained(lab, macros_with(from, "if (0)"));
    EXPECT_GT(advice_of(report, kind).points, 0) << formats::to_text(report, false);
    EXPECT_LE(advice_of(report, kind).points, 100 - report.score) << kind;
    EXPECT_EQ(advice_of(whole, kind).points, 0) << kind;
    for (const Advice& other : report.advice)
      EXPECT_TRUE(other.kind == kind || !other.kind.starts_with("missed_")) << kind;
  }
}

TEST(Advice, NamesTheFunctionThatSearchesAndAReallocThatMoves) {
  const Lab lab = open_lab("malloc-driver");
  EXPECT_THAT(advice_of(explained(lab, solution(lab.name, "implicit.c")), "long_search").message,
              HasSubstr("of it is in "));
  const Report moving = explained(open_lab("malloc-64"),
                                  macros_with("if (!USED_AT(HEAD(neighbour)) && joined >= need)", "if (0)"));
  EXPECT_THAT(advice_of(moving, "needless_move").message, HasSubstr("realloc copied a block"));
}

TEST(Advice, SaysWhyMemoryRanOut) {
  const Lab lab = open_lab("malloc-32");
  const Report report = explained(lab, lab.folder("starter"));
  EXPECT_THAT(report.traces,
              testing::Contains(testing::Field(&TraceResult::verdict, Verdict::out_of_memory)));
  EXPECT_THAT(advice_of(report, "no_reuse").message,
              testing::AllOf(HasSubstr("it returned NULL for"), HasSubstr("had been freed there")));
}

}  // namespace
}  // namespace heapgrade::test
