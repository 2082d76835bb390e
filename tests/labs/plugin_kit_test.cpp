// Plugin starters, used as a student would use them.
#include "grader/core/lab/open.hpp"
#include "grader/core/submission/upload.hpp"
#include "grader/formats/text.hpp"
#include "tests/support/kit_folder.hpp"
#include "tests/support/prebuilt.hpp"
#include "tests/support/served.hpp"

namespace heapgrade::test {
namespace {

using testing::ContainsRegex;

const std::string kDebiansRust = "RUSTC=" + rust_compiler();

bool has_32_bit_rust() {
  const Finished folder =
      run({rust_compiler(), "--print", "target-libdir", "--target", "i686-unknown-linux-gnu"});
  return std::filesystem::exists(trim(folder.out));
}

void expect_starter_works(const Lab& lab, kit::PluginLanguage language) {
  const KitFolder kit(lab, language);
  const Finished made = kit.make({"-s", kDebiansRust});
  ASSERT_EQ(made.status, 0) << made.err;
  EXPECT_EQ(made.err, "");
  const Report report = grade_on(lab, read_upload({kit.path() + "/plugin.so"}), public_traces(lab));
  ASSERT_EQ(report.status, Status::graded) << report.message;
  EXPECT_LT(report.score, 50);
  for (const TraceResult& trace : report.traces) {
    const Failure failure = failure_of(trace);
    EXPECT_THAT(trace.flags, testing::IsEmpty());
    EXPECT_NE(failure.diagnosis, "wrong_dump_form") << failure.message;
    // Refusing bad bounds is left to the student.
    EXPECT_TRUE(failure.op > 0 || failure.diagnosis == "list_bounds") << trace.name << failure.message;
    EXPECT_TRUE(lab.dump || !trace.name.starts_with("basic") || !trace.failed())
        << trace.name << failure.message;
  }
}

class PluginStarter : public testing::TestWithParam<std::string> {};

TEST_P(PluginStarter, BuildsWithNoWarningAndIsGradedInCAndCxx) {
  expect_starter_works(open_lab(GetParam()), kit::PluginLanguage::c);
  expect_starter_works(open_lab(GetParam()), kit::PluginLanguage::cpp);
}

INSTANTIATE_TEST_SUITE_P(Of, PluginStarter, testing::ValuesIn(built_in_labs()),
                         [](const auto& each) { return test_name(each.param); });

// Between them, these labs use every part of the Rust templates.
class RustStarter : public testing::TestWithParam<std::string> {};

TEST_P(RustStarter, BuildsWithNoWarningAndIsGraded) {
  const Lab lab = open_lab(GetParam());
  if (lab.build.bits == 32 && !has_32_bit_rust()) GTEST_SKIP() << "Rust's library for i686 is not installed";
  expect_starter_works(lab, kit::PluginLanguage::rust);
}

INSTANTIATE_TEST_SUITE_P(Of, RustStarter,
                         testing::Values("block-info", "boundary-tags", "explicit-list", "segregated-lists",
                                         "binned-heap", "malloc-modern", "malloc-static", "malloc-purdue",
                                         "malloc-wisconsin"),
                         [](const auto& each) { return test_name(each.param); });

TEST(PluginKit, MakeTestPlaysThePluginAndMakeDebugStopsInIt) {
  for (const auto& [language, place] : std::map<kit::PluginLanguage, std::string>{
           {kit::PluginLanguage::c, "allocate \\(request=[0-9]+\\) at plugin.c"},
           {kit::PluginLanguage::rust, "allocate \\(request=[0-9]+\\) at plugin.rs"}}) {
    const KitFolder kit(open_lab("block-info"), language);
    EXPECT_THAT(kit.make({"test", kDebiansRust}).out, HasSubstr("12 of 12 traces are valid."));
    const Finished session =
        kit.run_here({"sh", "-c", "echo heap | make debug TRACE=traces/split.rep OP=1 \"$0\"", kDebiansRust});
    EXPECT_THAT(session.out, ContainsRegex(place)) << session.err;
    EXPECT_THAT(session.out, HasSubstr("[8 free 32]"));
  }
}

TEST(PluginKit, MakeSanitizeNamesTheLineThatWritesPastTheHeap) {
  const Lab lab = open_lab("malloc-64");
  const KitFolder kit(lab, kit::PluginLanguage::c);
  const std::string source = kit::plugin_starter_files(lab, kit::PluginLanguage::c).at("plugin.c");
  kit.put({{"plugin.c", replace_once(source, "*size_of(block + HEADER_BYTES) = size;",
                                     "block[HEADER_BYTES + rounded] = 1;")}});
  const Finished played = kit.make({"sanitize", "TRACE=traces/basic-reuse.rep"});
  EXPECT_NE(played.status, 0);
  EXPECT_THAT(played.err, ContainsRegex("in allocate [^ ]*plugin.c:[0-9]+"));
}

TEST(PluginKit, AnOrdinaryKitPlaysAPluginThatWasBuiltElsewhere) {
  const KitFolder kit(open_lab("block-info"));
  kit.put(prebuilt(source_file("examples/block_info.c"), {"-shared"}));
  EXPECT_THAT(kit.make({"test", "PLUGIN=plugin.so"}).out, HasSubstr("12 of 12 traces are valid."));
  EXPECT_THAT(kit.make({"test", "PLUGIN=absent.so"}).err, HasSubstr("There is no absent.so here."));
}

TEST(PluginKit, ItsSourceCanBeSentInPlaceOfALabsSeveralFiles) {
  const Lab lab = open_lab("segregated-lists");
  const FileSet source = kit::plugin_starter_files(lab, kit::PluginLanguage::c);
  EXPECT_EQ(grade_one(lab, source, "1 1 10000\n2 1 0\n0 0 0\n").verdict, Verdict::pass);
}

TEST(PluginKit, APluginThatRefusesTheListsMayRefuseEveryRequest) {
  const Lab lab = open_lab("segregated-lists");
  std::string source = kit::plugin_starter_files(lab, kit::PluginLanguage::c).at("plugin.c");
  source = replace_once(source, "\"bounds refused\", 0", "\"bounds refused\", 1");
  const KitFolder kit(lab, kit::PluginLanguage::c);
  kit.put({{"plugin.c", replace_once(source, "if (request == 0 ||", "if (1 ||")}});
  const Finished tested = kit.make({"test", "TRACE=traces/refuse-count.txt"});
  EXPECT_EQ(tested.status, 0) << tested.out << tested.err;
}

TEST(PluginKit, APartThatOnlyAnAdapterCanJudgeIsLeftOut) {
  const Lab lab = open_lab("malloc-duke");
  const Report report =
      grade_on(lab, kit::plugin_starter_files(lab, kit::PluginLanguage::c), public_traces(lab));
  EXPECT_EQ(std::ranges::count(report.parts, "best fit", &PartScore::name), 0);
  EXPECT_THAT(report.notes, testing::Contains(HasSubstr("\"best fit\" can be judged only in source")));
  EXPECT_LT(report.score, 15);
}

TEST(PluginKit, ALabThatWasStoredWithoutADescriptionOfItsHeapStillHasOne) {
  Lab lab = open_lab("block-info");
  const FileSet today = kit::plugin_starter_files(lab, kit::PluginLanguage::rust);
  lab.files.erase("plugin-starter.toml");
  EXPECT_EQ(kit::plugin_starter_files(lab, kit::PluginLanguage::rust), today);
  lab.name = "my-own";
  EXPECT_EQ(KitFolder(lab, kit::PluginLanguage::c).make({"test", "TRACE=traces/sizes.rep"}).status, 0);
  lab.files["plugin-starter.toml"] = "spam = 3\n";
  EXPECT_THAT(refusal([&] { kit::plugin_starter_files(lab, kit::PluginLanguage::c); }), HasSubstr("spam"));
}

class PluginKitServed : public Served {};

TEST_F(PluginKitServed, IsDownloadedBuiltAndSubmitted) {
  const std::string token = add_user("student");
  must({"assignment", "add", "lab", "--lab", "malloc-64"});
  must({"assignment", "add", "plain", "--lab", "malloc-64", "--set", "accept=source"});
  start();
  EXPECT_THAT(curl(token, "/api/v1/assignments/lab/starter.zip?plugin=go").detail(),
              HasSubstr("c, cpp or rust"));
  EXPECT_THAT(curl(token, "/api/v1/assignments/plain/starter.zip?plugin=c").detail(),
              HasSubstr("takes only source"));
  EXPECT_EQ(curl(token, "/api/v1/assignments/plain").json()["accepts_plugin"], false);

  curl(token, "/api/v1/assignments/lab/starter.zip?plugin=cpp", {"-o", scratch.path("kit.zip")});
  ASSERT_EQ(run({"unzip", "-q", scratch.path("kit.zip"), "-d", scratch.path()}).status, 0);
  const Command submit{"env", "HEAPGRADE_TOKEN=" + token, "sh", scratch.path("lab/submit.sh")};
  EXPECT_THAT(run(submit).out, HasSubstr("Graded plugin.so."));

  // What was built last time must not be sent in place of code that does not build.
  scratch.write("lab/plugin.cpp", "int x = ;\n");
  const Finished broken = run(submit);
  EXPECT_EQ(broken.status, 2);
  EXPECT_THAT(broken.err, HasSubstr("plugin.so did not build, so nothing was sent."));
}

}  // namespace
}  // namespace heapgrade::test
