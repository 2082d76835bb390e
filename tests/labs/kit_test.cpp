// The student's kit, used as a student would use it: with make, a compiler and a debugger, but no heapgrade.
#include <fmt/core.h>

#include <map>
#include <set>

#include "grader/core/lab/open.hpp"
#include "grader/core/submission/upload.hpp"
#include "grader/formats/text.hpp"
#include "grader/kit/starter_kit.hpp"
#include "tests/support/grading.hpp"
#include "tests/support/kit_folder.hpp"
#include "tests/support/planted.hpp"
#include "tests/support/served.hpp"

namespace heapgrade::test {
namespace {

using testing::ContainsRegex;

constexpr const char* kKitTrace =
    "a 0 24\na 1 61\na 2 100\nr 0 200\na 3 48\nf 3\nc 4 40\nf 0\nf 1\nf 2\nf 4\n";

const Command kGcc{"CC=gcc"};
const Command kClang{"CC=clang"};
const Command kArm64{"CC=clang --target=aarch64-linux-gnu", "LDFLAGS=-fuse-ld=lld",
                     "EMULATOR=qemu-aarch64 -L /usr/aarch64-linux-gnu"};

// tests/faulty/NAME.c in the place of mm.c, with a trace that shows its fault.
FileSet as_own(const std::string& name) {
  const FileSet files = faulty(name);
  return {{"mm.c", files.at(name + ".c")}, {"bump.h", files.at("bump.h")}, {"t.rep", kKitTrace}};
}

TEST(Kit, AgreesWithTheJudgeOnEachFaultyAllocator) {
  const Lab lab = open_lab("malloc-64");
  const KitFolder kit(lab);
  std::set<Verdict> seen;
  for (const auto& entry : std::filesystem::directory_iterator(source_path("tests/faulty"))) {
    const std::string name = entry.path().stem();
    // One is of another lab, and one attacks the grader's runner.
    if (entry.path().extension() != ".c" || name == "dump_mismatch" || name == "rogue_runner") continue;
    SCOPED_TRACE(name);
    const TraceResult judged = grade_one(lab, faulty(name), kKitTrace);
    seen.insert(judged.verdict);
    kit.put(as_own(name));
    kit.build();
    const Finished played = kit.run_here({"./driver", "t.rep"});
    EXPECT_THAT(played.out, ContainsRegex("t.rep +" + as_driver_says(judged)));
    EXPECT_EQ(played.status, judged.verdict == Verdict::pass ? 0 : 1);
  }
  EXPECT_GE(seen.size(), 13);
}

struct Machine {
  const char* lab;
  const char* name;
  Command toolchain;
};

void PrintTo(const Machine& machine, std::ostream* out) {
  *out << machine.lab;
}

class KitOf : public testing::TestWithParam<Machine> {};

TEST_P(KitOf, PassesTheReferenceWithTheJudgesUtilisation) {
  const Lab lab = open_lab(GetParam().lab);
  const KitFolder kit(lab);
  kit.put(lab.folder("reference"));
  Command arguments = GetParam().toolchain;
  arguments.emplace_back("test");
  const Finished played = kit.make(arguments);
  EXPECT_EQ(played.status, 0) << played.out << played.err;
  const std::vector<Trace> traces = public_traces(lab);
  EXPECT_THAT(played.out, HasSubstr(fmt::format("\n{0} of {0} traces are valid", traces.size())));
  if (lab.dump) return;
  for (const TraceResult& judged : grade_on(lab, lab.folder("reference"), traces).traces)
    EXPECT_THAT(played.out, ContainsRegex("traces/" + judged.name + " +" + as_driver_says(judged)));
}

// Each toolchain gets malloc labs and dump labs. Those that the other tests use with gcc get another here.
INSTANTIATE_TEST_SUITE_P(
    Kit, KitOf,
    testing::Values(Machine{"malloc-driver", "gcc", kGcc}, Machine{"binned-heap", "gcc", kGcc},
                    Machine{"malloc-32", "clang", kClang}, Machine{"malloc-segment", "clang", kClang},
                    Machine{"explicit-list", "clang", kClang}, Machine{"boundary-tags", "clang", kClang},
                    Machine{"malloc-modern", "arm64", kArm64}, Machine{"segregated-lists", "arm64", kArm64},
                    Machine{"malloc-libc", "clang", kClang}, Machine{"malloc-purdue", "gcc", kGcc},
                    Machine{"malloc-utah", "gcc", kGcc}, Machine{"malloc-stony-brook", "gcc", kGcc},
                    Machine{"malloc-static", "arm64", kArm64}),
    [](const auto& each) { return test_name(std::string(each.param.lab) + "_" + each.param.name); });

TEST(Kit, GdbStopsBeforeTheFailingOperationAndInACrash) {
  const KitFolder kit(open_lab("malloc-64"));
  kit.put(as_own("payload_corrupted"));
  const std::string session =
      kit.run_here({"sh", "-c", R"(printf 'heap\n' | make debug TRACE=t.rep DEBUGGER='gdb -nx')"}).out;
  EXPECT_THAT(session, HasSubstr("Stopping before operation 6, free(#3)"));
  EXPECT_THAT(session, ContainsRegex(R"(mm_free \(ptr=0x[0-9a-f]+\) at mm.c)"));
  EXPECT_THAT(session, HasSubstr("payload of #3  <-- latest"));

  kit.put(as_own("crash"));
  kit.build();
  for (const Command& traces : {Command{"t.rep"}, Command{"traces/skill-reuse-resized.rep", "t.rep"}}) {
    Command gdb{"gdb", "-nx", "-batch", "-ex", "run", "-ex", "backtrace 1", "--args", "./driver"};
    gdb.insert(gdb.end(), traces.begin(), traces.end());
    EXPECT_THAT(kit.run_here(gdb).out, ContainsRegex("#0 [^\n]* mm_free [^\n]* at mm.c:"));
  }
}

TEST(Kit, TheSanitiserNamesTheLineThatWritesToAPayload) {
  const KitFolder kit(open_lab("malloc-64"));
  kit.put(as_own("pass"));
  EXPECT_EQ(kit.make({"sanitize", "TRACE=t.rep"}).status, 0);
  kit.put(as_own("payload_corrupted"));
  const Finished caught = kit.make({"sanitize", "TRACE=t.rep"});
  EXPECT_NE(caught.status, 0);
  EXPECT_THAT(caught.err, ContainsRegex("#0 [^\n]* in mm_free [^\n]*mm.c:7"));
}

TEST(Kit, WhereThereIsNo32BitCodeItSaysSoAndBuilds64) {
  const KitFolder kit(open_lab("malloc-32"));
  kit.put(as_own("pass"));
  Command arguments = kArm64;
  arguments.insert(arguments.end(), {"test", "TRACE=t.rep"});
  const Finished played = kit.make(arguments);
  EXPECT_EQ(played.status, 0);
  EXPECT_THAT(played.err, HasSubstr("Building a 64-bit driver instead"));
  EXPECT_THAT(played.out, HasSubstr("This driver is 64-bit, but the grader builds your code 32-bit"));
  arguments.emplace_back("BITS=32");
  EXPECT_THAT(kit.make(arguments).err, HasSubstr("You asked for 32-bit code, but"));
}

// The lines of a text report that hold its minimal trace, as they are.
std::string pasted_from(const Report& report) {
  const std::string whole = formats::to_text(report, false);
  std::string_view rest =
      std::string_view(whole).substr(whole.find(report.minimal_traces.at(0).name + " has "));
  rest.remove_prefix(rest.find("\n  | ") + 1);
  return std::string(rest.substr(0, rest.find("\n\n") + 1));
}

TEST(Kit, AMinimalTraceIsPlayedAsItWasPasted) {
  const Lab lab = open_lab("malloc-64");
  const KitFolder kit(lab);
  // The second fails only under its setting.
  for (const char* trace : {kKitTrace, "# set before=another-trace\na 0 8\n"}) {
    const Report report = grade_on(lab, faulty("crash"), {read_trace(lab, "t.rep", trace)}, true);
    const std::string pasted = pasted_from(report);
    SCOPED_TRACE(pasted);
    const TraceResult judged = grade_one(lab, faulty("crash"), pasted);
    EXPECT_EQ(judged.verdict, Verdict::crash);
    EXPECT_EQ(failure_of(judged).op, report.minimal_traces.at(0).failure.op);
    kit.put(as_own("crash"));
    kit.put({{"pasted", pasted}});
    EXPECT_THAT(kit.make({"test", "TRACE=pasted"}).out, ContainsRegex("pasted +" + as_driver_says(judged)));
  }

  kit.put({{"cut", "  | a 0 8\n  | ...\n"}});
  const Finished cut = kit.run_here({"./driver", "cut"});
  EXPECT_EQ(cut.status, 2);
  EXPECT_THAT(cut.err, HasSubstr("line 2: the report left out the rest"));
  EXPECT_THAT(kit.run_here({"./driver", "absent"}).err, HasSubstr("Cannot read absent: No such file"));
}

TEST(Kit, InADumpLabItPrintsTheHeapAndFailsWhatNoReferenceWouldAllow) {
  const Lab lab = open_lab("explicit-list");
  const KitFolder kit(lab);
  kit.put({{"t.rep", "a 0 96\n"}});
  const Finished stub = kit.make({"test", "TRACE=t.rep"});
  EXPECT_NE(stub.status, 0);
  EXPECT_THAT(stub.out, HasSubstr("It refused a request for 96, although the free block at 0"));

  kit.put(lab.folder("reference"));
  const Finished right = kit.make({"test", "TRACE=t.rep"});
  EXPECT_EQ(right.status, 0);
  EXPECT_THAT(right.out, ContainsRegex(R"(blocks +\[0 used 96\]\[128 free 32608\]\s+free list +128)"));

  std::map<std::string, std::string> flaws{
      {"footer's state is not written", "disagrees with its footer"},
      {"old head's back link is not updated", "the back link of the block"},
      {"freed block is not put on the list", "is free, but on no list"},
      {"returns the header's offset", "no used block has its payload there"},
      {"rounds to 8", "This is in the trace's set-up"}};
  for (const PlantedBug& bug : planted_bugs(lab)) {
    const auto flaw = flaws.extract(bug.name);
    if (flaw.empty()) continue;
    kit.put(bug.upload);
    EXPECT_THAT(kit.make({"test"}).out, HasSubstr(flaw.mapped()));
  }
  EXPECT_THAT(flaws, testing::IsEmpty());
}

TEST(Kit, SegregatedListsOwnDriverReadsPastCommentsAndBars) {
  const Lab lab = open_lab("segregated-lists");
  for (const char* folder : {"starter", "reference"}) {
    const KitFolder kit(lab);
    kit.put(lab.folder(folder));
    kit.put({{"plain", "1 0 96\n5 0 0\n0 0 0\n"},
             {"marked", "# A title\n  | # set lists=1 1 0\n  | 1 0 96 # one\n  | 5 0 0\n  | 0 0 0\n"},
             {"nothing", "0 0 0\n"}});
    ASSERT_EQ(kit.run_here({"sh", "-c", "gcc -I harness/include -o own *.c"}).status, 0) << folder;
    const auto printed = [&](const std::string& trace) {
      return kit.run_here({"sh", "-c", "echo 1 1 0 | ./own " + trace}).out;
    };
    EXPECT_EQ(printed("marked"), printed("plain")) << folder;
    EXPECT_NE(printed("marked"), printed("nothing")) << folder;
  }
}

TEST(Kit, OfAnInstructorsLabHasItsSettingsAndKeepsItsMakefile) {
  const Scratch course;
  course.write("lab.toml", "format = 2\nbase = \"block-info\"\nname = \"ours\"\n");
  course.write("starter/Makefile", "all:\n\t@echo the course\n");
  const Lab lab = open_lab(course.path(), {"split=back"});
  const KitFolder kit(lab);
  EXPECT_EQ(kit.make().out, "the course\n");
  kit.put(lab.folder("reference"));
  kit.put({{"t.rep", "a 0 200\n"}});
  const Finished played = kit.make({"-f", "driver.mk", "test", "TRACE=t.rep"});
  EXPECT_EQ(played.status, 0) << played.err;
  EXPECT_THAT(played.out, ContainsRegex(R"(blocks +\[8 free [0-9]+\]\[[0-9]+ used 208\])"));
}

TEST(Kit, SentWholeItIsGradedAsTheStudentsFileAlone) {
  for (const auto& [name, source] : {std::pair{"malloc-64", "mm.c"}, {"explicit-list", "lab4.c"}}) {
    const Lab lab = open_lab(name);
    const KitFolder kit(lab);
    // Under another name, only its content tells it from the driver's sources.
    std::filesystem::remove(kit.path() + "/" + source);
    const FileSet alone{{"mine.c", lab.folder("reference").at(source)}};
    kit.put(alone);
    if (!lab.dump) kit.build({"SOURCES=mine.c"});
    const std::vector<Trace> traces{public_traces(lab).front()};
    const Report whole = grade_on(lab, read_upload({kit.path()}), traces);
    const Report lone = grade_on(lab, alone, traces);
    ASSERT_EQ(whole.status, Status::graded) << formats::to_text(whole, false);
    EXPECT_EQ(whole.score, lone.score);
    EXPECT_EQ(whole.traces.at(0).heap_bytes, lone.traces.at(0).heap_bytes);
    EXPECT_THAT(whole.files, testing::Contains("mine.c"));
    EXPECT_THAT(whole.files, testing::Each(Not(HasSubstr("harness"))));
  }
}

class ServedKit : public Served {};

TEST_F(ServedKit, OfALabStoredByTheFirstReleaseWorks) {
  where = {"--data", scratch.path("restored")};
  must({"restore", source_path("tests/compat/v1-labs/backup.db")});
  const std::string token = add_user("newcomer");
  start();
  // Its adapter calls the student's main.
  curl(token, "/api/v1/assignments/segregated-lists/starter.zip", {"-o", scratch.path("kit.zip")});
  ASSERT_EQ(run({"unzip", "-q", scratch.path("kit.zip"), "-d", scratch.path()}).status, 0);
  for (const auto& [path, content] : solution("segregated-lists", "list_by_list"))
    scratch.write("segregated-lists/" + path, content);
  const Finished played = run({"make", "-C", scratch.path("segregated-lists"), "test"});
  EXPECT_EQ(played.status, 0) << played.out << played.err;
}

TEST(Kit, HoldsNothingHidden) {
  const Scratch course;
  course.write("lab.toml", "format = 2\nbase = \"malloc-64\"\nname = \"ours\"\n# SECRET\n");
  for (const char* path : {"reference/notes.h", "answers.txt", "traces/exam.rep", "seed"})
    course.write(path, "# SECRET\n");
  std::vector<Lab> labs{open_lab(course.path())};
  for (const std::string& name : built_in_labs()) labs.push_back(open_lab(name));
  for (const Lab& lab : labs) {
    SCOPED_TRACE(lab.name);
    const FileSet kit = kit::starter_kit(lab);
    std::string all;
    for (const auto& [path, content] : kit) all.append(path).append(content);
    EXPECT_EQ(all.find("SECRET"), std::string::npos);
    for (const TracePlan& plan : lab.traces)
      EXPECT_EQ(kit.contains("traces/" + plan.name), !plan.hidden) << plan.name;
    for (const auto& [path, content] : lab.folder("reference")) {
      // Its middle, since the start and end may be the starter's too.
      const std::string stretch = content.substr(content.size() / 4, content.size() / 2);
      if (!path.ends_with(".c") || path == "mdriver.c") continue;
      EXPECT_EQ(all.find(stretch), std::string::npos) << path;
    }
  }
}

}  // namespace
}  // namespace heapgrade::test
