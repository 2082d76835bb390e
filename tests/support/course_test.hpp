// A course in each kind of database, with no server. Results are entered by hand, so that times can be
// chosen.
#pragma once

#include "grader/core/lab/open.hpp"
#include "server/course/grades/grades.hpp"
#include "server/course/model/installation.hpp"
#include "server/course/model/refusal.hpp"
#include "server/course/submissions/intake.hpp"
#include "tests/support/changing.hpp"
#include "tests/support/served.hpp"

namespace heapgrade::test {

class CourseTest : public testing::TestWithParam<std::string> {
 protected:
  course::Caller enrol(const std::string& name) { return {add_user_to(course, {.name = name})}; }
  void add(const std::string& name, const Settings& settings = {}) {
    add_assignment_to(course, name, "boundary-tags", settings);
  }
  course::Assignment assignment(const std::string& name = "lab") {
    return course.find_assignment(name).value_or(course::Assignment{});
  }
  course::Planned change(const std::function<void(course::Plan&)>& draw_up,
                         const course::ChangeOptions& change_options = {}) {
    return course::make_change(course, {"test"}, change_options, draw_up);
  }
  void set_course(const Settings& settings) {
    change([&](course::Plan& plan) { course::change_course_rules(plan, settings); });
  }
  void set(const Settings& settings, const std::string& name = "lab") {
    change([&](course::Plan& plan) { course::change_assignment_rules(plan, assignment(name), settings); });
  }
  void set_lab(const std::vector<std::string>& overrides) {
    const auto tried = course::try_lab(course, assignment(), {open_lab("boundary-tags", overrides)});
    change([&](course::Plan& plan) {
      course::change_lab(plan, assignment(), tried.value_or(course::TriedLab{}));
    });
  }
  void regrade(bool only_set_aside) {
    change([&](course::Plan& plan) { course::start_regrade(plan, assignment(), {only_set_aside}); });
  }
  store::Time at(const std::string& text) { return course.rules().calendar.parse(text); }

  std::string send(const course::Caller& caller, store::Time when = store::time_now(),
                   const std::string& name = "lab", const std::string& key = "") {
    return course::submit(course, caller, assignment(name), {faulty("dump_mismatch"), when, "", key});
  }
  store::Job claim(store::Time when = store::time_now()) {
    return store::claim_job(course.database(), {assignment().toolchain}, when).value_or(store::Job{});
  }
  course::Receipt receipt_of(const store::Job& job) {
    return course::to_receipts(course.database().read("receipt_by_id", {job.submission})).at(0);
  }
  bool finish(const store::Job& job, const Report& report) {
    const course::Receipt receipt = receipt_of(job);
    return store::finish_job(course.database(), job, [&](store::Connection& connection) {
      course::record_result(connection, job, receipt, report, course.assignment_by_id(receipt.assignment_id));
    });
  }
  std::string scored(const course::Caller& caller, double score, const std::string& when,
                     const std::string& name = "lab") {
    std::string id = send(caller, at(when), name);
    finish(claim(), {.score = score, .max_score = 100});
    return id;
  }
  Report report_of(const course::Caller& caller, const std::string& id) {
    return course::view_report(course.database(), course::find_submission(course, caller, id)).report;
  }

  Scratch folder;
  std::unique_ptr<PostgresServer> postgres =
      GetParam() == "postgres" ? std::make_unique<PostgresServer>() : nullptr;
  store::Location location =
      postgres ? store::Location{{}, postgres->url()} : store::Location::in_folder(folder.path());
  bool created = course::Installation::create(location);
  course::Installation installation{location};
  course::Course& course = installation.first();
};

#define IN_BOTH_DATABASES(suite)                                             \
  INSTANTIATE_TEST_SUITE_P(In, suite, testing::Values("sqlite", "postgres"), \
                           [](const auto& each) { return each.param; })

}  // namespace heapgrade::test
