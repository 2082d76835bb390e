#include "grader/core/compile/compile.hpp"
#include "grader/core/judge/recording.hpp"
#include "grader/core/lab/open.hpp"
#include "grader/formats/text.hpp"
#include "tests/support/grading.hpp"

namespace heapgrade::test {
namespace {

std::string shared_file(const std::string& name) {
  return read_file(shared_path(name), size_t{1} << 20);
}

// The handout's listing, with its five blanks filled in.
FileSet handout_with(const std::vector<std::string>& blanks) {
  const std::string handout = shared_file("handouts/boundary-tags.txt");
  std::string source;
  for (std::string_view rest = std::string_view(handout).substr(handout.find("\nstgalloc.c\n") + 12);
       !rest.empty();) {
    const std::string_view line = take_until(rest, '\n');
    if (!line.starts_with("```")) source.append(line).append("\n");
  }
  source = replace_once(source, "return 0;\n    }\n}\n", "return 0;\n    }\n");  // the listing's stray brace
  for (const std::string& blank : blanks) source.replace(source.find("_____"), 5, blank);
  return {{"stgalloc.c", source}};
}

const std::vector<std::string> kRightAnswers{"oldBlockSize - allocBlockSize - 2", "size(newBlockLoc)",
                                             "size(leftBlockLoc(b)) + size(b) + 2",
                                             "size(b) + size(adjBlock) + 2", "size(b) + size(adjBlock) + 2"};

TEST(BoundaryTags, TheCompletedHandoutPassesEvenCellForCell) {
  SKIP_WITHOUT_SHARED();
  for (const char* exact : {"exact=false", "exact=true"}) {
    const Lab lab = open_lab("boundary-tags", {exact});
    const Report report = grade_on(lab, handout_with(kRightAnswers), all_traces(lab));
    EXPECT_EQ(report.score, 100) << formats::to_text(report, false);
  }
}

TEST(BoundaryTags, EachWrongBlankFailsWhereItIsFirstUsed) {
  SKIP_WITHOUT_SHARED();
  // The first split, split, left merge, merge on both sides, and right merge of the handout's commands.
  const std::vector<uint64_t> first_use{1, 1, 4, 16, 8};
  for (size_t blank = 0; blank < kRightAnswers.size(); ++blank) {
    for (const char* mistake : {" - 2", " + 1", " * 0", " + 1000"}) {
      std::vector<std::string> blanks = kRightAnswers;
      blanks[blank] = "(" + blanks[blank] + ")" + mistake;
      const TraceResult result = grade_one(open_lab("boundary-tags"), handout_with(blanks),
                                           shared_file("traces/boundary-tags/transcript.in"));
      EXPECT_EQ(result.verdict, Verdict::dump_mismatch) << blanks[blank];
      EXPECT_EQ(failure_of(result).op, first_use[blank]) << blanks[blank];
    }
  }
}

TEST(BoundaryTags, TheReferenceReproducesTheTranscript) {
  SKIP_WITHOUT_SHARED();
  const Lab lab = open_lab("boundary-tags");
  Cache cache;
  const Plugin reference = Compiler(lab, cache, {}).reference();
  const Trace trace = read_trace(lab, "transcript", shared_file("traces/boundary-tags/transcript.in"));
  const Recording recording = record({lab, reference}, trace, lab.settings_for(trace));

  std::string printed;
  for (size_t op = 0; op < recording.steps.size(); ++op) {
    const auto& [address, dump, operand] = recording.steps[op];
    if (op > 0 && trace.ops[op - 1].makes_block() && !address) {
      printed += "Can't allocate!\nCommand? ";
      continue;
    }
    for (const int32_t cell : dump.cells) printed += std::to_string(cell) + " ";
    printed += "\nFree blocks:\n";
    const auto& nodes = dump.lists.at(0).nodes;
    for (size_t i = 0; i < nodes.size(); ++i) {
      printed += "\tHeader at " + std::to_string(nodes[i].offset) +
                 "; size = " + std::to_string(dump.block_at(nodes[i].offset)->size) + "; prev at " +
                 std::to_string(std::max<int64_t>(nodes[i].back_link, 0)) + "; next at " +
                 std::to_string(i + 1 < nodes.size() ? nodes[i + 1].offset : 0) + "\n";
    }
    if (address) printed += "\n\"address\" of allocated block = " + std::to_string(*address) + "\n";
    printed += "Command? ";
  }
  EXPECT_EQ(printed, shared_file("traces/boundary-tags/transcript.out"));
}

TEST(BoundaryTags, StaleCellsCountOnlyInExactMode) {
  const Lab lab = open_lab("boundary-tags");
  const FileSet tidy{
      {"stgalloc.c", replace_once(lab.folder("reference").at("stgalloc.c"), "  write_tags(start,",
                                  "  if (left_is_free) memory[b] = 0;\n  write_tags(start,")}};
  EXPECT_EQ(grade_on(lab, tidy, all_traces(lab)).score, 100);
  EXPECT_EQ(
      failure_of(grade_one(open_lab("boundary-tags", {"exact=true"}), tidy, "a 2\na 14\nf 2\nf 6\n")).op, 4);
}

TEST(BoundaryTags, ATraceThatFreesNoBlockIsBadInput) {
  const Lab lab = open_lab("boundary-tags");
  EXPECT_THAT(refusal([&] { grade_one(lab, lab.folder("starter"), "a 2\nf 3\n"); }),
              HasSubstr("operation 2, it frees address 3"));
}

}  // namespace
}  // namespace heapgrade::test
