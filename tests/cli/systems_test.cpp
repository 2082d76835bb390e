// What differs from one system to the next must change no verdict. tests/systems/ tries other systems whole.
#include <fmt/core.h>
#include <unistd.h>

#include <csignal>
#include <thread>

#include "grader/core/lab/open.hpp"
#include "grader/core/report/json.hpp"
#include "tests/support/grading.hpp"
#include "tests/support/process.hpp"

namespace heapgrade::test {
namespace {

constexpr const char* kOldC = R"(
static implicitly_int(untyped) { return never_declared(untyped); }
int never_declared(int n) { return n; }
static void takes_text(char* text, void (*then)(char*)) { then(text); }
static void takes_number(int* number) {}
int loosely_typed(int* number) {
  int from_pointer = number;
  takes_text(number, takes_number);
  return implicitly_int(from_pointer);
}
)";

TEST(Compilers, WhatGcc12OnlyWarnsOfCompilesInEveryLab) {
  for (const std::string& name : built_in_labs()) {
    const Lab lab = open_lab(name);
    FileSet upload = lab.folder("reference");
    upload.at(lab.submission.sources.front()) += kOldC + std::string("int bare(void) { return; }\n");
    const Report report = grade_on(lab, upload, {public_traces(lab).front()});
    ASSERT_EQ(report.status, Status::graded) << name << report.compiler_output;
    EXPECT_EQ(report.traces[0].verdict, Verdict::pass) << name;
    EXPECT_THAT(report.toolchain, HasSubstr("gcc"));
  }
}

TEST(Compilers, ClangTakesItTooUnlessALabMakesErrorsOfWarnings) {
  const auto status_with = [](const std::vector<std::string>& settings) {
    const Lab lab = open_lab("boundary-tags", settings);
    FileSet upload = lab.folder("reference");
    upload.at(lab.submission.sources.front()) += kOldC;
    return grade_on(lab, upload, {public_traces(lab).front()}).status;
  };
  EXPECT_EQ(status_with({"compiler=clang"}), Status::graded);
  EXPECT_EQ(status_with({"cflags=-Werror"}), Status::compile_error);
  EXPECT_EQ(status_with({"compiler=clang", "cflags=-Werror"}), Status::compile_error);
}

TEST(Libraries, StdioMayAskAboutItsStreamsByAnyOfTheCalls) {
  const FileSet upload = bump_with("FREE", R"(
    #include <sys/syscall.h>
    #ifndef SYS_fstat64
    #define SYS_fstat64 SYS_fstat
    #endif
    void mm_free(void* p) { char status[512]; syscall(SYS_fstat64, 1, status); })");
  for (const char* lab : {"malloc-32", "malloc-64"})
    EXPECT_EQ(grade_one(open_lab(lab), upload, "a 0 8\nf 0\n").verdict, Verdict::pass) << lab;
}

TEST(FileSizeLimit, ChangesNoReport) {
  const Scratch scratch;
  const auto expect_same = [](Command command, const std::string& verdict) {
    command.insert(command.end(), {"--format", "json"});
    command = heapgrade_command(command);
    const std::string unlimited = run(command).out;
    EXPECT_THAT(unlimited, HasSubstr(verdict));
    command.insert(command.begin(), {"prlimit", "--fsize=104857600"});
    EXPECT_EQ(run(command).out, unlimited);
  };
  for (const std::string lab : {"malloc-driver", "malloc-modern"})
    expect_same({"grade", lab, source_path("allocators/" + lab + "/starter")}, "\"pass\"");
  for (const std::string lab : {"malloc-32", "malloc-64"}) {
    expect_same(
        {"grade", lab, source_path("tests/faulty/write_far_past_end.c"), source_path("tests/faulty/bump.h"),
         "--set", "heap.limit=200 MiB", "--trace", scratch.write("t.rep", "a 0 24\na 1 100\nf 0\nf 1\n")},
        "out_of_heap");
  }
}

// As the package's service runs: not as root, and with ProtectProc=invisible.
TEST(HiddenProcesses, ARunnerThatIsKeptWaitingIsNotAsleep) {
  const Command hidden{
      "unshare",
      "--mount",
      "sh",
      "-c",
      R"(mount -t proc -o hidepid=2 proc /proc && exec setpriv --reuid=65534 --regid=65534 --clear-groups "$@")",
      "sh"};
  const auto under_hidepid = [&](const Command& rest) {
    Command command = hidden;
    command.insert(command.end(), rest.begin(), rest.end());
    return command;
  };
  if (run(under_hidepid({"true"})).status != 0) GTEST_SKIP() << "this needs root, and a mount namespace";
  const Scratch scratch;
  ASSERT_EQ(run({"cmake", "--install", BUILD_DIR, "--prefix", scratch.path()}).status, 0);
  const auto grading = [&](const std::string& body) {
    for (const auto& [name, content] :
         bump_with("FREE", "#include <time.h>\nvoid mm_free(void* p) {" + body + "}"))
      scratch.write("upload/" + name, content);
    scratch.write("t.rep", "a 0 8\nf 0\n");
    run({"chmod", "-R", "a+rX", scratch.path()});
    return under_hidepid({scratch.path("bin/heapgrade"), "grade", "malloc-64", scratch.path("upload"),
                          "--trace", scratch.path("t.rep"), "--set", "limits.operation_ms=9000", "--set",
                          "limits.operation_work=40000000000", "--feedback", "verdict"});
  };

  Process waiting(grading("for (time_t start = time(0); time(0) < start + 3;) {}"));
  // The runner that has used a tenth of a second is the submission's.
  pid_t runner = 0;
  ASSERT_TRUE(eventually([&] {
    for (const std::string& child :
         split_words(run({"sh", "-c", fmt::format("cat /proc/{}/task/*/children", waiting.id())}).out)) {
      const std::vector<std::string> status = split_words(run({"cat", "/proc/" + child + "/stat"}).out);
      const bool is_runner = run({"cat", "/proc/" + child + "/cmdline"}).out.starts_with("heapgrade-runner");
      if (is_runner && status.size() > 13 && std::stoi(status[13]) >= 10) runner = std::stoi(child);
    }
    return runner != 0;
  }));
  kill(runner, SIGSTOP);
  std::this_thread::sleep_for(std::chrono::seconds(2));
  kill(runner, SIGCONT);
  const Finished waited = waiting.wait();
  EXPECT_EQ(waited.status, 0) << waited.out << waited.err;
  EXPECT_THAT(run(grading("char c; read(3, &c, 1);")).out, HasSubstr("timeout"));
}

TEST(Doctor, SaysWhenAddressesCannotBeFixed) {
  Command command = heapgrade_command({"doctor"});
  command.insert(command.begin(), {"strace", "-o", "/dev/null", "-e", "inject=personality:error=EPERM"});
  EXPECT_THAT(run(command).out, HasSubstr("ADDR_NO_RANDOMIZE is refused"));
}

}  // namespace
}  // namespace heapgrade::test
