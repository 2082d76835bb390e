// Times the grades of a very large class. docs/developers/evidence.md has the method.
#include <fmt/core.h>

#include "server/course/model/installation.hpp"
#include "server/course/people/tokens.hpp"
#include "server/course/people/user_edits.hpp"
#include "tests/bench/timing.hpp"
#include "tests/support/changing.hpp"
#include "tests/support/client.hpp"
#include "tests/support/served.hpp"

namespace heapgrade::test {
namespace {

constexpr int64_t kStudents = 5000;
constexpr int64_t kEach = 20;

// A fifth of the submissions are late, and each has a report of the usual size. Returns an instructor's
// session.
std::string fill(course::Course& course) {
  add_assignment_to(course, "lab", "boundary-tags",
                    {{"due", "2026-02-16"}, {"late_penalty", "10"}, {"manual", "style=10"}});
  const course::Assignment lab = course.assignments().at(0);
  const store::Time first = lab.calendar().parse("2026-02-01 12:00");
  const std::string report(4000, ' ');
  std::vector<course::User> students;
  course::make_change(course, {"bench"}, {}, [&](course::Plan& plan) {
    for (int64_t i = 0; i < kStudents; ++i)
      students.push_back(
          course::add_user(plan, {.name = fmt::format("s{}", i), .full_name = fmt::format("Student {}", i)}));
  });
  course.database().write([&](store::Connection& connection) {
    for (int64_t i = 0; i < kStudents * kEach; ++i) {
      const int64_t user = students.at(static_cast<size_t>(i * 7919 % kStudents)).id;
      const store::Time sent = first + std::chrono::days(i / kStudents);
      const std::string none;
      const int64_t id = connection
                             .run("add_submission", {fmt::format("{:024}", i), lab.id, user, sent, none, none,
                                                     none, 0, 0, none})
                             .at(0)
                             .integer("id");
      connection.run("add_result", {id, 0, sent, std::string("graded"), i * 37 % 10'001, 0, 10'000,
                                    std::string("wrong_fit"), 0, report, none, lab.lab_edition()});
      if (i < kStudents) connection.run("set_mark", {lab.id, user, std::string("style"), 500, none});
    }
  });
  return course::start_session(
             course.database(),
             {{add_user_to(course, {.name = "lecturer", .role = course::Role::instructor})}})
      .value_or("");
}

void measure(const char* title, const store::Location& location, const Command& where) {
  course::Installation::create(location);
  course::Installation installation(location);
  const std::string session = fill(installation.first());
  if (!location.url.empty()) store::Database::connect_unchanged(location)->run_script("VACUUM ANALYZE");
  const Process server(
      heapgrade_command({"serve", "--listen", "127.0.0.1:0", "--workers", "0", where[0], where[1]}));
  fmt::print("{}\n", title);
  for (const char* path : {"/api/v1/assignments/lab/grades", "/staff/assignments/lab?sort=-total",
                           "/staff/gradebook", "/api/v1/assignments/lab/grades?format=csv"}) {
    std::vector<double> times(9);
    for (double& time : times)
      time = std::stod(succeed({"curl", "-sf", "--noproxy", "*", "-o", "/dev/null", "-w", "%{time_total}",
                                "-b", "heapgrade_session=" + session, url_of(server) + path})
                           .out);
    fmt::print("  {:4.0f} ms  {}\n", 1000 * median(times), path);
  }
  std::vector<double> times(5);
  for (double& time : times) time = time_of(heapgrade_command({"grades", "list", "lab", where[0], where[1]}));
  fmt::print("  {:4.0f} ms  heapgrade grades list\n  the server's peak memory: {} MiB\n",
             1000 * median(times), footprint_of(server).peak_kib / 1024);
}

}  // namespace
}  // namespace heapgrade::test

int main() {
  using namespace heapgrade;
  try {
    const test::Scratch folder;
    test::measure("SQLite", store::Location::in_folder(folder.path()), {"--data", folder.path()});
    const test::PostgresServer postgres;
    test::measure("PostgreSQL, on the same machine", {{}, postgres.url()}, {"--database", postgres.url()});
  } catch (const std::exception& error) {
    std::fputs(error.what(), stderr);
    return 1;
  }
}
