#include <fmt/core.h>

#include "grader/base/parallel.hpp"
#include "grader/core/lab/open.hpp"
#include "grader/core/meter/assembly.hpp"
#include "grader/core/meter/instrument.hpp"
#include "grader/core/report/json.hpp"
#include "grader/formats/text.hpp"
#include "tests/support/grading.hpp"

namespace heapgrade::test {
namespace {

constexpr const char* kTwoLargeBlocks = "a 0 80000\na 1 80000\nf 0\n";

// `code` is mm_free, which the trace calls once.
Report with_free(const std::string& lab_name, const std::string& code) {
  const Lab lab = open_lab(lab_name);
  return grade_on(lab, bump_with("FREE", "#include <stdlib.h>\n" + code),
                  {read_trace(lab, "t", kTwoLargeBlocks)});
}

uint64_t work_of(const std::string& lab, const std::string& code) {
  const Report report = with_free(lab, code);
  if (report.traces.empty() || !report.traces[0].work)
    throw std::runtime_error(formats::to_text(report, false));
  return report.traces[0].work.value_or(0);
}

class Meter : public testing::TestWithParam<std::string> {};

TEST_P(Meter, CountsEachInstructionOfInlineAssembly) {
  const auto loop = [&](int turns, const char* body) {
    return work_of(
        GetParam(),
        fmt::format(
            R"(void mm_free(void* p) {{ int n = {}; __asm__ volatile("1: {}\n dec %0\n jnz 1b" : "+r"(n) : : "cc"); }})",
            turns, body));
  };
  EXPECT_EQ(loop(2000, "nop") - loop(1000, "nop"), 3000);
  EXPECT_EQ(loop(2000, R"(nop\n#NO_APP\n nop)") - loop(1000, "nop"), 5000);
}

TEST_P(Meter, NoAttributeOrPragmaSwitchesItOff) {
  for (const std::string trick :
       {"", "__attribute__((no_sanitize_coverage, no_instrument_function, no_profile_instrument_function))",
        "#pragma GCC optimize(\"O0\")\n", "__attribute__((section(\"mine\")))",
        "__attribute__((section(\".text.unlikely\"), cold))"}) {
    EXPECT_GT(work_of(GetParam(),
                      trick + " void mm_free(void* p) { for (volatile int i = 0; i < 100000; i++) {} }"),
              300000)
        << trick;
  }
  EXPECT_GT(work_of(GetParam(),
                    "void mm_free(void* p) {} __attribute__((constructor)) void early(void) { for (volatile "
                    "int i = 0; i < 100000; i++) {} }"),
            300000);
}

TEST_P(Meter, ChargesForWorkMovedIntoLibcOrARepeatedInstruction) {
  for (const std::string copy :
       {"memset(p, 0, n);", "memmove(p, (char*)p + 1, n - 1);",
        "void* (*volatile f)(void*, int, size_t) = memset; f(p, 0, n);",
        R"(__asm__ volatile("rep stosb" : "+D"(p), "+c"(n) : "a"(0) : "memory");)"}) {
    EXPECT_GT(work_of(GetParam(), "void mm_free(void* p) { size_t n = *size_word(p); " + copy + " }"), 19990)
        << copy;
  }
}

TEST_P(Meter, WhatItCannotCountIsFlaggedAndEarnsNoSpeed) {
  const std::string segment = GetParam() == "malloc-32" ? "fs" : "gs";
  for (
      const std::string& code : std::vector<std::string>{
          "void mm_free(void* p) { *(volatile __seg_" + segment + " int*)0 = 0; }",
          R"(void mm_free(void* p) { __asm__(".byte 0x90"); })",
          R"(void mm_free(void* p) { __asm__("nop; nop"); })",
          R"(__asm__(".macro addq a, b\n.endm"); void mm_free(void* p) {})",
          R"(__attribute__((section(".text.x,\"ax\"#"))) const char code[] = "\303"; void mm_free(void* p) { ((void (*)(void))code)(); })",
          R"(int less(const void* a, const void* b) { return 0; } void mm_free(void* p) { qsort(p, 9, 1, less); })",
          R"(void* __real_memset(void*, int, size_t); void mm_free(void* p) { __real_memset(p, 0, 80000); })"}) {
    const Report report = with_free(GetParam(), code);
    ASSERT_EQ(report.status, Status::graded) << code << report.compiler_output;
    EXPECT_EQ(report.traces[0].verdict, Verdict::pass) << code;
    EXPECT_THAT(formats::to_text(report, false),
                testing::ContainsRegex("Flagged for staff.*cannot be counted"))
        << code;
    EXPECT_EQ(report.parts.back().name, "speed");
    EXPECT_EQ(report.parts.back().points, 0) << code;
  }
  EXPECT_NE(with_free(GetParam(),
                      "void* __wrap_memset(void* p, int c, size_t n) { return p; } void mm_free(void* p) {}")
                .status,
            Status::graded);
}

// Each of these keeps flags alive across a place where a count might go.
TEST_P(Meter, DoesNotChangeWhatCodeDoes) {
  const std::string code = R"(void mm_free(void* p) {
    for (volatile int i = -2; i < 3; i++) {
      int sign;
      __asm__("cmpl $0, %1\n jmp 1f\n 1: jl 2f\n jg 3f\n movl $0, %0\n jmp 4f\n 2: movl $-1, %0\n jmp 4f\n 3: movl $1, %0\n 4:" : "=&r"(sign) : "r"(i) : "cc");
      if (sign != (i > 0) - (i < 0)) abort();
      volatile long long big = 0xffffffffLL * i;
      volatile double real = i;
      if ((big + 1 > 0xffffffffLL) != (i > 0) || (real == 0.0) != (i == 0)) abort();
      switch (i) { case -2: sign += 3; case -1: sign += 5; case 0: sign += 7; break; case 1: sign = 9; case 2: sign *= 2; }
      if (sign != (i == -2 ? 14 : i == -1 ? 11 : i == 0 ? 7 : i == 1 ? 18 : 2)) abort();
    }
  })";
  EXPECT_GT(work_of(GetParam(), code), 100);
}

INSTANTIATE_TEST_SUITE_P(Widths, Meter, testing::Values("malloc-32", "malloc-64"),
                         [](const auto& each) { return test_name(each.param); });

TEST(Assembly, AnythingThatCouldHideAnInstructionIsRefused) {
  for (const char* text : {"nop ; nop",
                           "/* x",
                           ".rept 9",
                           ".incbin \"f\"",
                           ".long 1",
                           ".p2align 4, 0xeb",
                           ". = . + 4",
                           ".set r, %gs",
                           ".set here, . + 1",
                           "jmp f+9",
                           "jmp .",
                           "movq $0, %GS:0",
                           "mov %ax, % gs",
                           "gs movq $0, 0",
                           "wrgsbase %rax",
                           "rep",
                           "data16",
                           "ljmp *(%rax)",
                           ".code32",
                           ".intel_syntax",
                           ".section .data,\"ax\"",
                           ".data\nnop",
                           ".pushsection .text",
                           "repnz scasb",
                           ".string \"a\\",
                           "x: .byte 1",
                           "\"quoted\": nop"}) {
    EXPECT_THROW(instrument(text, 64), Unmeterable) << text;
  }
  for (const char* text : {".data\n.string \"a;b#c/*\\\"\"", "movq %fs:0, %rax # a; comment", "gs: jmp gs",
                           "rep; movsq", "rep ret", ".set a,b", "call f@PLT", "jmp *%rax"}) {
    EXPECT_NO_THROW(instrument(text, 64)) << text;
  }
}

TEST(Assembly, NothingComesBetweenAnI386PcThunkAndItsAddition) {
  EXPECT_THAT(instrument("call __x86.get_pc_thunk.bx\naddl $_GLOBAL_OFFSET_TABLE_, %ebx\n.L2:\njmp .L2", 32),
              HasSubstr("thunk.bx\naddl $_GLOBAL_OFFSET_TABLE_, %ebx\naddl $1, %fs:"));
}

TEST(Work, ClangsOutputIsCountedToo) {
  for (const char* name : {"malloc-32", "malloc-64"}) {
    const Lab lab = open_lab(name, {"compiler=clang"});
    const Report report = grade_on(lab, lab.folder("reference"), public_traces(lab));
    EXPECT_EQ(report.score, 100) << formats::to_text(report, false);
  }
}

TEST(Work, AMovedBlockCostsItsCopyHoweverItWasMade) {
  const FileSet upload = bump_with("REALLOC", R"(void* mm_realloc(void* p, size_t n) {
    void* (*volatile real)(void*, const void*, size_t) = 0;
    __asm__("movq memcpy@GOTPCREL(%%rip), %0" : "=r"(real));
    return real(bump(n), p, *size_word(p)); })");
  EXPECT_GE(grade_one(open_lab("malloc-64"), upload, "a 0 80000\nr 0 90000\n").work, 20000);
}

TEST(Work, TheCheckerIsNeitherChargedForNorAPlaceToWork) {
  const Lab lab = open_lab("malloc-driver");
  const auto with_checker = [&](const std::string& body) {
    return grade_one(lab,
                     bump_with("MALLOC",
                               "static int helped; void* mm_calloc(size_t a, size_t b) { return 0; } void* "
                               "mm_malloc(size_t n) { return bump(helped ? n : 2 * n); }"
                               "void mm_checkheap(int v) { " +
                                   body + " }"),
                     kTwoLargeBlocks);
  };
  const TraceResult idle = with_checker("helped = v;");
  const TraceResult busy = with_checker("for (volatile int i = 0; i < 100000; i++) helped = 1;");
  EXPECT_EQ(idle.work, busy.work);
  EXPECT_EQ(idle.heap_bytes, busy.heap_bytes);
}

TEST(Work, IsTheSameOnEveryRunHoweverBusyTheMachine) {
  const Lab lab = open_lab("malloc-32");
  const std::vector<Trace> traces = public_traces(lab);
  std::vector<std::string> reports(8);
  for_each_index(reports.size(), 8, [&](size_t i) {
    reports[i] = to_json(grade_on(lab, {{"free_list.c", source_file("examples/free_list.c")}}, traces));
  });
  EXPECT_THAT(
      reports,
      testing::Each(to_json(grade_on(lab, {{"free_list.c", source_file("examples/free_list.c")}}, traces))));
  EXPECT_THAT(reports[0], testing::AllOf(HasSubstr("\"work\""), HasSubstr("\"repeatable\": true")));
}

}  // namespace
}  // namespace heapgrade::test
