#include <unistd.h>

#include <nlohmann/json.hpp>

#include "grader/core/report/json.hpp"
#include "tests/support/grading.hpp"
#include "tests/support/process.hpp"

namespace heapgrade::test {
namespace {

namespace fs = std::filesystem;

const std::string kReference = source_path("allocators/malloc-32/reference/mm.c");

TEST(GradeCommand, ExitStatusSaysWhoseFaultItIs) {
  const Scratch scratch;
  EXPECT_EQ(heapgrade({"grade", "malloc-32", kReference}).status, 0);
  EXPECT_EQ(heapgrade({"grade", "malloc-32", source_path("tests/faulty/crash.c"),
                       source_path("tests/faulty/bump.h")})
                .status,
            1);
  EXPECT_EQ(heapgrade({"grade", "malloc-32", scratch.write("mm.c", "int x = ;")}).status, 1);
  for (const Command& bad : std::vector<Command>{{},
                                                 {"grade"},
                                                 {"user"},
                                                 {"grade", "no-such-lab", kReference},
                                                 {"grade", "malloc-32", scratch.path("absent.c")},
                                                 {"grade", "malloc-32", scratch.write("empty.c", "")},
                                                 {"grade", "malloc-32", kReference, "--trace", kReference},
                                                 {"grade", "malloc-32", kReference, "--format", "yaml"},
                                                 {"serve", "--data", scratch.path("absent")}}) {
    const Finished finished = heapgrade(bad);
    EXPECT_EQ(finished.status, 2) << join(bad, " ");
    EXPECT_EQ(finished.out, "");
    EXPECT_NE(finished.err, "");
  }
  const Finished ours = heapgrade({"grade", "malloc-32", kReference, "--set", "compiler=no-such-cc"});
  EXPECT_EQ(ours.status, 3);
  EXPECT_THAT(ours.err, HasSubstr("no-such-cc is not installed"));
}

TEST(GradeCommand, JsonFollowsTheInterfaceAndKeepsTheOrderGiven) {
  const Scratch scratch;
  const Finished finished =
      heapgrade({"grade", "malloc-32", "--trace", scratch.write("z.rep", "a 0 8\n"),
                 source_path("tests/faulty/overlap.c"), source_path("tests/faulty/bump.h"), "--trace",
                 scratch.write("a.rep", "a 0 8\na 1 8\na 2 100\n"), "--format", "json"});
  const auto report = nlohmann::json::parse(finished.out);
  EXPECT_EQ(report["schema"], 1);
  EXPECT_EQ(report["lab"], "malloc-32");
  EXPECT_EQ(report["status"], "graded");
  EXPECT_EQ(report["max_score"], 100);
  EXPECT_FALSE(report.contains("id"));
  EXPECT_EQ(report["traces"][0]["name"], "z.rep");
  EXPECT_EQ(report["traces"][0]["hidden"], false);
  EXPECT_EQ(report["traces"][0]["ops"], 1);
  EXPECT_EQ(report["traces"][0]["utilization"], 0.5);
  EXPECT_EQ(report["traces"][1]["verdict"], "overlap");
  EXPECT_EQ(report["traces"][1]["failure"]["op"], 3);
}

TEST(GradeCommand, TheClassicTracesPassAndGiveTheSameReportEveryTime) {
  SKIP_WITHOUT_SHARED();
  Command command{"grade", "malloc-32", kReference, "--format", "json"};
  for (const auto& entry : fs::directory_iterator(shared_path("traces/classic")))
    command.insert(command.end(), {"--trace", entry.path()});
  const Finished first = heapgrade(command);
  EXPECT_EQ(first.status, 0);
  EXPECT_EQ(nlohmann::json::parse(first.out)["traces"].size(), 11);
  EXPECT_EQ(heapgrade(command).out, first.out);
}

TEST(Doctor, FindsThisMachineReady) {
  const Finished doctor = heapgrade({"doctor"});
  EXPECT_EQ(doctor.status, 0) << doctor.out;
  EXPECT_THAT(doctor.out, HasSubstr("seccomp stopped a plugin's constructor"));
}

TEST(Doctor, WorksForAnOrdinaryUser) {
  if (geteuid() != 0) GTEST_SKIP() << "every other test runs as an ordinary user";
  const Scratch copy;
  for (const char* part : {"heapgrade", "helpers", "labs"})
    ASSERT_EQ(run({"cp", "-rL", BUILD_DIR "/" + std::string(part), copy.path()}).status, 0);
  run({"chmod", "-R", "a+rX", copy.path()});
  const Finished doctor =
      run({"setpriv", "--reuid=4242", "--regid=4242", "--clear-groups", copy.path("heapgrade"), "doctor"});
  EXPECT_EQ(doctor.status, 0) << doctor.out << doctor.err;
  EXPECT_THAT(doctor.out, HasSubstr("runs as you"));
}

// strace stands in for a kernel that lacks a feature, by failing the calls that need it.
Finished with_failing(const std::string& calls, const Command& arguments) {
  Command command{
      "strace", "-f", "-o", "/dev/null", "-e", "trace=" + calls, "-e", "inject=" + calls + ":error=ENOSYS"};
  command.insert(command.end(), {"-E", "LSAN_OPTIONS=detect_leaks=0"});  // it cannot work under ptrace
  for (const std::string& word : heapgrade_command(arguments)) command.push_back(word);
  return run(command);
}

TEST(Sandbox, FallsBackOnBubblewrapWithoutLandlock) {
  if (run({"bwrap", "--unshare-all", "--ro-bind", "/", "/", "true"}).status != 0)
    GTEST_SKIP() << "user namespaces are denied here";
  const Finished doctor = with_failing("landlock_create_ruleset", {"doctor"});
  EXPECT_EQ(doctor.status, 0) << doctor.out << doctor.err;
  EXPECT_THAT(doctor.out, HasSubstr("bubblewrap kept a tool from reading"));

  // A tool's own failure is not taken for bubblewrap's.
  const Scratch scratch;
  const Finished graded =
      with_failing("landlock_create_ruleset", {"grade", "malloc-64", scratch.write("mm.c", "int x = ;")});
  EXPECT_EQ(graded.status, 1) << graded.err;
  EXPECT_THAT(graded.out, HasSubstr("mm.c did not compile"));
}

TEST(Sandbox, FailsClosed) {
  for (const std::string calls :
       {"landlock_create_ruleset,pivot_root", "landlock_restrict_self", "seccomp", "prctl"}) {
    if (calls == "landlock_restrict_self" && heapgrade({"doctor"}).out.find("Landlock") == std::string::npos)
      continue;
    const Finished graded = with_failing(calls, {"grade", "malloc-32", kReference});
    EXPECT_EQ(graded.status, 3) << calls;
    EXPECT_EQ(graded.out, "") << calls;
    EXPECT_THAT(graded.err, HasSubstr("heapgrade doctor")) << calls;
    const Finished doctor = with_failing(calls, {"doctor"});
    EXPECT_EQ(doctor.status, 3) << calls;
    EXPECT_THAT(doctor.out, HasSubstr("To fix:")) << calls;
  }
}

TEST(Install, ACopyUnderAnyPrefixGrades) {
  const Scratch prefix;
  ASSERT_EQ(run({"cmake", "--install", BUILD_DIR, "--prefix", prefix.path()}).status, 0);
  EXPECT_THAT(run({prefix.path("bin/heapgrade"), "grade", "malloc-32", kReference}).out,
              HasSubstr("Score: 100"));
  EXPECT_EQ(
      run({"env", "PKG_CONFIG_PATH=" + prefix.path("share/pkgconfig"), "sh", "-c",
           "gcc -fsyntax-only $(pkg-config --cflags heapgrade) $0", source_path("examples/free_list.c")})
          .status,
      0);
}

// Where the kernel runs 32-bit code, this compares the two ways. Elsewhere the rest of the suite is emulated.
TEST(Emulation, GivesTheSameVerdictsAndWork) {
  const Scratch scratch;
  for (const auto& [lab, name] : {std::pair<std::string, std::string>{"malloc-32", "pass"},
                                  {"malloc-32", "crash"},
                                  {"malloc-32", "forbidden_call"},
                                  {"malloc-64", "pass"},
                                  {"malloc-64", "crash"},
                                  {"malloc-64", "forbidden_call"}}) {
    Command command = heapgrade_command({"grade", lab, source_path("tests/faulty/" + name + ".c"),
                                         source_path("tests/faulty/bump.h"), "--trace",
                                         scratch.write("t.rep", "a 0 100\nf 0\n"), "--format", "json"});
    const Report native = report_from_json(run(command).out);
    command.insert(command.begin(), {"env", "HEAPGRADE_EMULATE=all"});
    const Report emulated = report_from_json(run(command).out);
    EXPECT_EQ(name_of(emulated.traces.at(0).verdict), name);
    EXPECT_EQ(to_json({.traces = emulated.traces}), to_json({.traces = native.traces}));
  }
}

}  // namespace
}  // namespace heapgrade::test
