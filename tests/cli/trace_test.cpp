#include "tests/support/grading.hpp"
#include "tests/support/process.hpp"

namespace heapgrade::test {
namespace {

TEST(TraceCommands, AGeneratedTraceChecksAndGradesInEachLabsSyntax) {
  const Scratch scratch;
  for (const std::string lab : {"malloc-32", "malloc-modern", "boundary-tags", "segregated-lists"}) {
    const std::string file = scratch.path(lab);
    ASSERT_EQ(heapgrade({"trace", "generate", "--lab", lab, "--ops", "40", "--max-size", "6", "--seed", "7",
                         "-o", file})
                  .status,
              0);
    EXPECT_THAT(heapgrade({"trace", "check", file}).out,
                testing::MatchesRegex(
                    ".*: 40 operations \\(20 allocate, 0 resize, 20 free\\), at most [0-9]+ bytes live\n"))
        << lab;
    const Finished graded =
        heapgrade({"grade", lab, source_path("allocators/" + lab + "/reference"), "--trace", file});
    EXPECT_EQ(graded.status, 0) << lab << graded.out << graded.err;
  }
  EXPECT_THAT(heapgrade({"trace", "generate", "--ops", "99999999"}).err, HasSubstr("ops must be from 2 to"));
}

TEST(TraceCommands, CheckGoesOnAfterABadFileAndPointsOutOddities) {
  const Scratch scratch;
  const Finished checked = heapgrade(
      {"trace", "check", scratch.write("bad.rep", "a 0 8\nf\n"), scratch.write("odd.rep", "a 0 8\nf 1\n")});
  EXPECT_EQ(checked.status, 2);
  EXPECT_THAT(checked.err, HasSubstr("bad.rep, line 2"));
  EXPECT_THAT(checked.out,
              testing::AllOf(HasSubstr("1 free of no live block"), HasSubstr("1 block never freed")));
}

TEST(TraceCommands, RecordCapturesExactlyWhatTheProgramItselfDid) {
  const Scratch scratch;
  const std::string source = scratch.write("program.c", R"(
    #include <stdlib.h>
    #include <sys/wait.h>
    #include <unistd.h>
    int main(void) {
      void* a = malloc(10);
      void* b = calloc(3, 7);
      if (fork() == 0) _exit(malloc(999) == 0);
      wait(0);
      a = realloc(a, 5000);
      free(0);
      free(b);
      malloc(-1);
      posix_memalign(&b, 64, 33);
      realloc(b, 0);
      write(1, "noise\n", 6);
      _exit(3);
    })");
  ASSERT_EQ(run({"gcc", "-w", "-fno-builtin", source, "-o", scratch.path("program")}).status, 0);
  const Finished recorded = heapgrade(
      {"trace", "record", "--calloc", "--", "sh", "-c", "exec \"$0\" --help", scratch.path("program")});
  EXPECT_EQ(recorded.status, 0);
  EXPECT_EQ(recorded.out, "5033\n3\n6\n1\na 0 10\nc 1 21\nr 0 5000\nf 1\na 2 33\nf 2\n");
  EXPECT_THAT(recorded.err, HasSubstr("exited with status 3"));

  ASSERT_EQ(run({"gcc", "-w", "-static", source, "-o", scratch.path("static")}).status, 0);
  EXPECT_THAT(heapgrade({"trace", "record", "--", scratch.path("static")}).err,
              HasSubstr("dynamically linked"));
  EXPECT_EQ(heapgrade({"trace", "record", "--", scratch.path("absent")}).status, 2);
}

}  // namespace
}  // namespace heapgrade::test
