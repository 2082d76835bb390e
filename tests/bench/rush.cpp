// A deadline rush against one server on loopback, and the queue's own speed.
// docs/developers/evidence.md has the method.
#include <fmt/core.h>

#include "grader/base/parallel.hpp"
#include "grader/core/lab/open.hpp"
#include "server/course/model/installation.hpp"
#include "server/course/people/user_edits.hpp"
#include "server/course/submissions/intake.hpp"
#include "tests/support/changing.hpp"
#include "tests/support/client.hpp"
#include "tests/support/served.hpp"

namespace heapgrade::test {
namespace {

using namespace std::chrono_literals;
using Steady = std::chrono::steady_clock;

constexpr size_t kStudents = 5000;
constexpr size_t kClients = 1000;  // threads, each of which plays one student after another
constexpr std::chrono::milliseconds kRush = 10s;

// On a new connection, as curl would. Returns the response, and adds its time in milliseconds.
std::string timed_exchange(const std::string& url, const std::string& line, const std::string& token,
                           const std::string& body, double& taken) {
  const auto started = Steady::now();
  std::string response = exchange(url, line, token, body);
  taken = std::chrono::duration<double, std::milli>(Steady::now() - started).count();
  if (!response.starts_with("HTTP/1.1 20")) throw std::runtime_error(response);
  return response;
}

std::string percentiles(std::vector<double> times) {
  std::ranges::sort(times);
  return fmt::format("median {:.1f} ms, p99 {:.1f} ms", times[times.size() / 2],
                     times[times.size() * 99 / 100]);
}

void rush(course::Course& course, const Command& where) {
  std::vector<std::string> tokens;
  course::make_change(course, {"bench"}, {}, [&](course::Plan& plan) {
    for (size_t i = 0; i < kStudents; ++i)
      tokens.push_back(course::issue_token(course, "bench",
                                           course::add_user(plan, {.name = std::to_string(i)}),
                                           course::TokenKind::full)
                           .secret);
  });
  const Process server(heapgrade_command({"serve", "--listen", "127.0.0.1:0", where[0], where[1]}));
  const std::string url = url_of(server);
  const std::string source = source_file("allocators/malloc-32/reference/mm.c");

  std::vector<double> uploads(kStudents);
  std::vector<double> reads(kStudents);
  const auto start = Steady::now() + 500ms;
  for_each_index(kStudents, kClients, [&](size_t i) {
    const auto own_start = start + kRush * i / kStudents;
    std::this_thread::sleep_until(own_start);
    const std::string response = timed_exchange(url, "POST /api/v1/assignments/lab/submissions?wait=0",
                                                tokens[i], fmt::format("{}// {}\n", source, i), uploads[i]);
    const std::string id = Json::parse(response.substr(response.find('{')))["id"];
    std::this_thread::sleep_until(own_start + 1s);
    timed_exchange(url, "GET /api/v1/submissions/" + id, tokens[i], "", reads[i]);
  });

  fmt::print("  the last was answered after {:.1f} s\n",
             std::chrono::duration<double>(Steady::now() - start).count());
  const auto stored = course::to_receipts(
      course.database().read("receipts_page", {course.assignments()[0].id, INT64_MAX, false, INT64_MAX}));
  fmt::print(
      "  stored {} of {}; graded meanwhile {}\n  acknowledgements: {}\n  status reads: {}\n  the server's "
      "peak memory: {} MiB\n",
      stored.size(), kStudents, std::ranges::count(stored, Status::graded, &course::Receipt::status),
      percentiles(uploads), percentiles(reads), footprint_of(server).peak_kib / 1024);
}

// Each job is claimed, and finished with a stored result, as a worker would.
void empty_jobs(course::Course& course) {
  const course::Assignment assignment = course.assignments()[0];
  std::atomic<int> done = 0;
  const auto started = Steady::now();
  for_each_index(2, 2, [&](size_t) {
    while (const auto job = store::claim_job(course.database(), {assignment.toolchain}, store::time_now()))
      done += store::finish_job(course.database(), *job,
                                [&](store::Connection& connection) {
                                  course::record_result(connection, *job, {job->submission}, {}, assignment);
                                })
                  ? 1
                  : 0;
  });
  fmt::print("  the queue alone: {:.0f} jobs a second, over {}\n",
             done / std::chrono::duration<double>(Steady::now() - started).count(), done.load());
}

void measure(const store::Location& location, const Command& where) {
  course::Installation::create(location);
  course::Installation installation(location);
  course::Course& course = installation.first();
  add_assignment_to(course, "lab", "malloc-64", {{"due", "2037-01-01"}, {"max_submissions", "50"}});
  rush(course, where);
  empty_jobs(course);
}

}  // namespace
}  // namespace heapgrade::test

int main() try {
  using namespace heapgrade;
  const test::Scratch folder;
  fmt::print("SQLite\n");
  test::measure(store::Location::in_folder(folder.path()), {"--data", folder.path()});
  const test::PostgresServer postgres;
  fmt::print("PostgreSQL, on the same machine\n");
  test::measure({{}, postgres.url()}, {"--database", postgres.url()});
} catch (const std::exception& error) {
  std::fputs(error.what(), stderr);
  return 1;
}
