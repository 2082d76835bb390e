// Metered code is limited by its work, so that a verdict never depends on the clock.
#include <fmt/core.h>

#include "grader/core/lab/open.hpp"
#include "tests/support/grading.hpp"

namespace heapgrade::test {
namespace {

class WorkLimit : public testing::TestWithParam<std::string> {
 protected:
  // Each free does exactly 2 units of work for each turn, and a few more.
  TraceResult spinning(int turns, const std::vector<std::string>& limits,
                       const std::string& then = "") const {
    const std::string code = fmt::format(
        R"(void mm_free(void* p) {{ int n = {}; __asm__ volatile("1: sub $1, %0\n jnz 1b" : "+r"(n) : : "cc"); {} }})",
        turns, then);
    return grade_one(open_lab(GetParam(), limits), bump_with("FREE", code),
                     "a 0 0\na 1 0\na 2 0\nf 0\nf 1\nf 2\n");
  }
};

TEST_P(WorkLimit, AnOperationJustOverItFailsAndOneJustUnderPasses) {
  const std::vector<std::string> limits{"limits.operation_work=1000000"};
  EXPECT_EQ(spinning(499'990, limits).verdict, Verdict::pass);
  for (const TraceResult& over :
       {spinning(500'010, limits, "char* getenv(); *(char* volatile*)p = getenv(\"X\");"),
        spinning(500'010, limits), spinning(2'000'000'000, limits),
        spinning(500'010, limits, "*(volatile int*)8 = 0;")}) {
    EXPECT_EQ(over.verdict, Verdict::timeout);
    EXPECT_EQ(failure_of(over).op, 4);
    EXPECT_EQ(failure_of(over).diagnosis, "slow_operation");
    EXPECT_THAT(failure_of(over).message,
                testing::AllOf(HasSubstr("1 million units of work"), Not(HasSubstr("cycle"))));
  }
}

TEST_P(WorkLimit, ATraceFailsAtTheOperationThatPassesIt) {
  const std::vector<std::string> limits{"limits.trace_work=3000000"};
  EXPECT_EQ(spinning(499'900, limits).verdict, Verdict::pass);
  const Failure failure = failure_of(spinning(800'000, limits));
  EXPECT_EQ(failure.op, 5);
  EXPECT_EQ(failure.diagnosis, "slow_trace");
}

TEST_P(WorkLimit, ATracesLimitGrowsWithItsLength) {
  const Failure failure = failure_of(spinning(40'000'000, {}));
  EXPECT_EQ(failure.op, 6);
  EXPECT_THAT(failure.message, HasSubstr("200 million units of work"));
  EXPECT_EQ(spinning(40'000'000, {"limits.mean_work=20000000"}).verdict, Verdict::pass);
}

TEST_P(WorkLimit, CountedWorkIsNotHeldToTheClock) {
  EXPECT_EQ(spinning(150'000'000,
                     {"limits.operation_work=1000000000", "limits.operation_ms=20", "limits.trace_ms=1000"})
                .verdict,
            Verdict::pass);
}

TEST_P(WorkLimit, ALoopIsCalledEndlessOnlyIfNothingChanges) {
  const auto diagnosis = [&](const std::string& loop, const char* optimisation) {
    const Lab lab =
        open_lab(GetParam(), {"limits.operation_work=1000000", fmt::format("cflags={}", optimisation)});
    const FileSet upload =
        bump_with("FREE", "static volatile long turns; void mm_free(void* p) { " + loop + " }");
    return failure_of(grade_one(lab, upload, "a 0 64\nf 0\n")).diagnosis;
  };
  for (const char* level : {"-O0", "-O2"}) {
    EXPECT_EQ(diagnosis("void* volatile* n = p; n[0] = (void*)(n + 1); n[1] = p; while (n) n = *n;", level),
              "endless_loop");
    EXPECT_EQ(diagnosis("for (long i = 0; i < 2000000000; i++) (void)*(volatile char*)p;", level),
              "slow_operation");
    EXPECT_EQ(diagnosis("while (++turns < 2000000000) (void)*(volatile char*)p;", level), "slow_operation");
  }
}

INSTANTIATE_TEST_SUITE_P(Widths, WorkLimit, testing::Values("malloc-32", "malloc-64"),
                         [](const auto& each) { return test_name(each.param); });

}  // namespace
}  // namespace heapgrade::test
