#include "grader/tools/authoring.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "grader/base/error.hpp"
#include "grader/base/text.hpp"
#include "grader/core/compile/compile.hpp"
#include "grader/core/judge/judge.hpp"
#include "grader/core/lab/open.hpp"
#include "grader/core/lab/traces.hpp"
#include "grader/formats/text.hpp"
#include "grader/kit/starter_kit.hpp"
#include "grader/tools/mutants.hpp"

namespace heapgrade::tools {
namespace {

using State = Checkup::State;

std::vector<Trace> every_trace(const Lab& lab, const std::string& seed) {
  std::vector<Trace> traces = public_traces(lab);
  std::ranges::move(hidden_traces(lab, seed), std::back_inserter(traces));
  return traces;
}

Checkup check_reference(const Report& report) {
  const bool all_pass = std::ranges::all_of(
      report.traces, [](const TraceResult& trace) { return trace.verdict == Verdict::pass; });
  if (report.status == Status::graded && all_pass && report.score >= report.max_score) {
    return {State::ok,
            "reference",
            fmt::format("scores {:g} of {:g}, on public traces and on hidden ones from three seeds",
                        report.score, report.max_score),
            {}};
  }
  return {State::failed, "reference", "does not get full marks:\n\n" + formats::to_text(report, false),
          "correct reference/, or the traces or parts in lab.toml"};
}

// Looks for an inconsistent heap in the reference's own dumps. Grading cannot find one, because a dump lab
// grades by comparing dumps with the reference's, which always agrees with itself.
std::optional<Checkup> find_flawed_dump(const Lab& lab, const Resources& resources) {
  if (!lab.dump) return std::nullopt;
  const Plugin reference = Compiler(lab, resources.cache, resources.stop).reference();
  const Judge judge({lab, reference, resources.stop}, reference);
  for (const Trace& trace : every_trace(lab, "check")) {
    if (trace.ops.size() > lab.dump->max_ops) continue;
    const Recording recording = judge.play_reference(trace);
    for (size_t op = 0; op < recording.steps.size(); ++op) {
      if (const auto flaw = recording.steps[op].dump.flaw()) {
        return Checkup{State::failed, "reference",
                       fmt::format("after operation {} of {}, {}", op, trace.name, *flaw),
                       "correct reference/ or adapter.c"};
      }
    }
  }
  return std::nullopt;
}

Checkup check_parts(const Lab& lab, const Report& report) {
  std::vector<std::string> unfed;
  for (const Part& part : lab.parts) {
    if (part.points > 0 && std::ranges::count(report.parts, part.name, &PartScore::name) == 0)
      unfed.push_back(part.name);
  }
  if (unfed.empty()) return {State::ok, "parts", "each has traces", {}};
  return {State::failed, "parts", "no trace counts towards: " + join(unfed),
          "make each part's `traces` match the name of a trace"};
}

Checkup check_starter(const Lab& lab, const Resources& resources) {
  const Report report = grade(lab, every_trace(lab, "check"), kit::starter_files(lab), resources);
  if (report.status != Status::graded)
    return {State::failed, "starter", "does not compile:\n\n" + formats::to_text(report, false),
            "correct starter/"};
  const std::string score = fmt::format("compiles, and scores {:g} of {:g}", report.score, report.max_score);
  if (report.score >= report.max_score)
    return {State::failed, "starter", score,
            "take the solution out of starter/, or add traces that it fails"};
  return {State::ok, "starter", score, {}};
}

Checkup check_material(const Lab& lab) {
  const auto hidden = static_cast<size_t>(std::ranges::count_if(lab.traces, &TracePlan::hidden));
  const std::string counts =
      fmt::format("{} public and {} hidden traces", lab.traces.size() - hidden, hidden);
  if (!lab.files.contains("spec.md"))
    return {State::note, "material", counts + ", but no specification", "write spec.md"};
  if (hidden == 0)
    return {State::note, "material", counts, "add a trace with hidden = true, or answers can be hard-coded"};
  return {State::ok, "material", counts + ", and a specification", {}};
}

// Warns if no public trace nearly fills a fixed-size heap, since wasteful code would then pass.
std::optional<Checkup> find_roomy_array(const Lab& lab) {
  if (lab.heap.source != HeapSource::array) return std::nullopt;
  uint64_t peak = 0;
  for (const Trace& trace : public_traces(lab)) peak = std::max(peak, trace.peak_bytes);
  if (4 * peak >= 3 * lab.heap.limit) return std::nullopt;
  return Checkup{
      State::note, "traces",
      fmt::format("none uses more than {} of the array's {} bytes, so code that never merges may pass", peak,
                  lab.heap.limit),
      "list traces of your own that nearly fill it"};
}

// Returns the words of spec.md below its title, whatever the file's encoding and line breaks.
std::vector<std::string> body_of_specification(const Lab& lab) {
  const std::string text =
      lab.files.contains("spec.md") ? decode_text(lab.files.at("spec.md")).value_or("") : "";
  std::string_view body = trim(text);
  if (body.starts_with('#')) take_until(body, '\n');
  std::string words(body);
  std::ranges::replace(words, '\n', ' ');
  return split_words(words);
}

// Warns if spec.md may not match the lab, since students are graded by the lab but read only its
// specification.
std::optional<Checkup> find_stale_specification(const Lab& lab) {
  const std::vector<std::string> body = body_of_specification(lab);
  if (body.empty()) return std::nullopt;
  const std::string text = join(body, " ");
  std::vector<std::string> unnamed = lab.calls ? lab.submission.defines : std::vector<std::string>{};
  std::erase_if(unnamed, [&](const std::string& name) { return text.find(name) != std::string::npos; });
  const std::string missing = unnamed.empty() ? "" : "never names " + join(unnamed);
  const std::vector<std::string> built_in = built_in_labs();
  for (const std::string& name :
       std::ranges::count(built_in, lab.name) == 0 ? built_in : std::vector<std::string>{}) {
    if (body_of_specification(open_lab(name)) != body) continue;
    return Checkup{
        State::note, "spec",
        fmt::format("spec.md is only a copy of {}'s{}", name, missing.empty() ? "" : ", and " + missing),
        "rewrite it for this lab, or make sure that its names, limits and scoring still hold"};
  }
  if (missing.empty()) return std::nullopt;
  return Checkup{State::note, "spec", "spec.md " + missing, "say there what students must write"};
}

}  // namespace

void check_lab_name(const std::string& name) {
  const auto is_plain = [](unsigned char c) {
    return std::isalnum(c) != 0 || c == '-' || c == '_' || c == '.';
  };
  if (name.empty() || !std::ranges::all_of(name, is_plain))
    throw InputError("A lab's folder must be named with letters, digits, dots, dashes and underscores.");
}

FileSet copy_lab(const std::string& model, const std::string& name) {
  check_lab_name(name);
  FileSet files = open_lab(model, {fmt::format("name=\"{}\"", name)}).files;
  std::erase_if(files, [](const auto& file) { return file.first.starts_with("adapter-kit/"); });
  // A lab with no base keeps its original lab.toml, including the comments, with only the name changed.
  const std::string original = decode_text(read_lab_folder(lab_folder(model)).at("lab.toml")).value_or("");
  const size_t line = original.find("\nname = ");
  if (original.find("base = ") == std::string::npos && line < original.find("\n[")) {
    files["lab.toml"] = fmt::format("{}\nname = \"{}\"{}", original.substr(0, line), name,
                                    original.substr(original.find('\n', line + 1)));
  }
  return files;
}

std::vector<Checkup> check_lab(const Lab& lab, const Resources& resources, bool mutants) {
  Report reference;
  Checkup verdict;
  try {
    for (const char* seed : {"check", "check again", "and again"}) {
      reference = grade_reference(lab, every_trace(lab, seed), resources);
      verdict = check_reference(reference);
      if (verdict.state == State::failed) return {verdict};
    }
  } catch (const InputError&) {
    throw;
  } catch (const std::runtime_error& error) {
    return {{State::failed, "reference", printable(error.what()), "correct reference/ or adapter.c"}};
  }
  if (auto flawed = find_flawed_dump(lab, resources)) return {std::move(*flawed)};
  std::vector<Checkup> checkups{verdict, check_parts(lab, reference), check_starter(lab, resources),
                                check_material(lab)};
  if (auto roomy = find_roomy_array(lab)) checkups.push_back(std::move(*roomy));
  if (auto stale = find_stale_specification(lab)) checkups.push_back(std::move(*stale));
  if (!lab.format_rules.counts_plugins && lab.measures(Measure::speed)) {
    checkups.push_back({State::note, "format",
                        "in format 1, a prebuilt plugin is timed and a student's checker can fail a trace",
                        "write format = 2"});
  }
  if (mutants)
    std::ranges::move(check_mutants(lab, every_trace(lab, "check"), resources), std::back_inserter(checkups));
  return checkups;
}

}  // namespace heapgrade::tools
