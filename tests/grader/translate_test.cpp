// A prebuilt plugin's work is counted as its source's is.
#include <fmt/core.h>

#include "grader/core/lab/open.hpp"
#include "grader/core/report/json.hpp"
#include "grader/formats/text.hpp"
#include "tests/support/prebuilt.hpp"

namespace heapgrade::test {
namespace {

constexpr const char* kLargeBlocks = "a 0 80000\na 1 80000\nf 0\n";

class Translated : public testing::TestWithParam<std::string> {
 protected:
  // With the lab's adapter, outside the sandbox.
  FileSet prebuilt(const FileSet& sources, const Command& flags = {},
                   const std::string& compiler = "gcc") const {
    return prebuilt_with_adapter(lab, sources, flags, compiler);
  }

  // `body` is mm_free's, which the trace calls once.
  static FileSet with_free(const std::string& body) {
    return bump_with("FREE", "#include <stdlib.h>\nvoid mm_free(void* p) { " + body + " }");
  }

  double work_of(const FileSet& upload) const {
    const TraceResult result = grade_one(lab, upload, kLargeBlocks);
    if (!result.work)
      throw std::runtime_error(testing::PrintToString(result.flags) + failure_of(result).message);
    return static_cast<double>(*result.work);
  }

  const Lab lab = open_lab("malloc-" + GetParam());
};

TEST_P(Translated, ScoresWithinTwoPointsOfItsSourceAndTheSameOnEveryRun) {
  const std::vector<Trace> traces = public_traces(lab);
  for (const char* lists : {"0", "1"}) {
    const FileSet source{
        {"mm.c", fmt::format("#define LISTS {}\n", lists) + source_file("tests/labs/malloc-32/textbook.c")}};
    const FileSet plugin = prebuilt(source);
    const Report report = grade_on(lab, plugin, traces);
    EXPECT_NEAR(report.score, grade_on(lab, source, traces).score, 0.5) << formats::to_text(report, false);
    EXPECT_EQ(report.repeatable, true);
    EXPECT_EQ(to_json(report), to_json(grade_on(lab, plugin, traces)));
  }
}

TEST_P(Translated, HasTheSameWeights) {
  for (
      const std::string body :
      {"for (volatile int i = 0; i < 9999; i++) (void)*(volatile int*)p;",
       "for (volatile int i = 1; i < 9999; i++) *(volatile int*)p = 77777 / i;",
       "static volatile int total; for (int i = 0; i < 9999; i++) total += i;",
       "memset(p, 0, *size_word(p)); memmove(p, (char*)p + 1, *size_word(p) - 1);",
       "void* (*volatile f)(void*, int, size_t) = memset; f(p, 0, *size_word(p));",
       "for (int i = 0; i < 99; i++) printf(\"%d\", rand() > 0);",
       R"(size_t n = *size_word(p); __asm__ volatile("rep stosb" : "+D"(p), "+c"(n) : "a"(0) : "memory");)"}) {
    const double source = work_of(with_free(body));
    EXPECT_GT(source, 19000) << body;
    EXPECT_NEAR(work_of(prebuilt(with_free(body))), source, source / 50) << body;
  }
}

// Jump tables, calls through pointers, constructors, and flags that live across a place where a count might
// go.
TEST_P(Translated, DoesWhatTheOriginalDoesHoweverItWasBuilt) {
  const FileSet source = bump_with("FREE", R"(#include <stdlib.h>
    static int ready;
    __attribute__((constructor)) static void early(void) { ready = 1; }
    static int twice(int n) { return 2 * n; }
    int (*volatile pointer)(int) = twice;
    void mm_free(void* p) {
      for (volatile int i = -2; i < 5; i++) {
        int sign;
        __asm__("cmpl $0, %1\n jmp 1f\n 1: jl 2f\n jg 3f\n movl $0, %0\n jmp 4f\n 2: movl $-1, %0\n jmp 4f\n 3: movl $1, %0\n 4:" : "=&r"(sign) : "r"(i) : "cc");
        volatile long long big = 0xffffffffLL * i;
        if (!ready || sign != (i > 0) - (i < 0) || (big + 1 > 0xffffffffLL) != (i > 0)) abort();
        switch (i) {
          case -2: sign += pointer(3); case -1: sign += pointer(5); break; case 0: sign = pointer(7) + 1; break;
          case 1: sign = pointer(9); case 2: sign *= pointer(2); break; case 3: sign -= pointer(sign); break;
        }
        if (sign != (int[]){15, 9, 15, 72, 4, -1, 1}[i + 2]) abort();
      }
    })");
  for (const Command& flags :
       std::vector<Command>{{"-O0"},
                            {"-O3", "-s", "-fno-plt"},
                            {"-Os", "-fvisibility=default", "-Wl,-z,noseparate-code"},
                            {"-fcf-protection", "-fstack-protector-all", "-D_FORTIFY_SOURCE=2"}}) {
    for (const char* compiler : {"gcc", "clang"})
      EXPECT_GT(work_of(prebuilt(source, flags, compiler)), 100) << compiler << " " << flags[0];
  }
}

TEST_P(Translated, WhatCannotBeCountedIsToldWhyAndEarnsNoSpeed) {
  const std::string segment = GetParam() == "32" ? "fs" : "gs";
  for (const auto& [body, why] : std::map<std::string, std::string>{
           {"*(volatile __seg_" + segment + " int*)0 = 0;", "past the meter"},
           {R"(__asm__ volatile("jmp 1f + 1\n 1: movl $0x90909090, %%eax" : : : "eax");)", "past the meter"},
           {"qsort(p, 9, 1, (void*)strcmp);", "calls qsort, a library function that has no charge"}}) {
    const Report report = grade_on(lab, prebuilt(with_free(body)), {read_trace(lab, "t", kLargeBlocks)});
    EXPECT_EQ(report.traces.at(0).verdict, Verdict::pass) << body;
    EXPECT_THAT(report.traces[0].flags, testing::ElementsAre(HasSubstr(why))) << body;
    EXPECT_EQ(part_of(report, "speed").points, 0) << body;
  }
  EXPECT_GT(work_of(prebuilt(with_free("if (!p) qsort(p, 9, 1, (void*)strcmp);"))), 0);
}

TEST_P(Translated, CodeOnTheStackOrBehindItsOwnNameForALibraryFunctionIsNotFree) {
  const FileSet on_stack =
      prebuilt(with_free("volatile char code[] = {0xC3}; ((void (*)(void))code)();"), {"-zexecstack"});
  EXPECT_FALSE(grade_one(lab, on_stack, kLargeBlocks).work);
  // The loader would bind this call to libc's function, which has no charge.
  const FileSet shadowing = bump_with("FREE", R"(
    __attribute__((visibility("default"))) void* memfrob(void* p, size_t n) { for (volatile int i = 0; i < 9999; i++) {} return p; }
    void mm_free(void* p) { memfrob(p, 8); })");
  EXPECT_GT(work_of(prebuilt(shadowing)), 30000);
}

TEST_P(Translated, TooMuchCodeIsGradedWithoutSpeed) {
  const auto flags = [&](int bytes) {
    const FileSet padded = with_free(fmt::format(R"(if (!p) __asm__(".fill {}, 1, 0x90");)", bytes));
    return grade_on(lab, prebuilt(padded), {read_trace(lab, "t", kLargeBlocks)}).flags;
  };
  EXPECT_THAT(flags(1018 << 10), testing::IsEmpty());
  EXPECT_THAT(flags(1024 << 10), testing::ElementsAre(HasSubstr("over 1 MiB of code")));
}

TEST_P(Translated, IsHeldToTheLimitOnWork) {
  const Failure failure =
      failure_of(grade_one(lab, prebuilt(with_free("for (;;) (void)*(volatile int*)p;")), kLargeBlocks));
  EXPECT_EQ(failure.op, 3);
  EXPECT_EQ(failure.diagnosis, "endless_loop");
}

INSTANTIATE_TEST_SUITE_P(Bits, Translated, testing::Values("32", "64"),
                         [](const auto& each) { return each.param; });

}  // namespace
}  // namespace heapgrade::test
