// Sends one server 10,000 different submissions, and fails if it holds more afterwards than early on.
#include <fmt/core.h>

#include "grader/base/parallel.hpp"
#include "tests/support/client.hpp"
#include "tests/support/served.hpp"

namespace heapgrade::test {
namespace {

namespace fs = std::filesystem;

constexpr size_t kRounds = 10;
constexpr size_t kEachRound = 1000;
constexpr size_t kMemoryAllowanceKib = 8192;  // SQLite's page caches fill slowly

struct Kind {
  std::string content;
  std::string outcome;
};

std::vector<Kind> kinds(const Scratch& scratch) {
  run({"gcc", "-shared", "-fPIC", "-I", source_path("grader/protocol/abi"),
       source_path("examples/free_list.c"), "-o", scratch.path("plugin.so")});
  const auto source = [](const std::string& name) {
    return replace_once(source_file("tests/faulty/" + name + ".c"), "#include \"bump.h\"",
                        source_file("tests/faulty/bump.h"));
  };
  std::vector<Kind> all(15, {read_file(scratch.path("plugin.so"), 1 << 20), "pass"});
  all.insert(all.end(), {{source("pass"), "pass"},
                         {source("crash"), "fail"},
                         {source("overlap"), "fail"},
                         {source("forbidden_call"), "fail"},
                         {"int mm_init( {\n", "fail"}});
  return all;
}

size_t entries_in(const fs::path& folder) {
  return static_cast<size_t>(std::distance(fs::recursive_directory_iterator(folder), {}));
}

bool soak() {
  const Scratch scratch;
  const std::string data = scratch.path("data");
  fs::permissions(scratch.path(), fs::perms::others_exec, fs::perm_options::add);
  fs::create_directory(scratch.path("tmp"));
  scratch.write("lab/t.rep", "a 0 24\na 1 61\na 2 100\nf 0\nf 1\nf 2\n");
  scratch.write("lab/lab.toml",
                "format = 1\nname = 'soak'\nbase = 'malloc-64'\n[[trace]]\nfile = 't.rep'\n[[part]]\nname = "
                "'all'\npoints = 1\n");
  heapgrade({"init", "--data", data});
  fmt::print("{}", heapgrade({"assignment", "add", "lab", "--lab", scratch.path("lab"), "--data", data}).err);
  const std::string token(
      trim(heapgrade({"user", "add", "student", "--role", "student", "--data", data}).out));
  const Process server({"env", "TMPDIR=" + scratch.path("tmp"), heapgrade_command({}).back(), "serve",
                        "--listen", "127.0.0.1:0", "--data", data});
  const std::string url = url_of(server);
  const std::vector<Kind> all = kinds(scratch);

  fmt::print(
      "submissions  resident KiB  descriptors  threads  children  temporary files  files in the data "
      "folder\n");
  std::vector<std::array<size_t, 6>> rounds;
  for (size_t round = 0; round < kRounds; ++round) {
    for_each_index(kEachRound, 4, [&](size_t i) {
      const Kind& kind = all[i % all.size()];
      const std::string response = exchange(url, "POST /api/v1/assignments/lab/submissions", token,
                                            fmt::format("{}// {} {}\n", kind.content, round, i));
      if (response.find("Heapgrade-Result: " + kind.outcome) == std::string::npos)
        throw std::runtime_error(response);
    });
    std::this_thread::sleep_for(std::chrono::milliseconds(200));
    const Footprint now = footprint_of(server);
    const auto& row =
        rounds.emplace_back(std::array{now.resident_kib, now.descriptors, now.threads, now.children,
                                       entries_in(scratch.path("tmp")), entries_in(data)});
    fmt::print("{:11}  {:12}  {:11}  {:7}  {:8}  {:15}  {:24}\n", (round + 1) * kEachRound, row[0], row[1],
               row[2], row[3], row[4], row[5]);
    std::fflush(stdout);
  }
  // Pools of threads and of database connections grow to their size at first.
  auto allowed = rounds[2];
  allowed[0] += kMemoryAllowanceKib;
  allowed[1] += 4;
  return std::ranges::equal(rounds.back(), allowed, std::less_equal());
}

}  // namespace
}  // namespace heapgrade::test

int main() try { return heapgrade::test::soak() ? 0 : 1; } catch (const std::exception& error) {
  std::fputs(error.what(), stderr);
  return 1;
}
