// Both sides of the limits in docs/administrators/limits.md past which something is left out, and nothing
// fails.
#include <fmt/core.h>

#include "grader/core/submission/links.hpp"
#include "grader/core/submission/submission.hpp"
#include "grader/explain/viewer/view.hpp"
#include "server/web/pages/marked_source.hpp"
#include "server/web/parts/preview.hpp"
#include "tests/support/explained.hpp"
#include "tests/support/staff_test.hpp"

namespace heapgrade::test {
namespace {

std::string small_requests(size_t count) {
  std::string trace;
  for (size_t id = 0; id < count; ++id) trace += fmt::format("a {} 8\n", id);
  return trace;
}

// The viewer's steps, of which the first is mm_init.
Json steps_in_detail(const FileSet& upload, const std::string& text) {
  const Lab lab = open_lab("malloc-64");
  const std::vector traces{read_trace(lab, "t", text)};
  Cache cache;
  const auto views =
      explain::view_heaps(lab, traces, upload, grade_on(lab, upload, traces), {"t"}, {cache, 1});
  return Json::parse(views.at(0)).at("detail").at("steps");
}

TEST(LeftOut, LinksPastTheTwentieth) {
  const auto named = [](size_t links) {
    FileSet upload{{"mm.c", "int x;"}};
    while (links-- > 0) upload[fmt::format("{}.h", links)] = link_content("absent");
    return open_submission({.sources = {"mm.c"}}, upload).passed_over.size();
  };
  EXPECT_EQ(named(20), 20);
  EXPECT_EQ(named(21), 20);
}

TEST(LeftOut, TheCheckOfLibcsLargeAndLateBlocks) {
  const Scratch folder;
  folder.write("lab.toml",
               "format = 2\nname = 'x'\nbase = 'malloc-64'\nlimits.libc = '16 MiB'\nsettings.libc.value = "
               "'checked'\n");
  const Lab lab = open_lab(folder.path());
  // It writes one byte past the end of a block, after taking some others.
  const auto verdict = [&](size_t before, size_t bytes) {
    const std::string code = fmt::format(R"(#include <stdlib.h>
      int mm_init(void) {{
        volatile char* volatile block;
        for (int i = 0; i < {0}; i++) block = malloc(8);
        block = malloc({1});
        block[{1}] = 0;
        return 0;
      }})",
                                         before, bytes);
    return grade_one(lab, bump_with("INIT", code), "a 0 8\n").verdict;
  };
  EXPECT_EQ(verdict(0, 4 << 20), Verdict::crash);
  EXPECT_EQ(verdict(0, (4 << 20) + 1), Verdict::pass);
  EXPECT_EQ(verdict(16'000, 1), Verdict::crash);
  EXPECT_EQ(verdict(16'400, 1), Verdict::pass);
}

TEST(LeftOut, TheViewersLaterOperations) {
  EXPECT_EQ(steps_in_detail(faulty("pass"), small_requests(60)).size(), 1 + 60);
  EXPECT_EQ(steps_in_detail(faulty("pass"), small_requests(61)).size(), 1 + 60);
  const FileSet fails = bump_with("FREE", "void mm_free(void* p) { *(volatile int*)8 = 0; }");
  EXPECT_EQ(steps_in_detail(fails, small_requests(199) + "f 0\n").size(), 1 + 200);
  EXPECT_EQ(steps_in_detail(fails, small_requests(200) + "f 0\n").size(), 1 + 60);
}

TEST(LeftOut, TheViewersEarlierStores) {
  const auto shown = [](int stores) {
    const std::string code = fmt::format(
        "void mm_free(void* p) {{ for (int i = 0; i < {}; i++) ((volatile long*)p)[2 * i] = i; }}", stores);
    return steps_in_detail(bump_with("FREE", code), "a 0 4000\nf 0\n").at(2).at("stores").size();
  };
  EXPECT_EQ(shown(150), 150);
  EXPECT_EQ(shown(151), 150);
}

TEST(LeftOut, WhatAdviceIsDrawnFromInALongTrace) {
  const auto is_studied = [](size_t ops) {
    const Lab lab = open_lab("malloc-64");
    const Report report = explained(lab, faulty("pass"), small_requests(ops));
    EXPECT_EQ(report.traces.at(0).verdict, Verdict::pass);
    return report.traces.at(0).space.has_value();
  };
  EXPECT_TRUE(is_studied(500'000));
  EXPECT_FALSE(is_studied(500'001));
}

TEST(LeftOut, TheEndsOfLongFilesAndLinesOnTheMarkingPage) {
  const auto shown = [](const std::string& text) {
    return web::marked_source({{"mm.c", text}}, {}, {}).at(0);
  };
  EXPECT_FALSE(shown(std::string(5000, '\n')).is_cut);
  EXPECT_TRUE(shown(std::string(5001, '\n')).is_cut);
  for (const size_t bytes : {500, 501})
    EXPECT_EQ(shown(std::string(bytes, 'x')).lines.at(0).code.size(), 500);
}

TEST(LeftOut, APlansRowsPastTheThousandth) {
  for (const size_t rows : {1000, 1001}) {
    const web::PlanModel model = web::plan_model(
        {.edits = std::vector<course::EditView>(rows), .moves = std::vector<course::GradeMove>(rows)}, {});
    EXPECT_EQ(model.edits.size(), 1000);
    EXPECT_EQ(model.moves.size(), 1000);
    EXPECT_EQ(model.edit_count, rows);
    EXPECT_EQ(model.is_cut, rows > 1000);
  }
}

class LeftOutOfACourse : public StaffTest {};
IN_BOTH_DATABASES(LeftOutOfACourse);

TEST_P(LeftOutOfACourse, ConflictsPastTheTenth) {
  const auto message = [&](int count) {
    const course::ChangeOptions change_options{.as_of = course::last_change(course)};
    return refusal([&] {
      change(
          [&](course::Plan& plan) {
            while (count-- > 0) plan.conflict(fmt::format("clash {}.", count));
          },
          change_options);
    });
  };
  EXPECT_THAT(message(10), testing::AllOf(HasSubstr("clash 0."), Not(HasSubstr("more like"))));
  EXPECT_THAT(message(11), testing::AllOf(Not(HasSubstr("clash 0.")), HasSubstr("1 more like")));
}

TEST_P(LeftOutOfACourse, FilesHeldForOverAnHour) {
  const course::Caller caller = enrol("s1");
  const operations::Client client(course, caller, "", "");
  const std::string ticket = client.hold_files("action", {{"file", "a.csv", "x"}});
  const auto held_after = [&](int minutes) {
    course.database().write([&](store::Connection& connection) {
      connection.run_script(fmt::format("UPDATE held_files SET made_at = made_at - {}", minutes * 60'000));
    });
    client.hold_files("action", {{"file", "b.csv", "y"}});  // which clears the old ones away
    operations::Input input;
    client.add_held_files("action", ticket, input);
    return input.files.size();
  };
  EXPECT_EQ(held_after(58), 1);
  EXPECT_EQ(held_after(3), 0);
}

}  // namespace
}  // namespace heapgrade::test
