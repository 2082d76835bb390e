// Times the dump labs against their compile times, and long traces against short ones.
// docs/developers/evidence.md has the method.
#include <fmt/core.h>
#include <sys/resource.h>

#include "grader/core/lab/open.hpp"
#include "tests/bench/timing.hpp"
#include "tests/support/grading.hpp"
#include "tests/support/planted.hpp"

namespace heapgrade::test {
namespace {

double median_time(const Command& command, int rounds) {
  std::vector<double> times(static_cast<size_t>(rounds));
  for (double& time : times) time = time_of(command);
  return median(times);
}

void dump_labs() {
  fmt::print("| lab | compile | grade | difference |\n|---|---|---|---|\n");
  const Scratch scratch;
  for (const std::string& name : kHandoutLabs) {
    const Lab lab = open_lab(name);
    const std::string folder = source_path("allocators/" + name);
    Command compile{"gcc",     "-w",
                    "-shared", "-fPIC",
                    "-I",      folder + "/include",
                    "-I",      source_path("allocators/adapter-kit"),
                    "-o",      scratch.path("out.so")};
    compile.insert(compile.end(), lab.build.flags.begin(), lab.build.flags.end());
    for (const auto& [file, content] : lab.folder("reference")) {
      if (file.ends_with(".c")) compile.push_back(fmt::format("{}/reference/{}", folder, file));
    }
    const Command grade = heapgrade_command({"grade", name, folder + "/reference", "--seed", "bench"});
    succeed(grade);
    std::vector<double> compiles, grades;
    for (int round = 0; round < 15; ++round) {
      compiles.push_back(time_of(compile));
      grades.push_back(time_of(grade));
    }
    fmt::print("| {} | {:.3f} s | {:.3f} s | {:.3f} s |\n", name, median(compiles), median(grades),
               median(grades) - median(compiles));
  }
}

// Ten times the operations keep ten times as many blocks alive, which is the hard case.
void long_traces() {
  fmt::print(
      "\n| operations | live blocks | grade | times the row above | peak memory so far "
      "|\n|---|---|---|---|---|\n");
  const Scratch scratch;
  double previous = 0;
  for (const uint64_t ops : {100'000, 1'000'000, 10'000'000}) {
    succeed(
        heapgrade_command({"trace", "generate", "--ops", std::to_string(ops), "--live",
                           std::to_string(ops / 20), "--max-size", "200", "-o", scratch.path("long.rep")}));
    const Command grade =
        heapgrade_command({"grade", "malloc-driver", source_path("allocators/malloc-32/reference/mm.c"),
                           "--trace", scratch.path("long.rep")});
    succeed(grade);
    const double time = median_time(grade, 3);
    rusage usage{};
    getrusage(RUSAGE_CHILDREN, &usage);
    fmt::print("| {} | {} | {:.2f} s | {} | {} MiB |\n", ops, ops / 20, time,
               previous == 0 ? "" : fmt::format("{:.1f}", time / previous), usage.ru_maxrss / 1024);
    previous = time;
  }
}

}  // namespace
}  // namespace heapgrade::test

int main() try {
  heapgrade::test::dump_labs();
  heapgrade::test::long_traces();
} catch (const std::exception& error) {
  std::fputs(error.what(), stderr);
  return 1;
}
