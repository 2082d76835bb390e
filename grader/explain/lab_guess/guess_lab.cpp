#include "grader/explain/lab_guess/guess_lab.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <functional>
#include <utility>

#include "grader/base/error.hpp"
#include "grader/base/text.hpp"
#include "grader/core/lab/open.hpp"
#include "grader/core/submission/archive.hpp"
#include "grader/core/submission/outline.hpp"
#include "grader/explain/lab_guess/guess_calls.hpp"

namespace heapgrade::explain {
namespace {

// The features that distinguish one lab's solutions from another's.
struct LabSigns {
  std::string name;
  SubmissionRules rules;
  HeapSource source = HeapSource::host;
  std::set<std::string, std::less<>> offered;  // every word in the lab's headers
  std::set<std::string, std::less<>> headers;  // set only if the lab's functions can be renamed
};

LabSigns signs_of(const Lab& lab) {
  LabSigns signs{lab.name, lab.submission, lab.heap.source};
  for (const auto& [path, content] : lab.folder("include")) {
    signs.offered.merge(outline_of(content).mentioned);
    if (lab.traits.is_known_by_its_headers) signs.headers.insert(path);
  }
  return signs;
}

const std::vector<LabSigns>& built_in_signs() {
  static const std::vector<LabSigns> all = [] {
    std::vector<LabSigns> signs;
    for (const std::string& name : built_in_labs()) signs.push_back(signs_of(open_lab(name)));
    return signs;
  }();
  return all;
}

// Scores how well the source matches the lab. Returns 0 if it does not match at all.
size_t closeness(const LabSigns& lab, const SourceSurvey& survey) {
  const auto is_defined = [&](const std::string& name) { return survey.defined.contains(name); };
  if (!std::ranges::all_of(lab.rules.defines, is_defined)) return 0;
  // Every program defines main, so a lab that requires only main must match by file name too.
  const auto is_sent = [&](const std::string& name) { return survey.file_names.contains(lowercase(name)); };
  if (lab.rules.defines == std::vector<std::string>{"main"} &&
      !std::ranges::all_of(lab.rules.sources, is_sent))
    return 0;
  const auto is_offered = [&](const std::string& name) { return lab.offered.contains(name); };
  const auto taken = static_cast<size_t>(std::ranges::count_if(survey.wanted, is_offered));
  if (lab.source == HeapSource::array && uses_system_memory(survey)) return 0;
  if (lab.source == HeapSource::system && !uses_system_memory(survey) && taken == 0) return 0;
  return lab.rules.defines.size() + 2 * taken + (is_sent(lab.rules.sources.front()) ? 1 : 0);
}

// Matches source whose functions have other names. A course may rename its functions each term, and its lab
// then has a header for each set of names.
std::optional<Fit> with_other_names(const SourceSurvey& survey) {
  std::optional<Fit> fit = guess_calls(survey);
  if (!fit) return std::nullopt;
  const auto is_guessed_name = [](const auto& change) {
    return change.first == "calls.init" || change.first == "calls.allocate" || change.first == "calls.free";
  };
  for (const LabSigns& lab : built_in_signs()) {
    const auto declares = [&](const auto& change) {
      return !is_guessed_name(change) ||
             lab.offered.contains(change.second.substr(1, change.second.size() - 2));
    };
    const auto is_included = [&](const std::string& header) { return survey.included.contains(header); };
    if (lab.source != HeapSource::system || !uses_system_memory(survey) ||
        std::ranges::none_of(lab.headers, is_included) || !std::ranges::all_of(fit->changes, declares))
      continue;
    fit->labs = {lab.name};
    std::erase_if(fit->changes, std::not_fn(is_guessed_name));
    break;
  }
  return fit;
}

std::optional<Fit> fit_of(const SourceSurvey& survey) {
  if (survey.functions.empty()) return std::nullopt;
  Fit fit;
  for (const LabSigns& lab : built_in_signs()) {
    const size_t close = closeness(lab, survey);
    if (close > fit.closeness) fit = {.closeness = close};
    if (close == fit.closeness && close > 0) fit.labs.push_back(lab.name);
  }
  return fit.labs.empty() ? with_other_names(survey) : fit;
}

}  // namespace

std::optional<Fit> find_fit(const FileSet& files) {
  return fit_of(survey_sources(files));
}

std::string suggest_lab(const Lab& lab, const FileSet& upload) {
  SourceSurvey survey;
  try {
    survey = survey_sources(unpack_archives(upload));
  } catch (const InputError&) {
    return {};
  }
  const std::optional<Fit> fit = fit_of(survey);
  // Suggests nothing if the code matches this lab as well as any other, or defines some of this lab's
  // functions. Such code is unfinished rather than sent to the wrong lab.
  const auto is_defined = [&](const std::string& name) { return survey.defined.contains(name); };
  if (!fit || (!fit->changes.empty() && std::ranges::any_of(lab.submission.defines, is_defined))) return {};
  if (closeness(signs_of(lab), survey) >= fit->closeness && fit->changes.empty()) return {};
  std::string options;
  for (const auto& [key, value] : fit->changes) {
    const std::string plain = value.starts_with('"') ? value.substr(1, value.size() - 2) : value;
    const std::string option = (key.starts_with("calls.") ? key.substr(6) : key) + "=" + plain;
    options += " --set " + (option.find(' ') == std::string::npos ? option : "'" + option + "'");
  }
  return fmt::format(" It looks like a solution to the lab {}{}.", join(fit->labs, " or "),
                     options.empty() ? "" : ", with" + options);
}

}  // namespace heapgrade::explain
