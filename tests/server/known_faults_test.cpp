// Faults that other graders have shipped. docs/administrators/security.md lists the tests of the rest.
#include <fcntl.h>
#include <fmt/core.h>

#include "grader/core/lab/open.hpp"
#include "grader/core/sandbox/tool_sandbox.hpp"
#include "grader/core/submission/archive.hpp"
#include "tests/support/served.hpp"

namespace heapgrade::test {
namespace {

namespace fs = std::filesystem;

class KnownFaults : public Served {
 protected:
  const std::string submit = "/api/v1/assignments/lab/submissions";
};

// As if source had taken over the compiler. ENOSYS is the filter's answer, which holds on any Landlock.
TEST_F(KnownFaults, AToolInheritsNoDescriptorAndCanPlantNoLink) {
  const std::string outside = scratch.write("outside", "kept");
  fs::permissions(scratch.path(), fs::perms::all);
  fs::permissions(outside, fs::perms::all);
  const Descriptor left_open(
      open(outside.c_str(), O_RDWR));  // NOLINT(android-cloexec-open): the fault itself
  const ToolSandbox sandbox;
  sandbox.put("probe.c", R"(
    #define _GNU_SOURCE
    #include <errno.h>
    #include <fcntl.h>
    #include <stdio.h>
    #include <unistd.h>
    #define TRY(name, call) if ((call) >= 0 || errno != ENOSYS) puts(name)
    int main(int argc, char** argv) {
      for (int fd = 3; fd < 256; fd++) if (fcntl(fd, F_GETFD) >= 0) puts("descriptor");
      TRY("symlink", symlink(argv[1], "soft"));
      TRY("link", link(argv[1], "hard"));
      TRY("truncate", truncate(argv[1], 0));
      TRY("O_TRUNC", open(argv[1], O_RDONLY | O_TRUNC));
      TRY("O_TRUNC, mode 3", open(argv[1], 3 | O_TRUNC));
      TRY("F_SETOWN", fcntl(1, F_SETOWN, getpid()));
      if (open(argv[1], O_WRONLY | O_TRUNC) >= 0) puts("write");
      puts("done");
    })");
  ASSERT_EQ(sandbox.run({"gcc", "probe.c", "-o", "probe"}).output, "");
  EXPECT_EQ(sandbox.run({"ld.so", "./probe", outside}).output, "done\n");
  EXPECT_EQ(read_file(outside, 100), "kept");

  fs::create_symlink(outside, sandbox.folder() / "product.o");
  EXPECT_THROW(sandbox.take("product.o"), std::system_error);
}

TEST_F(KnownFaults, NoNameReachesAShellOrPassesForAnOption) {
  const Lab lab = open_lab("malloc-64");
  const std::string source = lab.folder("reference").at("mm.c");
  for (const char* name : {"$(exit 1)`exit 1`;false;'\".c", "-fplugin=x.c", "@options.c", "a b|c&.c"})
    EXPECT_EQ(grade_one(lab, {{name, source}}, "a 0 8\n").verdict, Verdict::pass) << name;

  const std::string hostile =
      fmt::format("http://127.0.0.1:{}/'$(touch {})'\"", free_port(), scratch.path("made"));
  if (heapgrade({"starter", "malloc-64", scratch.path("kit"), "--url", hostile}).status == 0)
    run({"env", "-C", scratch.path("kit"), "no_proxy=*", "HEAPGRADE_TOKEN=x", "timeout", "3", "./submit.sh"});
  EXPECT_FALSE(fs::exists(scratch.path("made")));
}

TEST_F(KnownFaults, ANewCourseHasNoAccountAndNoSecretInCommonWithAnother) {
  EXPECT_EQ(Json::parse(must({"user", "list", "--format", "json"}))["items"], Json::array());
  const std::string token = add_user("same");
  where = {"--data", scratch.path("other")};
  must({"init"});
  const std::string own = add_user("same");
  start("0");
  EXPECT_EQ(curl(token, "/api/v1/me").status, 401);
  EXPECT_EQ(curl(own, "/api/v1/me").status, 200);
}

TEST_F(KnownFaults, NoRouteHandsAStudentAHiddenTraceOrTheReference) {
  must({"assignment", "add", "lab", "--lab", "malloc-64", "--hidden-trace",
        scratch.write("exam.rep", "a 0 314159\nf 0\n")});
  const std::string token = add_user("student");
  start();
  const std::string id = curl(token, submit,
                              {"-F", "file=@" + source_path("tests/faulty/crash.c"), "-F",
                               "file=@" + source_path("tests/faulty/bump.h")})
                             .json()["id"];
  const std::string own = "/api/v1/submissions/" + id;
  size_t files_seen = 0;
  for (const std::string& path :
       Command{"/api/v1/assignments/lab", "/api/v1/assignments/lab/starter.zip",
               "/api/v1/assignments/lab/class.zip", own, own + "/files.zip", own + "/sources",
               own + "/results", own + "/heap-views/exam.rep?wait=60", own + "/minimal-traces/exam.rep",
               own + "/minimal-traces/..%2Fexam.rep", "/static/../heapgrade.db",
               "/static/..%2F..%2Fheapgrade.db"}) {
    for (const auto& [name, content] : unpack_archives({{"it", curl(token, path, {"--path-as-is"}).body}})) {
      EXPECT_THAT(content, Not(testing::AnyOf(HasSubstr("314159"), HasSubstr("block_size_for"),
                                              HasSubstr("SQLite format"))))
          << path << " " << name;
      ++files_seen;
    }
  }
  EXPECT_GT(files_seen, 20);
}

TEST_F(KnownFaults, ASleepingSubmissionDoesNotWedgeTheOnlyWorker) {
  must({"assignment", "add", "lab", "--lab", "boundary-tags"});
  const std::string token = add_user("student");
  start("1");
  const std::string sleeper =
      scratch.write("stgalloc.c", read_file(good_file(), 1 << 20) +
                                      "\n#include <unistd.h>\n__attribute__((constructor)) void nap(void) { "
                                      "char c; for (;;) read(3, &c, 1); }\n");
  const std::string id = curl(token, submit + "?wait=0", {"-F", "file=@" + sleeper}).json()["id"];
  EXPECT_EQ(curl(token, submit + "?wait=100", {"-F", "file=@" + good_file()}).json()["score"], 100);
  EXPECT_EQ(curl(token, "/api/v1/submissions/" + id).json()["traces"][0]["verdict"], "timeout");
}

}  // namespace
}  // namespace heapgrade::test
