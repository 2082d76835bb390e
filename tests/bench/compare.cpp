// Times heapgrade against the floor and against any other grader, and holds counted work against native time.
// docs/developers/evidence.md has the method.
#include <fmt/core.h>

#include <cmath>
#include <numeric>

#include "grader/core/report/json.hpp"
#include "tests/bench/timing.hpp"
#include "tests/support/client.hpp"
#include "tests/support/grading.hpp"
#include "tests/support/served.hpp"

namespace heapgrade::test {
namespace {

constexpr int kRounds = 9;
constexpr const char* kUsage =
    "Usage: bench-compare [--lab malloc-32|malloc-64] [--baseline COMMAND] FILE...\n"
    "Each FILE is an allocator (.c) or a trace. COMMAND is run by sh, with the allocator as $1.\n"
    "The lab is malloc-64 by default.\n";

struct Figures {
  double graded, served, floor, baseline, graded_processor, floor_processor, native, work;
};

// An idle server with one assignment, which has just these traces.
class WarmServer {
 public:
  WarmServer(const std::string& lab, const Command& traces) {
    std::string toml = fmt::format("format = 2\nbase = \"{}\"\n", lab);
    for (const std::string& trace : traces) {
      const std::string name = std::filesystem::path(trace).filename();
      folder_.write("lab/" + name, read_file(trace, kMaxTraceBytes));
      toml += fmt::format("[[trace]]\nfile = \"{}\"\n", name);
    }
    folder_.write("lab/lab.toml", toml + kParts);
    staff({"init"});
    staff({"assignment", "add", "lab", "--lab", folder_.path("lab")});
    token_ = trim(staff({"user", "add", "student"}));
    server_.emplace(heapgrade_command({"serve", "--listen", "127.0.0.1:0", "--data", folder_.path("data")}));
    url_ = url_of(*server_);
  }

  // From connecting to having the score. Each upload differs, or the server would know its result.
  double time_upload(const std::string& source) {
    const std::string body = fmt::format("{}\n// {}\n", read_file(source, kMaxTraceBytes), ++uploads_);
    const auto start = std::chrono::steady_clock::now();
    const std::string response = exchange(url_, "POST /api/v1/assignments/lab/submissions", token_, body);
    const double taken = seconds_since(start);
    if (response.find("\"graded\"") == std::string::npos) throw std::runtime_error(response);
    return taken;
  }

 private:
  static constexpr const char* kParts =
      "[[part]]\nname = \"space\"\npoints = 60\nmeasure = \"utilization\"\nrelative = true\n"
      "[[part]]\nname = \"speed\"\npoints = 40\nmeasure = \"speed\"\n";

  std::string staff(Command command) const {
    command.insert(command.end(), {"--data", folder_.path("data")});
    return succeed(heapgrade_command(command)).out;
  }

  Scratch folder_;
  std::string token_;
  std::optional<Process> server_;
  std::string url_;
  int uploads_ = 0;
};

class Bench {
 public:
  Bench(const std::string& lab, Command traces, std::string baseline)
      : bits_(lab.substr(lab.find('-') + 1)),
        traces_(std::move(traces)),
        baseline_(std::move(baseline)),
        server_(lab, traces_) {
    succeed({"gcc", "-m" + bits_, "-O2", "-D_GNU_SOURCE", "-I", include_, "-I",
             source_path("allocators/adapter-kit"), "-c", source_path("tests/bench/bare_replay.c"), "-o",
             scratch_.path("bare.o")});
  }

  // The contenders take turns, so that a change in load falls on all alike.
  Figures measure(const std::string& source) {
    Figures figures{};
    for (const TraceResult& trace : report_from_json(succeed(grade(source)).out).traces)
      figures.work += static_cast<double>(trace.work.value_or(0));
    Command floor{"sh",
                  "-c",
                  "gcc -m" + bits_ +
                      R"( -O2 -w -I "$1" "$2" "$0/bare.o" -lm -o "$3" && bare=$3 && shift 3 && "$bare" "$@")",
                  scratch_.path(),
                  include_,
                  source,
                  bare_path(source)};
    floor.insert(floor.end(), traces_.begin(), traces_.end());
    server_.time_upload(source);
    std::vector<double> graded, served, floors, baselines, graded_processor, floor_processor;
    for (int round = 0; round < kRounds; ++round) {
      const Cost ours = cost_of(grade(source));
      const Cost least = cost_of(floor);
      graded.push_back(ours.wall);
      graded_processor.push_back(ours.processor);
      floors.push_back(least.wall);
      floor_processor.push_back(least.processor);
      served.push_back(server_.time_upload(source));
      if (!baseline_.empty() && round < 3)
        baselines.push_back(time_of({"sh", "-c", baseline_, "baseline", source}));
    }
    return {median(graded),           median(served),          median(floors), median(baselines),
            median(graded_processor), median(floor_processor), HUGE_VAL,       figures.work};
  }

  // After `measure`.
  double native_time(const std::string& source) const {
    Command native{"env", "REPEATS=3", bare_path(source)};
    native.insert(native.end(), traces_.begin(), traces_.end());
    return std::stod(split_words(succeed(native).err).back());
  }

 private:
  std::string bare_path(const std::string& source) const { return scratch_.path(test_name(source)); }

  Command grade(const std::string& source) const {
    Command command = heapgrade_command({"grade", "malloc-" + bits_, source, "--format", "json"});
    for (const std::string& trace : traces_) command.insert(command.end(), {"--trace", trace});
    return command;
  }

  std::string bits_;
  Scratch scratch_;
  std::string include_ = source_path("allocators/malloc-32/include");
  Command traces_;
  std::string baseline_;
  WarmServer server_;
};

// Equal values share the mean of their ranks.
std::vector<double> ranks(const std::vector<Figures>& all, double Figures::* field) {
  std::vector<double> result;
  for (const Figures& one : all) {
    const auto below =
        std::ranges::count_if(all, [&](const Figures& other) { return other.*field < one.*field; });
    const auto above =
        std::ranges::count_if(all, [&](const Figures& other) { return other.*field > one.*field; });
    result.push_back(static_cast<double>(below - above));
  }
  return result;
}

double spearman(const std::vector<Figures>& all) {
  const auto work = ranks(all, &Figures::work);
  const auto time = ranks(all, &Figures::native);
  const auto dot = [](const auto& one, const auto& other) {
    return std::inner_product(one.begin(), one.end(), other.begin(), 0.0);
  };
  return dot(work, time) / std::sqrt(dot(work, work) * dot(time, time));
}

void summarise(const std::vector<Figures>& all) {
  const auto typical = [&](double Figures::* top, double Figures::* bottom = nullptr) {
    std::vector<double> values;
    values.reserve(all.size());
    for (const Figures& figures : all)
      values.push_back(figures.*top / (bottom == nullptr ? 1 : figures.*bottom));
    return median(values);
  };
  fmt::print("\nMedians of {}: grade {:.3f} s, served {:.3f} s, floor {:.3f} s, baseline {:.3f} s\n",
             counted(all.size(), "allocator"), typical(&Figures::graded), typical(&Figures::served),
             typical(&Figures::floor), typical(&Figures::baseline));
  fmt::print("Times the floor: grade {:.2f}, served {:.2f}, processor time {:.2f}\n",
             typical(&Figures::graded, &Figures::floor), typical(&Figures::served, &Figures::floor),
             typical(&Figures::graded_processor, &Figures::floor_processor));
  if (all.front().baseline > 0)
    fmt::print("Times sooner than the baseline: {:.2f}\n", typical(&Figures::baseline, &Figures::graded));
  if (all.size() > 2) fmt::print("Spearman of work against native time: {:.3f}\n", spearman(all));
}

int compare(Command arguments) {
  std::string baseline;
  std::string lab = "malloc-64";
  while (arguments.size() > 1 && (arguments[0] == "--baseline" || arguments[0] == "--lab")) {
    (arguments[0] == "--lab" ? lab : baseline) = arguments[1];
    arguments.erase(arguments.begin(), arguments.begin() + 2);
  }
  Command sources, traces;
  for (const std::string& file : arguments) (file.ends_with(".c") ? sources : traces).push_back(file);
  if (sources.empty() || traces.empty()) throw std::runtime_error(kUsage);

  Bench bench(lab, traces, baseline);
  std::vector<Figures> all;
  all.reserve(sources.size());
  for (const std::string& source : sources) all.push_back(bench.measure(source));
  // Rounds far apart, so that a busy spell cannot slow every run of one allocator.
  for (int round = 0; round < kRounds; ++round) {
    for (size_t i = 0; i < all.size(); ++i)
      all[i].native = std::min(all[i].native, bench.native_time(sources[i]));
  }

  fmt::print("    grade   served    floor baseline   native         work  allocator\n");
  for (size_t i = 0; i < all.size(); ++i) {
    const Figures& f = all[i];
    fmt::print("{:9.3f} {:8.3f} {:8.3f} {:8.3f} {:8.4f} {:12.0f}  {}\n", f.graded, f.served, f.floor,
               f.baseline, f.native, f.work, sources[i]);
  }
  summarise(all);
  return 0;
}

}  // namespace
}  // namespace heapgrade::test

int main(int argc, char** argv) try {
  return heapgrade::test::compare({argv + 1, argv + argc});
} catch (const std::exception& error) {
  std::fputs(error.what(), stderr);
  return 1;
}
