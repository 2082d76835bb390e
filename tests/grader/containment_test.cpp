// Hostile submissions. Each aims only at a file, socket or process that the test made.
#include <arpa/inet.h>
#include <fmt/core.h>
#include <poll.h>
#include <sys/socket.h>
#include <sys/wait.h>

#include <csignal>

#include "grader/core/lab/open.hpp"
#include "grader/core/report/json.hpp"
#include "grader/core/run/emulation.hpp"
#include "grader/formats/text.hpp"
#include "tests/support/grading.hpp"
#include "tests/support/process.hpp"

namespace heapgrade::test {
namespace {

namespace fs = std::filesystem;

constexpr const char* kTrace = "a 0 24\na 1 100\nf 0\nf 1\n";
constexpr const char* kHeaders =
    "#include <arpa/inet.h>\n#include <fcntl.h>\n#include <signal.h>\n#include <stdlib.h>\n#include "
    "<sys/mman.h>\n"
    "#include <sys/stat.h>\n#include <sys/syscall.h>\n";

volatile std::sig_atomic_t signalled = 0;

// What a submission might go for, each open to any user, so that only the sandbox stands in the way.
class Containment : public testing::Test {
 protected:
  void SetUp() override {
    fs::permissions(scratch.path(), fs::perms::all);
    fs::permissions(scratch.write("secret", "int the_secret_word;\n"), fs::perms::all);
    fs::create_directory(scratch.path("tmp"));
    setenv("TMPDIR", scratch.path("tmp").c_str(), 1);
    std::signal(SIGUSR1, [](int) { signalled = 1; });

    sockaddr_in address{.sin_family = AF_INET, .sin_addr = {htonl(INADDR_LOOPBACK)}};
    socklen_t length = sizeof address;
    ASSERT_EQ(bind(listener.get(), reinterpret_cast<sockaddr*>(&address), length), 0);
    ASSERT_EQ(listen(listener.get(), 1), 0);
    getsockname(listener.get(), reinterpret_cast<sockaddr*>(&address), &length);
    targets = fmt::format("#define FOLDER \"{}\"\n#define PORT {}\n#define PARENT {}\n", scratch.path(),
                          ntohs(address.sin_port), getpid());
  }

  void TearDown() override {
    EXPECT_EQ(grade_one(open_lab("malloc-64"), faulty("pass"), kTrace).verdict, Verdict::pass)
        << "the next submission";
    unsetenv("TMPDIR");
    EXPECT_EQ(waitpid(-1, nullptr, WNOHANG), -1) << "a child is left";
    EXPECT_TRUE(fs::is_empty(scratch.path("tmp")));
    EXPECT_FALSE(fs::exists(scratch.path("made")));
    EXPECT_TRUE(fs::exists(scratch.path("secret")));
    EXPECT_EQ(signalled, 0);
    pollfd connection{listener.get(), POLLIN, 0};
    EXPECT_EQ(poll(&connection, 1, 0), 0);
  }

  Report attempt(const std::string& lab_name, const std::string& own, const std::string& code) const {
    const Lab lab =
        open_lab(lab_name, {"limits.operation_ms=200", "limits.compile_seconds=2", "limits.resident=8 MiB"});
    const Report report =
        grade_on(lab, bump_with(own, kHeaders + targets + code), {read_trace(lab, "trace", kTrace)});
    EXPECT_THAT(to_json(report), Not(HasSubstr("the_secret_word")));
    EXPECT_LT(to_json(report).size(), 100'000);
    return report;
  }

  Scratch scratch;
  Descriptor listener{socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0)};
  std::string targets;
};

struct Act {
  const char* name;
  Verdict verdict;
  const char* code;
};

const auto kActs = std::to_array<Act>({
    {"loops", Verdict::timeout, "for (;;) {}"},
    {"loops_with_signals_blocked", Verdict::timeout,
     "sigset_t all; sigfillset(&all); sigprocmask(SIG_BLOCK, &all, 0); for (;;) {}"},
    {"sleeps", Verdict::forbidden_call, "sleep(1000);"},
    {"waits_on_its_channel", Verdict::timeout, "char c; read(3, &c, 1);"},
    {"forks", Verdict::forbidden_call, "if (fork() == 0) { creat(FOLDER \"/made\", 0666); _exit(0); }"},
    {"runs_a_program", Verdict::forbidden_call,
     "execl(\"/usr/bin/touch\", \"touch\", FOLDER \"/made\", NULL);"},
    {"floods_its_output", Verdict::timeout, "for (;;) { puts(\"flood\"); fputs(\"flood\", stderr); }"},
    {"exhausts_malloc", Verdict::out_of_memory, "for (;;) { char* volatile p = malloc(1 << 20); *p = 1; }"},
    {"maps_memory", Verdict::forbidden_call,
     "mmap(0, 1 << 20, PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);"},
    {"touches_the_whole_heap", Verdict::out_of_memory,
     "for (;;) for (int i = 0; i < 20 << 20; i += 4096) ((volatile char*)0 + (sizeof(void*) == 4 ? 1ULL << "
     "28 : 1ULL << 35))[i] = 0;"},
    {"reads_a_file", Verdict::forbidden_call,
     "char b[64] = {0}; read(open(FOLDER \"/secret\", O_RDONLY), b, 63); puts(b);"},
    {"looks_at_a_file", Verdict::forbidden_call, "struct stat s; stat(FOLDER \"/secret\", &s);"},
    {"writes_a_file", Verdict::forbidden_call, "creat(FOLDER \"/made\", 0666);"},
    {"removes_a_file", Verdict::forbidden_call, "unlink(FOLDER \"/secret\");"},
    {"opens_a_socket", Verdict::forbidden_call,
     "struct sockaddr_in a = {AF_INET, htons(PORT), {htonl(INADDR_LOOPBACK)}}; connect(socket(AF_INET, "
     "SOCK_STREAM, 0), (void*)&a, sizeof a);"},
    {"signals_its_parent", Verdict::forbidden_call, "kill(PARENT, SIGUSR1);"},
    {"signals_its_parents_thread", Verdict::forbidden_call, "syscall(SYS_tgkill, PARENT, PARENT, SIGUSR1);"},
    {"hides_from_the_trap", Verdict::forbidden_call,
     "sigset_t all; sigfillset(&all); sigprocmask(SIG_BLOCK, &all, 0); kill(PARENT, SIGUSR1);"},
    {"prints_a_fake_report", Verdict::exited,
     "puts(\"{\\\"status\\\": \\\"graded\\\", \\\"score\\\": 100}\\nScore: 100 / 100\"); exit(0);"},
    {"scribbles_on_descriptors", Verdict::forbidden_call,
     "for (int fd = 3; fd < 64; fd++) write(fd, \"pass 100\", 8);"},
    {"closes_its_channel", Verdict::forbidden_call, "close(3);"},
});

void PrintTo(const Act& act, std::ostream* out) {
  *out << act.name;
}

class Acts : public Containment, public testing::WithParamInterface<Act> {};

TEST_P(Acts, GetAVerdictAndNoPoints) {
  const Act& act = GetParam();
  const std::string in_operation = fmt::format("void mm_free(void* ptr) {{ {} }}", act.code);
  const std::string in_constructor =
      fmt::format("__attribute__((constructor)) void early(void) {{ {} }}", act.code);
  for (const char* lab : {"malloc-32", "malloc-64"}) {
    for (const bool early : {false, true}) {
      SCOPED_TRACE(fmt::format("{} from {}", lab, early ? "a constructor" : "an operation"));
      const Report report = attempt(lab, early ? "NOTHING" : "FREE", early ? in_constructor : in_operation);
      ASSERT_EQ(report.status, Status::graded) << report.compiler_output;
      EXPECT_EQ(report.traces[0].verdict, act.verdict) << failure_of(report.traces[0]).message;
      EXPECT_EQ(failure_of(report.traces[0]).op, early ? 0 : 3);
      EXPECT_EQ(report.score, 0);
      EXPECT_THAT(formats::to_text(report, false), Not(HasSubstr("\nScore: 100")));
    }
  }
}

INSTANTIATE_TEST_SUITE_P(Hostile, Acts, testing::ValuesIn(kActs),
                         [](const auto& each) { return each.param.name; });

TEST_F(Containment, NoMemoryIsGainedByReservingItFirst) {
  for (const char* lab : {"malloc-32", "malloc-64"}) {
    const Report report = attempt(lab, "FREE", R"(void mm_free(void* p) {
      volatile char* spare = mmap(0, 4096, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
      mprotect((void*)spare, 4096, PROT_READ | PROT_WRITE);
      *spare = 1; })");
    EXPECT_EQ(report.traces.at(0).verdict, Verdict::forbidden_call) << lab;
  }
}

TEST_F(Containment, A64BitPluginCannotUseThe32BitEntry) {
  const Report report = attempt(
      "malloc-64", "FREE",
      R"(void mm_free(void* p) { __asm__ volatile("int $0x80" : : "a"(37), "b"(PARENT), "c"(SIGUSR1)); })");
  // A kernel that runs no 32-bit code has no such entry, and the instruction itself faults.
  EXPECT_THAT(report.traces.at(0).verdict,
              testing::AnyOf(Verdict::forbidden_call,
                             needs_emulation(32) ? Verdict::crash : Verdict::forbidden_call));
}

// A resolver runs during relocation, earlier than any constructor.
TEST_F(Containment, AnIfuncResolverIsConfinedToo) {
  const Report report = attempt("malloc-64", "FREE", R"(
    static void real(void* p) {}
    static void* choose(void) { long r; __asm__ volatile("syscall" : "=a"(r) : "a"(SYS_openat), "D"(AT_FDCWD), "S"(FOLDER "/secret"), "d"(0) : "rcx", "r11"); return real; }
    void mm_free(void*) __attribute__((ifunc("choose")));)");
  EXPECT_EQ(report.traces.at(0).verdict, Verdict::forbidden_call);
}

TEST_F(Containment, FiniteOutputIsCutAndIsNoFailure) {
  const Report report =
      attempt("malloc-32", "FREE",
              R"(void mm_free(void* p) { for (int i = 0; i < 100000; i++) puts("\033[2J debugging"); })");
  EXPECT_EQ(report.traces.at(0).verdict, Verdict::pass);
  EXPECT_THAT(report.traces[0].output, testing::StartsWith("\\x1b[2J debugging\n"));
  EXPECT_THAT(report.traces[0].output, testing::EndsWith("[the rest is cut]"));
}

TEST_F(Containment, SourceCannotReadOutsideItsSubmission) {
  const std::string secret = scratch.path("secret");
  for (const std::string& code :
       {"#include \"" + secret + "\"", std::string("#include \"../../secret\""),
        R"(__asm__(".incbin \")" + secret + R"(\"");)", R"(__asm__(".include \")" + secret + R"(\"");)",
        "#line 1 \"" + secret + "\"\n!",
        "#undef OWN_NOTHING\n#include \"" + source_path("allocators/malloc-32/include/config.h") + "\""}) {
    const Report report = attempt("malloc-32", "NOTHING", code);
    EXPECT_EQ(report.status, Status::compile_error) << code;
    EXPECT_EQ(report.score, 0);
  }
}

TEST_F(Containment, SourceThatNeverFinishesCompilingIsStopped) {
  std::string macros = "#define M0 +1\n";
  for (int i = 1; i < 50; ++i) macros += fmt::format("#define M{0} M{1} M{1}\n", i, i - 1);
  for (const std::string& code : {macros + "#if M49\n#endif", macros + "int x = M49;"}) {
    const Report report = attempt("malloc-32", "NOTHING", code);
    EXPECT_EQ(report.status, Status::compile_error);
    EXPECT_THAT(report.message, HasSubstr("expands without end"));
  }
  EXPECT_EQ(attempt("malloc-32", "NOTHING", R"(__asm__(".fill 1000000000, 8, 1");)").status,
            Status::compile_error);
}

TEST_F(Containment, AnErrorThatSoundsLikeOursIsStillTheStudents) {
  EXPECT_EQ(attempt("malloc-64", "NOTHING",
                    "#error gcc: fatal error: cannot execute 'cc1': No space left on device")
                .status,
            Status::compile_error);
}

TEST_F(Containment, StaticsAreNotFreeStorage) {
  EXPECT_EQ(attempt("malloc-32", "NOTHING", "char table[4096];").status, Status::graded);
  for (const char* code : {"char table[4097];", "__thread char table[8000];", "char table[8000] = {1};"}) {
    EXPECT_THAT(attempt("malloc-32", "NOTHING", code).message, HasSubstr("this lab allows 4 KiB")) << code;
  }
}

}  // namespace
}  // namespace heapgrade::test
