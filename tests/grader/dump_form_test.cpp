// A plugin's dump is accepted in any form that has one sensible reading, and is otherwise told the rule.
#include "grader/core/lab/open.hpp"
#include "grader/formats/text.hpp"
#include "grader/kit/plugin_starter.hpp"
#include "tests/support/explained.hpp"
#include "tests/support/prebuilt.hpp"

namespace heapgrade::test {
namespace {

using Edits = std::vector<std::pair<std::string, std::string>>;

Report grade_edited(const std::string& lab, std::string source, const Edits& edits,
                    const std::string& trace = "") {
  for (const auto& [from, to] : edits) source = replace_once(source, from, to);
  return explained(open_lab(lab), prebuilt(source, {"-shared", "-O0", "-g"}), trace);
}

Report grade_example(const Edits& edits) {
  return grade_edited("block-info", source_file("examples/block_info.c"), edits);
}

Report grade_starter(const std::string& lab, const Edits& edits, const std::string& trace) {
  return grade_edited(lab, kit::plugin_starter_files(open_lab(lab), kit::PluginLanguage::c).at("plugin.c"),
                      edits, trace);
}

void expect_told(const Report& report, const std::string& rule) {
  EXPECT_EQ(first_failure(report).diagnosis, "wrong_dump_form") << formats::to_text(report, false);
  EXPECT_THAT(first_failure(report).message, HasSubstr(rule));
  EXPECT_THAT(report.suspects, testing::IsEmpty());
}

constexpr const char* kExtent = "out->extent(WORD, end_marker);";
constexpr const char* kListName = "out->list(\"free list\");";
constexpr const char* kDumpedBlock = "out->block(offset_of(b), size_of(b),";

TEST(DumpForm, EachSensibleReadingEarnsFullMarks) {
  for (const Edits& edits : std::vector<Edits>{
           {},
           {{kListName, "out->list(\"free\");"}},
           {{kListName, ""}},
           {{kExtent, ""}},
           {{kExtent, "out->extent(0, end_marker + WORD);"}},
           {{"? HEAPGRADE_LINK_NONE", "? 0"}},
           {{"? HEAPGRADE_LINK_NONE", "? offset_of(NULL)"}},
           {{"size_of(at(following(b), -WORD))", "(int64_t)at(following(b), -WORD)->header"}},
           {{"fits && !(b->header & USED);", "fits;"}},
           {{kListName, std::string(kListName) + "out->counter(\"mine\", 7);"}},
           {{kDumpedBlock, "out->block((intptr_t)b, size_of(b),"},
            {"out->node(offset_of(b), back_link)", "out->node((intptr_t)b, (intptr_t)b->previous)"}}}) {
    const Report report = grade_example(edits);
    EXPECT_EQ(report.score, 100) << testing::PrintToString(edits) << formats::to_text(report, false);
  }
}

TEST(DumpForm, AnotherFormIsToldTheRuleAndBlamesNoLine) {
  for (const auto& [edits, rule] : std::vector<std::pair<Edits, std::string>>{
           {{{kDumpedBlock, "out->block(offset_of(b) + WORD, size_of(b),"}},
            "that of its header, not of its payload"},
           {{{kDumpedBlock, "out->block(offset_of(b), (int64_t)b->header,"}}, "leaves out the low bits"},
           {{{kDumpedBlock, "out->block(offset_of(b), size_of(b) ? size_of(b) - WORD : 0,"}},
            "includes its header"},
           {{{kDumpedBlock, "size_of(b) || !out->block(offset_of(b), size_of(b),"}}, "no end marker"},
           {{{kDumpedBlock, "(!size_of(b) || !(b->header & USED)) && !out->block(offset_of(b), size_of(b),"},
             {"if (!(!size_of(b) ||", "if ((!size_of(b) ||"}},
            "leaves out the blocks that are in use"},
           {{{"fits && !(b->header & USED);", "0;"}}, "Set HEAPGRADE_HAS_FOOTER"},
           {{{"HEAPGRADE_HAS_PRECEDING_BIT |", ""}}, "Set HEAPGRADE_HAS_PRECEDING_BIT"},
           {{{"out->node(offset_of(b), back_link)", "out->node(offset_of(b), HEAPGRADE_LINK_ABSENT)"}},
            "doubly linked"},
           {{{"out->node(offset_of(b),", "out->node(offset_of(b) + WORD,"}},
            "member of a list goes by the offset"},
           {{{kListName, "return;"}}, "no free list"},
           {{{kListName, std::string(kListName) + kListName}}, "It has 2 lists, but this heap has 1"},
           {{{kExtent, "return;"}}, "It has no blocks"}})
    expect_told(grade_example(edits), rule);
}

TEST(DumpForm, ABugInTheAllocatorIsNamedAsItIsInTheReferencesForm) {
  const Edits bug{{"#ifndef BUG", "#if 0"}};
  Edits in_another_form = bug;
  in_another_form.insert(in_another_form.end(),
                         {{kExtent, "out->extent(0, end_marker + WORD);"}, {kListName, ""}});
  const Report report = grade_example(bug);
  EXPECT_EQ(first_failure(report).diagnosis, "missed_right_merge");
  EXPECT_EQ(first_suspect(report).function, "merge");
  EXPECT_EQ(formats::to_text(grade_example(in_another_form), false), formats::to_text(report, false));
  EXPECT_EQ(first_failure(grade_example({{"b->previous = NULL;", ""}})).diagnosis, "broken_back_link");
}

TEST(DumpForm, ACrashInTheDumpFunctionSaysSo) {
  EXPECT_THAT(first_failure(grade_example({{kExtent, "*(volatile int*)8 = 0;"}})).message,
              HasSubstr("This was in your plugin's dump function."));
}

TEST(DumpForm, CellsCountersAndUnitsAreCheckedInTheLabsThatHaveThem) {
  const std::string dumped_block = "out->block(block, size_of(block),";
  expect_told(grade_starter("boundary-tags", {{"out->cells(", "if (0) out->cells("}}, "a 18\n"),
              "out->cells");
  expect_told(
      grade_starter("boundary-tags", {{dumped_block, "out->block(4 * block, 4 * size_of(block),"}}, "a 18\n"),
      "count cells, not bytes");
  expect_told(grade_starter("explicit-list", {{"out->counter(\"zeroed\", 0);", "(void)out;"}},
                            "# set new_space=junk\na 0 32736\n"),
              "must report the counter \"zeroed\"");
  expect_told(
      grade_starter("segregated-lists", {{"out->counter(\"error 2\", 0);", ""}}, "1 1 10000\n0 0 0\n"),
      "must report the counter \"error 2\"");
  expect_told(
      grade_starter("binned-heap", {{"list < list_count; list++) dump_list", "list < 3; list++) dump_list"}},
                    "a 0 65528\n"),
      "It has 3 lists, but this heap has 9");
}

TEST(DumpForm, BinsThatAreNamedByTheirSizesMayBeLeftOutWhenEmpty) {
  const Edits only_large{
      {"int list = 0; list < list_count; list++) dump_list", "int list = 8; list < 9; list++) dump_list"}};
  const Report report = grade_starter("binned-heap", only_large, "a 0 65528\nf 0\n");
  EXPECT_EQ(report.traces.at(0).verdict, Verdict::pass) << formats::to_text(report, false);
}

}  // namespace
}  // namespace heapgrade::test
