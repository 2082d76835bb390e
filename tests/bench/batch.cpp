// Grades a Canvas download of 200 students, and holds its rate against the ideal. docs/developers/evidence.md
// has the method.
#include <fmt/core.h>

#include "grader/base/parallel.hpp"
#include "grader/core/report/json.hpp"
#include "grader/core/submission/archive.hpp"
#include "tests/support/served.hpp"

namespace heapgrade::test {
namespace {

constexpr size_t kStudents = 200;

// Student n sends source n modulo their number, with a comment that makes it theirs alone.
std::pair<double, std::map<size_t, Json>> grade_class_of(size_t students, unsigned jobs,
                                                         const Command& sources, const Command& options) {
  const Scratch scratch;
  FileSet files;
  for (size_t n = 0; n < students; ++n)
    files[fmt::format("student_{0}_{0}_mm.c", n)] =
        fmt::format("{}\n// {}\n", read_file(sources[n % sources.size()], 1 << 20), n);
  Command command{"batch",
                  "malloc-32",
                  scratch.write("class.zip", write_archive(files, ArchiveKind::zip)),
                  "--format",
                  "json",
                  "--jobs",
                  std::to_string(jobs)};
  command.insert(command.end(), options.begin(), options.end());
  const auto started = std::chrono::steady_clock::now();
  const Finished batch = heapgrade(command);
  const std::chrono::duration<double> taken = std::chrono::steady_clock::now() - started;
  if (batch.status != 0) throw std::runtime_error(batch.err);
  std::map<size_t, Json> reports;
  const Json results = Json::parse(batch.out);
  for (const Json& each : results["submissions"])
    reports[std::stoul(each["student"].get<std::string>().substr(8))] = each["report"];
  return {taken.count(), reports};
}

int measure(const Command& arguments) {
  Command sources;
  Command options;
  for (const std::string& file : arguments) {
    if (!file.ends_with(".c")) options.emplace_back("--trace");
    (file.ends_with(".c") ? sources : options).push_back(file);
  }
  if (sources.empty() || kStudents % sources.size() != 0)
    throw std::runtime_error(
        "Usage: bench-batch FILE...\nName 10, 20, 25 or 50 allocators (.c), and any traces.\n");
  const auto [alone, expected] = grade_class_of(sources.size(), 1, sources, options);
  const auto [together, reports] = grade_class_of(kStudents, core_count(), sources, options);
  size_t right = 0;
  size_t broken = 0;
  for (const auto& [n, report] : reports) {
    const Json& same = expected.at(n % sources.size());
    right += report["status"] == same["status"] && report["score"] == same["score"] ? 1 : 0;
    broken += report_from_json(report.dump()).passed() ? 0 : 1;
  }
  const double ideal = alone / static_cast<double>(sources.size()) * kStudents / core_count();
  fmt::print(
      "{} students, {} of them broken, {} with their own source's score\n{:.1f} s, against an ideal of "
      "{:.1f} s: {:.0f}% of the ideal rate\n",
      reports.size(), broken, right, together, ideal, 100 * ideal / together);
  return right == kStudents ? 0 : 1;
}

}  // namespace
}  // namespace heapgrade::test

int main(int argc, char** argv) try {
  return heapgrade::test::measure({argv + 1, argv + argc});
} catch (const std::exception& error) {
  std::fputs(error.what(), stderr);
  return 2;
}
