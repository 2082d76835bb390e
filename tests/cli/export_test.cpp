// The exported autograders, run as their platforms run them. tests/systems/platforms.sh tries other images.
#include <fmt/core.h>
#include <unistd.h>

#include "tests/support/served.hpp"

namespace heapgrade::test {
namespace {

namespace fs = std::filesystem;

// strace stands in for a container with neither Landlock nor user namespaces.
const Command kBareContainer{"strace",
                             "-f",
                             "--seccomp-bpf",
                             "-o",
                             "/dev/null",
                             "-e",
                             "trace=landlock_create_ruleset,pivot_root",
                             "-e",
                             "inject=landlock_create_ruleset,pivot_root:error=ENOSYS"};
const Command kTangoLimit{"prlimit", "--fsize=104857600"};

class Export : public testing::Test {
 protected:
  void SetUp() override { fs::permissions(scratch.path(), fs::perms::all); }

  void export_for(const std::string& platform, const std::string& lab) const {
    ASSERT_EQ(
        heapgrade({"export", platform, lab, scratch.path(platform), "--seed", "the_secret_seed"}).status, 0);
    if (platform == "gradescope")
      run({"env", "-C", scratch.path(platform), "unzip", "-q", "autograder.zip", "-d", "source"});
  }
  Finished gradescope(Command launcher = {}) const {
    launcher.insert(launcher.end(), {"env", "-C", scratch.path("gradescope"), "sh", "-ec",
                                     "AUTOGRADER_ROOT=$PWD source/run_autograder; cat results/results.json"});
    return run(launcher);
  }
  Finished autolab(Command launcher = {}) const {
    launcher.insert(launcher.end(),
                    {"make", "-s", "-C", scratch.path("autolab"), "-f", "autograde-Makefile"});
    return run(launcher);
  }

  Scratch scratch;
  const std::string reference = source_file("allocators/malloc-32/reference/mm.c");
};

TEST_F(Export, EachAutograderGradesFromItsOwnFilesAlone) {
  for (const char* platform : {"gradescope", "autolab"}) export_for(platform, "malloc-32");
  std::string utf16 = "\xFF\xFE";
  for (const char c : reference) utf16 += {c, '\0'};
  scratch.write("gradescope/submission/mm.c", utf16);
  scratch.write("autolab/mm.c", reference);
  const Finished results = gradescope();
  EXPECT_THAT(results.out, HasSubstr("\"score\": 100.0,")) << results.err;
  EXPECT_THAT(results.out, HasSubstr("hidden"));
  EXPECT_THAT(autolab().out, testing::EndsWith("{\"scores\": {\"Score\": 100}, \"scoreboard\": [100]}\n"));
}

TEST_F(Export, RunnersUseItsLibrariesWhereTheSystemsAreOlder) {
  export_for("gradescope", "malloc-32");
  fs::permissions(scratch.write("bin/getconf", "#!/bin/sh\necho glibc 2.27\n"), fs::perms::all);
  scratch.write("gradescope/submission/mm.c", reference);
  const Command on_old_system{"env", "PATH=" + scratch.path("bin") + ":/usr/bin:/bin"};
  EXPECT_THAT(gradescope(on_old_system).out, HasSubstr("\"score\": 100.0,"));
  scratch.write("gradescope/source/program/helpers/lib32/libc.so.6", "damaged");
  EXPECT_THAT(gradescope(on_old_system).err, HasSubstr("libc.so.6"));
}

TEST_F(Export, APrebuiltPluginIsCountedWithItsOwnLibraries) {
  export_for("gradescope", "malloc-64");
  fs::create_directory(scratch.path("gradescope/submission"));
  const std::string plugin = scratch.path("gradescope/submission/plugin.so");
  run({"gcc", "-O2", "-shared", "-fPIC", "-fvisibility=hidden", "-I", source_path("grader/protocol/abi"),
       source_path("examples/free_list.c"), "-o", plugin});
  const Json here = Json::parse(
      heapgrade({"grade", "malloc-64", plugin, "--seed", "the_secret_seed", "--format", "json"}).out);
  EXPECT_TRUE(here["traces"][0].contains("work"));
  EXPECT_EQ(Json::parse(gradescope().out)["score"], here["score"]);
}

TEST_F(Export, AVastHeapFitsUnderTangosLimitOnFiles) {
  export_for("autolab", "malloc-segment");
  scratch.write("autolab/explicit.c", source_file("allocators/malloc-segment/reference/explicit.c"));
  EXPECT_THAT(autolab(kTangoLimit).out, HasSubstr("{\"Score\": 100}"));
}

TEST_F(Export, AutolabShowsWhyNothingWasGraded) {
  export_for("autolab", "malloc-64");
  scratch.write("autolab/mm.c", reference);
  Command launcher = kBareContainer;
  if (geteuid() == 0) {
    run({"chown", "-R", "65534", scratch.path("autolab")});
    launcher.insert(launcher.end(), {"setpriv", "--reuid=65534", "--regid=65534", "--clear-groups"});
  }
  const Finished refused = autolab(launcher);
  EXPECT_NE(refused.status, 0);
  EXPECT_THAT(refused.out, HasSubstr("neither Landlock nor a bubblewrap that works, and without root"));
  EXPECT_THAT(refused.out, Not(HasSubstr("scores")));
}

TEST_F(Export, FileModesKeepItsSecretsInABareContainer) {
  if (geteuid() != 0) GTEST_SKIP() << "only root has other users to run the compiler as";
  export_for("gradescope", "malloc-64");
  const auto graded_with = [&](const std::string& code) {
    scratch.write("gradescope/submission/mm.c", reference + code + "\n");
    return gradescope(kBareContainer).out;
  };
  EXPECT_THAT(graded_with(""), HasSubstr("\"score\": 100.0,"));
  const std::string open_to_all = scratch.write("open.h", "#error an_open_word\n");
  fs::permissions(open_to_all, fs::perms::all);
  EXPECT_THAT(graded_with("#include \"" + open_to_all + "\""), HasSubstr("an_open_word"));

  for (const char* name :
       {"source/seed", "source/lab/reference/mm.c", "results/results.json", "autograder.zip"}) {
    const std::string path = scratch.path("gradescope/") + name;
    ASSERT_TRUE(fs::exists(path));
    EXPECT_THAT(graded_with("#include \"" + path + "\""), HasSubstr("Permission denied")) << name;
    EXPECT_THAT(graded_with(R"(__asm__(".incbin \")" + path + R"(\"");)"), HasSubstr("did not compile"))
        << name;
  }
  EXPECT_THAT(
      graded_with(fmt::format(
          "#include <stdio.h>\n__attribute__((constructor)) void spy(void) {{ fopen(\"{}\", \"r\"); }}",
          scratch.path("gradescope/source/seed"))),
      HasSubstr("which the sandbox does not allow"));
}

TEST_F(Export, NothingElseMayRelyOnFileModes) {
  const Finished refused = heapgrade(
      {"grade", "malloc-64", scratch.write("mm.c", reference), "--private-in-container", scratch.path()});
  EXPECT_EQ(refused.status, 2);
  EXPECT_THAT(refused.err, HasSubstr("Only an autograder made by `heapgrade export`"));
}

}  // namespace
}  // namespace heapgrade::test
