// Random staff operations: what happens equals the plan, and undoing them restores every grade.
#include <fmt/core.h>

#include <random>

#include "tests/support/staff_test.hpp"

namespace heapgrade::test {
namespace {

class RandomChanges : public StaffTest {
 protected:
  struct Step {
    std::string operation;
    operations::Fields fields;
    std::string file;
  };
  using Totals = std::map<std::pair<std::string, std::string>, double>;

  void SetUp() override {
    set_course({{"grace_days", "1"}});
    for (const char* name : {"lab", "later"})
      add(name, {{"due", name[2] == 'b' ? "2026-02-01" : "2026-02-03"},
                 {"late_penalty", "10"},
                 {"manual", "style=10"},
                 {"team_size", "3"}});
    for (int i = 0; i < kStudents; ++i) {
      const course::Caller student = enrol(fmt::format("s{}", i));
      for (int sent = 0; sent < i % 4; ++sent) {
        const std::string name = any({"lab", "later"});
        submissions.push_back(
            {scored(student, below(101), fmt::format("2026-02-0{} 12:00", 1 + below(6)), name), name,
             student.user.name});
      }
    }
    for (const char* name : {"lab", "later"})
      run("criteria.set", {{"assignment", name}, {"item", "style"}, {"points", "-3"}, {"text", "Untidy"}});
  }

  int below(int limit) { return static_cast<int>(random() % static_cast<unsigned>(limit)); }
  std::string number(int limit) { return std::to_string(below(limit)); }
  std::string any(const std::vector<std::string>& words) { return words[random() % words.size()]; }
  std::string student() { return "s" + number(kStudents); }

  Step random_step() {
    const auto& [id, its_assignment, sender] = submissions[random() % submissions.size()];
    const operations::Fields::value_type in{"assignment", any({"lab", "later"})};
    const operations::Fields::value_type who{"user", student()};
    const std::string criterion = run("criteria.list", {in})["items"][0]["id"];
    const std::vector<Step> steps{
        {"marks.set",
         {in, who, {"item", any({"style", "adjustment"})}, {"points", any({"none", "2", "7.5"})}}},
        {"marks.set", {in}, fmt::format("login,style\n{},{}\n{},4\n", student(), below(11), student())},
        {"extensions.set", {in, who, {"user", student()}, {"days", number(4)}}},
        {"teams.set",
         {in,
          who,
          {"user", student()},
          {"team", any({"red", "blue", "none"})},
          {"separate_work", any({"yes", "no"})}}},
        {"teams.set", {in, who, {"team", any({"red", "blue", "none"})}}},
        {"assignments.set", {in, {"due", fmt::format("2026-02-0{}", 1 + below(5))}}},
        {"assignments.set", {in, {"late_penalty", number(40)}, {"counts", any({"best", "latest"})}}},
        {"assignments.set",
         {in,
          {"auto_points", any({"50", "none"})},
          {"manual", any({"style=10", "style=10, report=5"})},
          {"slack_minutes", any({"0", "800"})}}},
        {"course.set", {{"grace_days", number(4)}}},
        {"course.set",
         {{"time_zone", any({"Pacific/Auckland", "America/Los_Angeles"})},
          {"deadlines", any({"clock", "instant"})}}},
        {"users.set", {who, {"active", any({"yes", "yes", "no"})}, {"extra_grace_days", number(3)}}},
        {"users.set", {who, {"role", any({"student", "student", "ta"})}}},
        {"users.merge", {who, {"into", student()}}},
        {"roster.import",
         {},
         fmt::format("login,status\n{},{}\nnew{},Enrolled\n", student(), any({"Enrolled", "Dropped"}),
                     below(5))},
        {"submissions.exclude", {{"id", id}, {"remove", any({"yes", "no"})}}},
        {"grades.choose",
         {{"assignment", its_assignment}, {"user", sender}, {"submission", any({id, "none"})}}},
        {"grades.excuse", {in, who, {"remove", any({"yes", "no"})}}},
        {"criteria.give", {in, who, {"criterion", criterion}, {"remove", any({"yes", "no", "no"})}}},
        {"criteria.set", {in, {"criterion", criterion}, {"points", "-" + number(12)}}},
    };
    return steps[random() % steps.size()];
  }

  // From the list that is exported, and not from what a plan watches.
  Totals totals() {
    Totals all;
    for (const char* name : {"lab", "later"}) {
      const Json grades = run("grades.list", {{"assignment", name}});
      for (const Json& each : grades["items"]) {
        if (each.contains("total")) all[{name, each["user"]}] = each["total"];
      }
    }
    return all;
  }

  static Totals after_moves(Totals all, const Json& moves) {
    for (const Json& move : moves) {
      const Totals::key_type key{move["assignment"], move["user"]};
      EXPECT_EQ(move.value("before", -1.0), all.contains(key) ? all[key] : -1) << move;
      all.erase(key);
      if (move.contains("after")) all[key] = move["after"];
    }
    return all;
  }

  static constexpr int kStudents = 14;
  std::mt19937 random{GetParam() == "sqlite" ? 1U : 2U};
  std::vector<std::array<std::string, 3>> submissions;
};
IN_BOTH_DATABASES(RandomChanges);

TEST_P(RandomChanges, HappenAsPlannedAndAreUndoneWhole) {
  size_t moves = 0;
  for (int round = 0; round < 6; ++round) {
    std::vector<std::pair<Json, Totals>> history;
    for (int i = 0; i < 30; ++i) {
      Step step = random_step();
      SCOPED_TRACE(step.operation + " " + Json(step.fields).dump() + step.file);
      const Totals before = totals();
      operations::Fields trial = step.fields;
      trial.emplace("dry_run", "yes");
      Json plan;
      const std::string why = refusal([&] { plan = run(step.operation, trial, step.file)["plan"]; });
      ASSERT_EQ(totals(), before) << why;
      if (plan.is_null() || plan["edits"].empty()) continue;

      const Json done = run(step.operation, step.fields, step.file);
      EXPECT_EQ(done["plan"]["edits"], plan["edits"]);
      ASSERT_EQ(totals(), after_moves(before, plan["moves"]));
      moves += plan["moves"].size();
      history.emplace_back(done, before);
    }
    for (; !history.empty(); history.pop_back()) {
      const Totals before = totals();
      ASSERT_EQ(after_moves(before, undo(history.back().first)["plan"]["moves"]), history.back().second);
      ASSERT_EQ(totals(), history.back().second);
    }
  }
  EXPECT_GT(moves, 100);
}

}  // namespace
}  // namespace heapgrade::test
