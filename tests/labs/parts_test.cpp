// In a dump lab, one mistake costs its own part.
#include "grader/core/lab/open.hpp"
#include "grader/core/report/json.hpp"
#include "grader/formats/text.hpp"
#include "tests/support/grading.hpp"
#include "tests/support/planted.hpp"

namespace heapgrade::test {
namespace {

Report edited(const std::string& name, const std::string& file, const std::string& from,
              const std::string& to) {
  const Lab lab = open_lab(name);
  return grade_on(lab, reference_with(lab, file, from, to), public_traces(lab));
}

bool is_whole(const Report& report, const std::string& part) {
  return part_of(report, part).points == part_of(report, part).max_points;
}

struct PartCase {
  std::string lab, file, part;
  std::pair<std::string, std::string> wrong_split, wrong_merge;
};

TEST(Parts, AWrongSplitKeepsTheMergingPointsUnlessMergingIsWrongToo) {
  for (const PartCase& c :
       std::vector<PartCase>{{"boundary-tags",
                              "stgalloc.c",
                              "freeing and merging",
                              {"write_tags(right_of(b), leftover)", "write_tags(right_of(b), leftover + 7)"},
                              {"end - start - TAGS", "end - start - TAGS - left_is_free"}},
                             {"explicit-list",
                              "lab4.c",
                              "the four coalescing cases",
                              {"surplus - TAGS, FREE", "surplus - 2 * TAGS, FREE"},
                              {"start != 0 &&", "0 &&"}},
                             {"block-info",
                              "mm.c",
                              "freeing and merging",
                              {"write_free_tags(remainder, rest)", "*(volatile int*)8 = 0"},
                              {"size += left_size;", ""}},
                             {"segregated-lists",
                              "mm_malloc.c",
                              "freeing and merging",
                              {"block->size - size)", "block->size - size - 8)"},
                              {"m->size += left->size;", ""}}}) {
    SCOPED_TRACE(c.lab);
    const Lab lab = open_lab(c.lab);
    FileSet upload = reference_with(lab, c.file, c.wrong_split.first, c.wrong_split.second);
    const Report report = grade_on(lab, upload, public_traces(lab));
    EXPECT_FALSE(is_whole(report, report.parts.at(0).name));
    EXPECT_TRUE(is_whole(report, c.part)) << formats::to_text(report, false);
    EXPECT_THAT(to_json(report), HasSubstr("Its set-up went wrong"));

    std::string& merging = upload.at(c.lab == "segregated-lists" ? "mm_free.c" : c.file);
    merging = replace_once(merging, c.wrong_merge.first, c.wrong_merge.second);
    EXPECT_FALSE(is_whole(grade_on(lab, upload, public_traces(lab)), c.part));
  }
}

TEST(Parts, WrongRoundingIsNamedAsSuchAndKeepsMergingAndGrowth) {
  const Report stepped = edited("explicit-list", "lab4.c", "(size + 15) / 16 * 16", "(size / 16 + 1) * 16");
  EXPECT_TRUE(is_whole(stepped, "the four coalescing cases"));
  EXPECT_TRUE(is_whole(stepped, "growing the heap"));
  const Report padded =
      edited("block-info", "mm.c", "  block* b = find_fit(size);", "block* b = find_fit(size += WORD);");
  EXPECT_EQ(failure_of(padded.traces.at(0)).diagnosis, "wrong_size");
  EXPECT_TRUE(is_whole(padded, "freeing and merging"));
}

TEST(Parts, SmallRequirementsOfTheHandoutsCostALittle) {
  for (const auto& [lab, file, from, to, part] : std::vector<std::array<std::string, 5>>{
           {"explicit-list", "lab4.c", "memset(heap + old_size, 0, HEAPSIZE);", "", "zeroing new space"},
           {"binned-heap", "alloc.c", "if (block == NULL) return NULL;", "", "full and odd heaps"},
           {"binned-heap", "alloc.c", "(int)heap_size / GRANULE * GRANULE", "(int)heap_size + 15 & ~15",
            "full and odd heaps"},
           {"binned-heap", "alloc.c", "bins[bin] = NULL;", ";", "alloc_done, and starting again"},
           {"binned-heap", "alloc.c", "  heap = NULL;", "free(heap);", "alloc_done, and starting again"},
           {"binned-heap", "alloc.c", "total += n->size;", ";", "alloc_available"}}) {
    const Report report = edited(lab, file, from, to);
    EXPECT_FALSE(is_whole(report, part)) << from;
    EXPECT_GE(report.score, 80) << from << formats::to_text(report, false);
  }
}

TEST(Parts, MisuseOfMallocIsNamedAtItsLineAndCostsOnlyThatPart) {
  for (const auto& [file, from, to, diagnosis, function] : std::vector<std::array<std::string, 5>>{
           {"mm_free.c", "m->size += right->size;\n    free(right);", "free(right); m->size += right->size;",
            "use_after_free", "mm_free"},
           {"mm_free.c", "free(left);", "free(left); free(left);", "double_free", "mm_free"},
           {"mm_free.c", "free(left);", "free(&left->size);", "bad_free", "mm_free"},
           {"lists.c", "block->size = size;", "block->size = size; ((char*)block)[sizeof *block] = 0;",
            "overrun", "new_block"}}) {
    const Report report = edited("segregated-lists", file, from, to);
    const Failure failure =
        failure_of(*std::ranges::find(report.traces, "malloc-and-free.txt", &TraceResult::name));
    EXPECT_EQ(failure.diagnosis, diagnosis);
    EXPECT_EQ(failure.location.value_or(SourceLocation{}).function, function);
    EXPECT_EQ(report.score, 95) << diagnosis;
  }
}

TEST(Parts, ABlockPrintedTwiceFailsButAWholeSecondTableDoesNot) {
  const std::string line = R"(printf("%5d: size = %-5d \n", block->address, block->size);)";
  EXPECT_THAT(to_json(edited("segregated-lists", "mdriver.c", line, line + "if (block->size == 40)" + line)),
              HasSubstr("(size 40) more than once"));
  EXPECT_EQ(edited("segregated-lists", "mdriver.c", "mm_dump();", "mm_dump(), mm_dump();").score, 100);
}

TEST(Parts, ARemainderMayKeepItsPlaceUnlessStaffSayOtherwise) {
  for (const auto& [setting, is_full] : std::map<std::string, bool>{
           {"remainder=any", true}, {"remainder=stays", true}, {"remainder=front", false}}) {
    const Lab lab = open_lab("block-info", {setting});
    const FileSet upload = reference_with(lab, "mm.c", R"(heapgrade_setting_is("remainder", "stays"))", "1");
    EXPECT_EQ(grade_on(lab, upload, public_traces(lab)).score == 100, is_full) << setting;
  }
}

TEST(Parts, APinnedPolicyIsNamedBesideTheOneUsed) {
  for (const std::string name : {"boundary-tags", "block-info"}) {
    const Lab lab = open_lab(name, {"policy=first-fit"});
    EXPECT_THAT(to_json(grade_on(lab, solution(name, "best_fit.c"), public_traces(lab))),
                HasSubstr("right for policy=best-fit, but this assignment has policy=first-fit"));
  }
}

TEST(Parts, AnOptionalExerciseEarnsItsShareAndNeverLowersAScore) {
  const Lab lab = open_lab("boundary-tags");
  const auto with = [&](const std::string& folder, FileSet answers) {
    answers["stgalloc.c"] = lab.files.at(folder + "/stgalloc.c");
    return grade_on(lab, answers, public_traces(lab));
  };
  const FileSet one_of_two{{"exercise3-best-fit.txt", lab.files.at("reference/exercise3-best-fit.txt")}};
  EXPECT_EQ(with("reference", {{"exercise2.txt", "a 5\n"}}).score, 100);
  EXPECT_EQ(with("reference", one_of_two).score, 100);
  EXPECT_EQ(part_of(with("reference", one_of_two), "exercise 3").points, 5);
  EXPECT_NEAR(with("starter", one_of_two).score, with("starter", {}).score + 5, 0.01);
}

}  // namespace
}  // namespace heapgrade::test
