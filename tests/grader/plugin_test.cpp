#include "grader/core/lab/open.hpp"
#include "grader/formats/text.hpp"
#include "tests/support/prebuilt.hpp"

namespace heapgrade::test {
namespace {

constexpr const char* kEachCall = "a 0 24\na 1 100\nr 0 300\nc 2 16\nf 0\nf 1\nf 2\n";

std::string rejection(const std::string& lab_name, const FileSet& upload,
                      const std::vector<std::string>& overrides = {}) {
  const Lab lab = open_lab(lab_name, overrides);
  const Report report = grade_on(lab, upload, public_traces(lab));
  return report.status == Status::rejected ? report.message : "(not rejected)";
}

std::string example() {
  return source_file("examples/free_list.c");
}

TEST(Plugin, BothExamplesPassEveryTraceAtBothWidths) {
  for (const std::string bits : {"32", "64"}) {
    const Lab lab = open_lab("malloc-" + bits);
    for (const FileSet& upload : {prebuilt(example(), {"-shared", "-m" + bits}),
                                  prebuilt(source_file("examples/size_classes.cpp"),
                                           {"-shared", "-std=c++20", "-m" + bits}, "plugin.cpp")}) {
      const Report report = grade_on(lab, upload, public_traces(lab));
      ASSERT_EQ(report.status, Status::graded) << report.message;
      for (const TraceResult& trace : report.traces)
        EXPECT_EQ(trace.verdict, Verdict::pass) << trace.name << failure_of(trace).message;
    }
  }
}

TEST(Plugin, SourceThatSpeaksTheAbiGradesLikeItsPlugin) {
  const Lab lab = open_lab("malloc-64");
  EXPECT_EQ(grade_one(lab, {{"free_list.c", example()}}, kEachCall).heap_bytes,
            grade_one(lab, prebuilt(example(), {"-shared"}), kEachCall).heap_bytes);
  EXPECT_EQ(
      grade_one(lab, {{"size_classes.cpp", source_file("examples/size_classes.cpp")}}, kEachCall).verdict,
      Verdict::pass);
}

TEST(Plugin, InFormat1IsTimedAndMarkedAsNotRepeatable) {
  const Lab lab = open_lab("malloc-64", {"format=1"});
  const Report report = grade_on(lab, prebuilt(example(), {"-shared"}), {read_trace(lab, "t", kEachCall)});
  EXPECT_EQ(report.repeatable, false);
  EXPECT_FALSE(report.traces.at(0).work);
  EXPECT_GT(report.traces[0].cpu_ms, 0);
  EXPECT_GT(report.traces[0].reference_cpu_ms, 0);
  EXPECT_THAT(formats::to_text(report, false), HasSubstr("not repeatable"));
}

TEST(Plugin, MayUseTheCxxLibraryAndExceptions) {
  const std::string source =
      "#include <stdexcept>\n" + replace_once(source_file("examples/size_classes.cpp"), "heap.attach(host);",
                                              "try { throw std::runtime_error(\"caught\"); } catch (const "
                                              "std::exception&) { heap.attach(host); }");
  for (const std::string bits : {"32", "64"}) {
    const TraceResult result =
        grade_one(open_lab("malloc-" + bits),
                  prebuilt(source, {"-shared", "-std=c++20", "-m" + bits}, "plugin.cpp"), kEachCall);
    EXPECT_EQ(result.verdict, Verdict::pass) << failure_of(result).message;
  }
}

TEST(Plugin, MayNameThePartsThatLibcHadBeforeGlibc234) {
  const FileSet upload =
      prebuilt(example(), {"-shared", "-Wl,--no-as-needed", "-l:libpthread.so.0", "-l:libdl.so.2"});
  EXPECT_EQ(grade_one(open_lab("malloc-64"), upload, kEachCall).verdict, Verdict::pass);
}

TEST(Plugin, MembersBeyondItsTablesSizeAreAbsent) {
  const std::string source = replace_once(
      example(), ".size = sizeof table,",
      ".size = offsetof(struct heapgrade_plugin, reallocate), .reallocate = (void*)1, .check = (void*)1,");
  EXPECT_EQ(grade_one(open_lab("malloc-64"), prebuilt(source, {"-shared"}), kEachCall).verdict,
            Verdict::pass);
}

TEST(Plugin, ACrashNamesItsLineWhenThereIsDebugInformation) {
  const std::string source = replace_once(example(), "host = given;", "*(volatile int*)8 = 1;");
  const Failure failure =
      failure_of(grade_one(open_lab("malloc-64"), prebuilt(source, {"-shared", "-g"}), kEachCall));
  EXPECT_EQ(failure.location.value_or(SourceLocation{}).file, "plugin.c");
  EXPECT_EQ(failure.location.value_or(SourceLocation{}).function, "init");
}

TEST(Plugin, TheWrongKindGetsAMessageThatSaysWhatToSend) {
  const FileSet good = prebuilt(example(), {"-shared"});
  const auto changed = [&](const std::string& from, const std::string& to) {
    return prebuilt(replace_once(example(), from, to), {"-shared"});
  };
  EXPECT_THAT(rejection("malloc-64", changed("= HEAPGRADE_ABI_VERSION", "= 99")),
              HasSubstr("ABI version 99, but this grader takes version 1. Rebuild it"));
  EXPECT_THAT(rejection("malloc-64", changed("heapgrade_plugin_entry", "other")),
              HasSubstr("does not export heapgrade_plugin_entry"));
  EXPECT_THAT(rejection("malloc-64", changed(".free = release,", "")),
              HasSubstr("must set size, init, allocate and free"));
  EXPECT_THAT(rejection("malloc-64", changed("host = given;", "void absent(void); absent();")),
              HasSubstr("undefined symbol: absent. Define that"));
  EXPECT_THAT(rejection("malloc-64", changed("static struct block* free_list;",
                                             "static struct block* free_list; char big[99999];")),
              HasSubstr("allows 4 KiB"));
  EXPECT_THAT(rejection("malloc-32", good), HasSubstr("Build it with -m32"));
  EXPECT_THAT(rejection("boundary-tags", good), HasSubstr("no dump function"));
  EXPECT_THAT(rejection("malloc-64", good, {"accept=source"}),
              HasSubstr("does not take compiled code. Send mm.c"));
  EXPECT_THAT(rejection("malloc-64", faulty("pass"), {"accept=plugin"}), HasSubstr("does not take source"));
  EXPECT_THAT(rejection("malloc-64", prebuilt(example(), {"-c"})), HasSubstr("-shared -fPIC in place of -c"));
  EXPECT_THAT(rejection("malloc-64", prebuilt("int main(void) {}", {})), HasSubstr("is a program"));
  EXPECT_THAT(rejection("malloc-64", prebuilt(example(), {"-shared", "-Wl,--no-as-needed", "-lelf"})),
              HasSubstr("needs the library libelf.so"));
  EXPECT_THAT(rejection("malloc-64", prebuilt(example(), {"-shared", "-fsanitize=address"})),
              HasSubstr("without -fsanitize"));
  EXPECT_THAT(rejection("malloc-64", {{"plugin.so", good.at("plugin.so").substr(0, 3000)}}),
              HasSubstr("damaged or incomplete"));
}

TEST(Plugin, OneThatTakesOverTheRunnerStillCannotFoolTheJudge) {
  FileSet upload = faulty("rogue_runner");
  upload["channel.h"] = source_file("grader/protocol/channel.h");
  std::string trace;
  for (int id = 0; id < 500; ++id) trace += "a " + std::to_string(id) + " 64\n";
  for (int id = 0; id < 500; ++id) trace += "f " + std::to_string(id) + "\n";
  for (const auto& [lie, verdict] :
       std::map<std::string, Verdict>{{"NO_PAYLOADS", Verdict::payload_corrupted},
                                      {"SAME_ADDRESS", Verdict::payload_corrupted},
                                      {"SMALL_HEAP", Verdict::out_of_heap},
                                      {"NOISE", Verdict::out_of_heap}}) {
    const TraceResult result =
        grade_one(open_lab("malloc-64", {"cflags=-D_GNU_SOURCE -DLIE=" + lie}), upload, trace);
    EXPECT_EQ(result.verdict, verdict) << lie << ": " << failure_of(result).message;
    EXPECT_EQ(result.points, 0);
  }
}

}  // namespace
}  // namespace heapgrade::test
