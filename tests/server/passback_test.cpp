// Grades on their way to an LMS.
#include <fmt/core.h>

#include <csignal>

#include "tests/support/lms_test.hpp"

namespace heapgrade::test {
namespace {

class Passbacks : public WithLms {
 protected:
  Json state_of(const std::string& name) const {
    const Json all = curl(lecturer, "/api/v1/assignments/lab/lms-grades").json()["items"];
    const auto found =
        std::find_if(all.begin(), all.end(), [&](const Json& each) { return each["user"] == name; });
    return found == all.end() ? Json::object() : *found;
  }
  bool reaches(const std::string& name, const std::string& text) const {
    return eventually([&] { return state_of(name).dump().find(text) != std::string::npos; });
  }
  bool lms_gets(const std::string& id, double points) const {
    return eventually([&] { return lms_state()["scores"][id]["scoreGiven"] == points; });
  }
};

class ManyPassbacks : public Passbacks, public testing::WithParamInterface<std::string> {
 protected:
  void SetUp() override {
    if (GetParam() == "postgres") where = {"--database", postgres.emplace().url()};
    Passbacks::SetUp();
  }
  std::optional<PostgresServer> postgres;
};
INSTANTIATE_TEST_SUITE_P(In, ManyPassbacks, testing::Values("sqlite", "postgres"),
                         [](const auto& each) { return each.param; });

TEST_P(ManyPassbacks, AllArriveThroughAnOutageThrottlingAndACrashAndTheLastValueStands) {
  constexpr int kStudents = 500;
  tell_lms({{"members", learners(kStudents)}});
  connect();
  const auto mark_all = [&](int bonus) {
    std::string sheet = "user,style\n";
    for (int i = 1; i <= kStudents; ++i) sheet += fmt::format("s{},{}\n", i, i + bonus);
    must({"mark", "lab", "--file", scratch.write("marks.csv", sheet)});
  };
  tell_lms({{"trouble", "down"}});
  mark_all(0);
  for (const auto& [trouble, cause] : {std::pair("down", "503: down for maintenance"),
                                       {"429", "429: slow down"},
                                       {"403", "403: Rate Limit"}}) {
    tell_lms({{"trouble", trouble}});
    EXPECT_TRUE(reaches("s10", cause));
    EXPECT_EQ(state_of("s10")["state"], "waiting");
  }
  EXPECT_LT(lms_state()["requests"], 40) << "it must not try each student while the LMS is away";

  tell_lms({{"trouble", ""}, {"stop_after", 200}});
  ASSERT_TRUE(eventually([&] { return lms_state()["stop_after"] == 0; }));
  server->signal(SIGKILL);
  server->wait();
  mark_all(7);
  tell_lms({{"stop_after", -1}});
  serve();
  EXPECT_TRUE(eventually([&] {
    const Json all = listed({"lms", "grades", "lab"});
    return std::ranges::count_if(all, [](const Json& each) { return each["state"] == "sent"; }) == kStudents;
  }));
  Json scores = lms_state()["scores"];
  for (int i = 1; i <= kStudents; ++i) ASSERT_EQ(scores[std::to_string(i)]["scoreGiven"], i + 7);
}

TEST_F(Passbacks, AValueThatMayHaveArrivedIsCorrectedEvenBackToTheOneBefore) {
  connect();
  must({"mark", "lab", "s1", "style", "5"});
  ASSERT_TRUE(reaches("s1", R"("sent")"));
  tell_lms({{"stop_after", 1}});
  must({"mark", "lab", "s1", "style", "9"});
  ASSERT_TRUE(lms_gets("1", 9));
  server->signal(SIGKILL);
  server->wait();
  must({"mark", "lab", "s1", "style", "5"});
  tell_lms({{"stop_after", -1}});
  serve();
  EXPECT_TRUE(lms_gets("1", 5));
}

TEST_F(Passbacks, NothingGoesBeforeItsReleaseAndRegradesAndMarksFollow) {
  must({"assignment", "set", "lab", "--due", "2020-01-01", "--release", "due", "--set", "policy=best-fit"});
  connect();
  must({"extension", "set", "lab", "s1", "--due", "2037-01-01"});
  must({"submission", "add", "lab", "s1",
        scratch.write("stgalloc.c", source_file("tests/labs/boundary-tags/best_fit.c"))});
  drain();
  must({"mark", "lab", "s2", "style", "3"});
  ASSERT_TRUE(lms_gets("2", 3));
  EXPECT_EQ(state_of("s1")["state"], "not_released");
  EXPECT_FALSE(lms_state()["scores"].contains("1"));

  must({"assignment", "set", "lab", "--release", "immediately"});
  ASSERT_TRUE(lms_gets("1", 100));
  EXPECT_EQ(lms_state()["scores"]["1"]["scoreMaximum"], 1100);
  EXPECT_TRUE(lms_state()["scores"]["1"]["submission"].contains("submittedAt"));
  must({"assignment", "set", "lab", "--set", "policy=first-fit"});
  must({"regrade", "start", "lab"});
  drain();
  const double regraded = Json::parse(must({"grades", "show", "lab", "s1", "--format", "json"}))["total"];
  EXPECT_LT(regraded, 100);
  EXPECT_TRUE(lms_gets("1", regraded));
  must({"mark", "lab", "s2", "adjustment", "-50"});
  EXPECT_TRUE(lms_gets("2", 0));
  must({"grades", "excuse", "lab", "s2"});
  EXPECT_EQ(state_of("s2")["state"], "withdrawn");
}

TEST_F(Passbacks, ARefusalIsShownHoldsUpNobodyElseAndCanBeRetried) {
  add_user("auditor");
  connect();
  tell_lms({{"refused", {"1"}}});
  for (const char* name : {"s1", "s2", "auditor"}) must({"mark", "lab", name, "style", "5"});
  EXPECT_TRUE(lms_gets("2", 5));
  EXPECT_TRUE(reaches("s1", R"("failed")"));
  EXPECT_THAT(must({"lms", "grades", "lab"}),
              testing::AllOf(HasSubstr("may not be a student"), HasSubstr("422: User not found in course")));
  EXPECT_EQ(state_of("auditor")["state"], "not_in_lms");
  tell_lms({{"refused", Json::array()}});
  must({"lms", "retry", "lab"});
  EXPECT_TRUE(lms_gets("1", 5));
}

TEST_F(Passbacks, WorkIsGradedWhileTheLmsIsSilent) {
  connect();
  tell_lms({{"trouble", "silent"}, {"requests", 0}});
  must({"mark", "lab", "s2", "style", "5"});
  ASSERT_TRUE(eventually([&] { return lms_state()["requests"] > 0; }));
  EXPECT_EQ(curl(must({"user", "token", "s1"}), "/api/v1/assignments/lab/submissions",
                 {"-F", "file=@" + good_file()})
                .json()["score"],
            100);
  EXPECT_EQ(state_of("s2")["state"], "waiting");
  server->signal(SIGTERM);
  EXPECT_EQ(server->wait().status, 0);
}

TEST_F(Passbacks, GoOnlyToARegisteredHost) {
  connect();
  const Peer stranger("platform.mjs");
  // Several, so that one is likely to stand before the good column in the queue.
  for (const char* column : {"1", "2", "3", "4", "5"})
    launch({{"user", "1"},
            {"assignment", "lab"},
            {"claims", Json{{"https://purl.imsglobal.org/spec/lti-ags/claim/endpoint",
                             {{"lineitem", stranger.url() + "/column?type_id=" + column}}}}
                           .dump()}});
  must({"mark", "lab", "s1", "style", "5"});
  EXPECT_TRUE(eventually([&] {
    return must({"lms", "grades", "lab"}).find(stranger.url() + ", which is not registered") !=
           std::string::npos;
  }));
  EXPECT_EQ(lms::call_remote({stranger.url() + "/state"}).json["requests"], 0);
  EXPECT_TRUE(lms_gets("1", 5));

  must({"platform", "set", listed({"platform", "list"})[0]["id"], "--host", stranger.url()});
  must({"lms", "retry", "lab"});
  EXPECT_TRUE(eventually([&] { return lms::call_remote({stranger.url() + "/state"}).json["requests"] > 0; }));
}

}  // namespace
}  // namespace heapgrade::test
