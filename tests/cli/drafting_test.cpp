// Labs made from names: [calls], the lab that a file fits, and `lab new --like`.
#include "grader/core/lab/open.hpp"
#include "grader/explain/lab_guess/guess_lab.hpp"
#include "grader/formats/text.hpp"
#include "tests/support/kit_folder.hpp"

namespace heapgrade::test {
namespace {

std::string replaced(std::string text, const std::string& from, const std::string& to) {
  for (size_t at = 0; (at = text.find(from, at)) != std::string::npos; at += to.size())
    text.replace(at, from.size(), to);
  return text;
}

// malloc-libc's reference, as another course would have it written.
std::string renamed_reference() {
  std::string text = open_lab("malloc-libc").files.at("reference/malloc.c");
  for (const std::string name : {"malloc", "free", "realloc", "calloc", "aligned_alloc"})
    text = replaced(text, fmt::format(" {}(", name), fmt::format(" pool_{}(", name));
  return text;
}

TEST(Calls, OtherNamesAreGradedAgainstTheSameReferenceAndGetAKit) {
  const Lab lab = open_lab("malloc-libc", {"allocate=pool_malloc", "free=pool_free",
                                           "reallocate=pool_realloc", "calloc=pool_calloc"});
  const Report report = grade_on(lab, {{"pool.c", renamed_reference()}}, public_traces(lab));
  EXPECT_EQ(report.score, 100) << formats::to_text(report, false);
  EXPECT_THAT(kit::starter_kit(lab).at("README.md"), HasSubstr("`pool_malloc` for allocate"));
  EXPECT_THAT(KitFolder(lab).make({"test"}).out, HasSubstr("out_of_memory at operation 1"));
}

TEST(Calls, AMistakeInTheTableIsNamed) {
  for (const auto& [change, words] : std::map<std::string, std::string>{
           {"allocate=f(x)", "calls.allocate must be the name of a C function"},
           {"allocate=" + std::string(101, 'a'), "calls.allocate must be the name of a C function"},
           {"free=", "calls.free must name the student's function"},
           {"free=malloc", "calls.free names a function that has another job"},
           {"allocate_with=file line", "calls.allocate_with must include size"},
           {"allocate_with=size colour", "\"colour\", which is not a number or one of"},
           {"init_returns=maybe", "calls.init_returns"},
           {"heap.source=host", "must be system or array"},
           {"heap.limit=5000", "whole pages"},
           {"heap.limit=1073745920", "heap.limit"}})
    EXPECT_THAT(refusal([&] { open_lab("malloc-libc", {change}); }), HasSubstr(words)) << change;
  EXPECT_EQ(open_lab("malloc-libc", {"allocate=" + std::string(100, 'a')}).submission.defines.front().size(),
            100);
  EXPECT_EQ(open_lab("malloc-libc", {"heap.limit=1073741824"}).heap.limit, 1 << 30);
  for (const auto& [inside, outside] : {std::pair("256", "255"), std::pair("1048576", "1048577")}) {
    EXPECT_EQ(std::to_string(open_lab("malloc-static", {std::string("heap.limit=") + inside}).heap.limit),
              inside);
    EXPECT_THAT(refusal([&] { open_lab("malloc-static", {std::string("heap.limit=") + outside}); }),
                HasSubstr("heap.limit"));
  }
  EXPECT_THAT(refusal([] { open_lab("malloc-64", {"heap.source=system"}); }),
              HasSubstr("needs a [calls] table"));
}

TEST(Calls, AProjectIsFoundWithItsHeadersAndOptionalFunctions) {
  const Lab lab = open_lab("malloc-libc");
  const FileSet project{
      {"ft/includes/heap.h", "#include <unistd.h>\n#include \"sizes.h\"\nvoid* malloc(size_t);\n"},
      {"ft/includes/sizes.h", "#define STEP 64\n"},
      {"ft/src/take.c",
       "#include \"../includes/heap.h\"\nvoid* malloc(size_t size) { return sbrk(STEP); }\n"},
      {"ft/includes/nothing.h", "#define NOTHING {}\n"},
      {"ft/src/give.c", "#include <nothing.h>\nvoid free(void* block) { NOTHING }\n"},
      {"ft/src/clear.c",
       "#include \"heap.h\"\nvoid* calloc(size_t n, size_t m) { char* b = malloc(n * m); *b = 1; return b; "
       "}\n"},
      {"ft/src/test.c", "#include <stdlib.h>\nint main(void) { free(malloc(1)); }\n"}};
  EXPECT_EQ(grade_one(lab, project, "a 0 8\nf 0\nc 1 8\n").verdict, Verdict::calloc_not_zeroed);
  const Report report = grade_on(lab, project, {});
  EXPECT_EQ(report.files.size(), project.size() - 1);
  EXPECT_THAT(report.passed_over, testing::ElementsAre(testing::Field(&PassedOver::file, "ft/src/test.c")));
}

TEST(Fit, EachLabsReferenceIsTakenForThatLabAndOneOfAnotherIsToldSo) {
  for (const std::string& name : built_in_labs()) {
    const FileSet reference = open_lab(name).folder("reference");
    const explain::Fit fit = explain::find_fit(reference).value_or(explain::Fit{});
    // Four labs share one reference, which has only what they have in common.
    const bool is_shared = reference == open_lab("malloc-32").folder("reference");
    EXPECT_THAT(fit.labs, testing::Contains(is_shared ? "malloc-32" : name)) << name;
    EXPECT_THAT(fit.changes, testing::IsEmpty()) << name;
  }
  const Report report = grade_on(open_lab("malloc-32"), open_lab("malloc-static").folder("reference"), {});
  EXPECT_THAT(report.message, testing::EndsWith("It looks like a solution to the lab malloc-static."));
}

TEST(Fit, OtherNamesComeWithTheirSettingsAndUnfinishedWorkWithNothing) {
  const Lab lab = open_lab("malloc-libc");
  EXPECT_THAT(
      grade_on(lab, {{"pool.c", renamed_reference()}}, {}).message,
      HasSubstr(
          "malloc-libc, with --set allocate=pool_malloc --set free=pool_free --set reallocate=pool_realloc"));
  for (const std::string& name : built_in_labs()) {
    const Lab own = open_lab(name);
    FileSet broken = own.folder("reference");
    broken.at(own.submission.sources.front()) += "\n#error unfinished\n";
    EXPECT_EQ(explain::suggest_lab(own, broken), "") << name;
  }
}

TEST(Fit, AnotherTermsNamesLeadToItsCoursesLab) {
  const std::string source =
      "#include \"myHeap.h\"\nint myInit(int size) { mmap(); }\nvoid* myAlloc(int size) {}\nint myFree(void* "
      "p) {}\n";
  EXPECT_THAT(explain::suggest_lab(open_lab("malloc-32"), {{"myHeap.c", source}}),
              testing::EndsWith(
                  "malloc-wisconsin, with --set allocate=myAlloc --set free=myFree --set init=myInit."));
}

TEST(Fit, OnlyTwoMiBOfSourceAreRead) {
  std::string text = renamed_reference();
  text.resize(size_t{2} << 20, ' ');
  EXPECT_TRUE(explain::find_fit({{"a.c", text}}));
  EXPECT_FALSE(explain::find_fit({{"a.c", text + " "}}));
}

TEST(LabLike, DraftsALabThatPassesItsCheckAndNotesTheCopiedSpecification) {
  const Scratch scratch;
  const std::string lab = scratch.path("ours");
  const Finished made =
      heapgrade({"lab", "new", lab, "--like", scratch.write("pool.c", renamed_reference())});
  ASSERT_EQ(made.status, 0) << made.err;
  const Finished checked = heapgrade({"lab", "check", lab});
  EXPECT_EQ(checked.status, 0) << checked.out;
  EXPECT_THAT(checked.out, HasSubstr("only a copy of malloc-libc's, and never names pool_malloc, pool_free"));
  EXPECT_THAT(kit::starter_kit(open_lab(lab)).at("pool.c"),
              testing::AllOf(HasSubstr("pool_malloc(size_t size)"), Not(HasSubstr("sbrk"))));

  scratch.write("ours/spec.md", "# Ours\nWrite pool_malloc and pool_free.\n");
  EXPECT_THAT(heapgrade({"lab", "check", lab}).out, Not(HasSubstr("spec.md")));
}

TEST(LabLike, FindsTheSizeOfAnArrayAndRefusesWhatIsNoAllocator) {
  const Scratch scratch;
  std::string text = replaced(open_lab("malloc-static").files.at("reference/mymalloc.c"), "4096", "6000");
  text = replaced(replaced(text, "\"mymalloc.h\"", "<stddef.h>"), "myfree", "arena_free");
  ASSERT_EQ(heapgrade({"lab", "new", scratch.path("ours"), "--like", scratch.write("a.c", text)}).status, 0);
  EXPECT_EQ(open_lab(scratch.path("ours")).heap.limit, 6000);
  const Finished checked = heapgrade({"lab", "check", scratch.path("ours")});
  EXPECT_EQ(checked.status, 0);
  EXPECT_THAT(checked.out, HasSubstr("none uses more than 4000 of the array's 6000 bytes"));

  const Finished refused =
      heapgrade({"lab", "new", scratch.path("none"), "--like", scratch.write("b.c", "int main(void) {}")});
  EXPECT_EQ(refused.status, 2);
  EXPECT_THAT(refused.err, HasSubstr("No allocator was found"));
  EXPECT_FALSE(std::filesystem::exists(scratch.path("none")));
}

TEST(LabLike, FindsACoursesGrowthFunctionOrSaysThatItCannot) {
  const Scratch scratch;
  const std::string text =
      "char* SOURCE(long);\nvoid* my_alloc(long size) { return SOURCE(size); }\nvoid my_free(void* block) "
      "{}\n";
  const auto draft = [&](const std::string& source) {
    return heapgrade({"lab", "new", scratch.path(source), "--like",
                      scratch.write("a.c", replaced(text, "SOURCE", source))});
  };
  ASSERT_EQ(draft("more_core").status, 0);
  const CallShape growth = open_lab(scratch.path("more_core")).calls.value_or(Calls{}).at(CallRole::sbrk);
  EXPECT_EQ(growth.name, "more_core");
  EXPECT_EQ(growth.succeeds_with, "null");
  EXPECT_THAT(draft("fetch").err, HasSubstr("not clear where that solution's memory comes from"));
}

TEST(LabLike, IsNamedAfterTheSolutionIfNoFolderIsGiven) {
  const Scratch scratch;
  scratch.write("pool.c", renamed_reference());
  ASSERT_EQ(run({"env", "-C", scratch.path(), std::string(BUILD_DIR) + "/heapgrade", "lab", "new", "--like",
                 "pool.c"})
                .status,
            0);
  EXPECT_EQ(open_lab(scratch.path("pool-lab")).name, "pool-lab");
  EXPECT_THAT(heapgrade({"lab", "new"}).err, HasSubstr("Name the folder"));
}

TEST(LabLike, ACopyIsNoticedHoweverItWasSaved) {
  const Scratch scratch;
  scratch.write("lab.toml", "base = \"malloc-static\"\nname = \"ours\"\n");
  const std::string spec = open_lab("malloc-static").files.at("spec.md");
  scratch.write("spec.md",
                "\xEF\xBB\xBF# Our own title" + replaced(spec.substr(spec.find('\n')), "\n", "\r\n"));
  EXPECT_THAT(heapgrade({"lab", "check", scratch.path()}).out, HasSubstr("only a copy of malloc-static's"));
}

}  // namespace
}  // namespace heapgrade::test
