#include "grader/tools/mutants.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "grader/base/parallel.hpp"
#include "grader/base/text.hpp"
#include "grader/core/lab/load.hpp"
#include "grader/core/lab/section.hpp"
#include "grader/tools/mutations.hpp"

namespace heapgrade::tools {
namespace {

using State = Checkup::State;

constexpr const char* kExcusesFile = "harmless.toml";

struct Mutant {
  enum class Fate : uint8_t { did_not_compile, lost_points, survived };
  std::string file;
  Mutation mutation;
  Fate fate = Fate::survived;
};

struct Excuse {
  std::string function;
  std::vector<std::string> edits;  // substrings of descriptions; if empty, every edit to the function
  std::string why;

  bool covers(const Mutation& mutation) const {
    const auto names_it = [&](const std::string& edit) {
      return mutation.description.find(edit) != std::string::npos;
    };
    return mutation.function == function && (edits.empty() || std::ranges::any_of(edits, names_it));
  }
};

std::vector<Excuse> read_excuses(const Lab& lab) {
  if (!lab.files.contains(kExcusesFile)) return {};
  const toml::table table = parse_toml(lab.files.at(kExcusesFile), kExcusesFile);
  Section top(table, "", kExcusesFile);
  std::vector<Excuse> excuses;
  for (Section& entry : top.sections("harmless")) {
    Excuse excuse{entry.text("function"), entry.words("edits"), printable_line(entry.text("why"))};
    if (std::ranges::count(entry.words("labs", {lab.name}), lab.name) != 0)
      excuses.push_back(std::move(excuse));
    entry.refuse_unknown_keys();
  }
  top.refuse_unknown_keys();
  return excuses;
}

std::vector<Mutant> make_mutants(const Lab& lab) {
  const int64_t word = lab.dump && lab.dump->unit_bytes > 1 ? 1 : lab.build.bits / 8;
  std::vector<Mutant> mutants;
  for (const auto& [name, source] : lab.folder("reference")) {
    if (!name.ends_with(".c")) continue;
    for (Mutation& mutation : mutations_of(decode_text(source).value_or(""), word))
      mutants.push_back({name, std::move(mutation)});
  }
  return mutants;
}

// Tightens the lab's limits, because many mutants loop for ever and none needs long for one operation.
Lab for_mutants(Lab lab) {
  lab.submission.accepts_source = true;
  lab.limits.operation_time = std::min(lab.limits.operation_time, std::chrono::milliseconds(150));
  lab.limits.operation_work = std::min<uint64_t>(lab.limits.operation_work, 50'000'000);
  return lab;
}

// Grades a mutant. Most fail the first trace of 100 or more operations, so that trace is tried alone first.
Mutant::Fate fate_of(const Lab& lab, const FileSet& upload, const std::vector<Trace>& traces,
                     const Resources& resources) {
  const auto is_long = [](const Trace& trace) { return trace.ops.size() >= 100; };
  const auto workload = std::ranges::find_if(traces, is_long);
  if (workload != traces.end()) {
    const Report first = grade(lab, {*workload}, upload, resources);
    if (first.status != Status::graded) return Mutant::Fate::did_not_compile;
    if (!first.passed()) return Mutant::Fate::lost_points;
  }
  const Report report = grade(lab, traces, upload, resources);
  if (report.status != Status::graded) return Mutant::Fate::did_not_compile;
  return report.passed() && report.score >= report.max_score ? Mutant::Fate::survived
                                                             : Mutant::Fate::lost_points;
}

Checkup describe_survivor(const Mutant& mutant, const std::vector<Excuse>& excuses) {
  const Mutation& mutation = mutant.mutation;
  const std::string what = fmt::format("{}:{} in {}: {}", printable_line(mutant.file), mutation.line,
                                       mutation.function, mutation.description);
  const auto excuse =
      std::ranges::find_if(excuses, [&](const Excuse& each) { return each.covers(mutation); });
  if (excuse == excuses.end()) return {State::note, "survivor", what, {}};
  return {State::ok, "harmless", fmt::format("{} ({})", what, excuse->why), {}};
}

}  // namespace

std::vector<Checkup> check_mutants(const Lab& lab, const std::vector<Trace>& traces,
                                   const Resources& resources) {
  const std::vector<Excuse> excuses = read_excuses(lab);
  const Lab quick = for_mutants(as_for_reference(lab).value_or(lab));
  std::vector<Mutant> mutants = make_mutants(lab);
  for_each_index(mutants.size(), resources.threads, [&](size_t i) {
    FileSet upload = lab.folder("reference");
    std::string& source = upload.at(mutants[i].file);
    source = mutants[i].mutation.applied_to(decode_text(source).value_or(""));
    mutants[i].fate = fate_of(quick, upload, traces, {resources.cache, 1, resources.stop, {}});
  });

  std::erase_if(mutants, [](const Mutant& mutant) { return mutant.fate == Mutant::Fate::did_not_compile; });
  std::vector<Checkup> checkups;
  for (const Mutant& mutant : mutants) {
    if (mutant.fate == Mutant::Fate::survived) checkups.push_back(describe_survivor(mutant, excuses));
  }
  std::ranges::stable_sort(checkups, {}, &Checkup::state);
  const auto unexplained = static_cast<size_t>(std::ranges::count(checkups, State::note, &Checkup::state));
  Checkup summary{State::ok, "mutants",
                  fmt::format("{} of {} to the reference lose points; {} harmless, and {} unexplained",
                              mutants.size() - checkups.size(), counted(mutants.size(), "small edit"),
                              checkups.size() - unexplained, unexplained)};
  if (unexplained > 0) {
    summary.state = State::note;
    summary.remedy =
        fmt::format("add a trace that each survivor fails, or say in {} why it is harmless", kExcusesFile);
  }
  checkups.push_back(std::move(summary));
  return checkups;
}

}  // namespace heapgrade::tools
