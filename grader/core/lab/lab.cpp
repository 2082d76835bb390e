#include "grader/core/lab/lab.hpp"

#include <fmt/core.h>
#include <fnmatch.h>

#include <algorithm>

#include "grader/base/error.hpp"
#include "grader/base/text.hpp"

namespace heapgrade {
namespace {

bool matches(const std::vector<std::string>& patterns, const std::string& name) {
  return std::ranges::any_of(
      patterns, [&](const std::string& pattern) { return fnmatch(pattern.c_str(), name.c_str(), 0) == 0; });
}

}  // namespace

FileSet Lab::folder(const std::string& folder_name) const {
  const std::string prefix = folder_name + "/";
  FileSet inside;
  for (const auto& [path, content] : files) {
    if (path.starts_with(prefix)) inside[path.substr(prefix.size())] = content;
  }
  return inside;
}

FileSet Lab::headers() const {
  FileSet all = folder("include");
  all.merge(folder("adapter-kit"));
  if (calls)
    all["calls/names.h"] =
        calls_header(*calls, heap.bad_free == BadFreeRule::result, heap.source == HeapSource::array);
  return all;
}

bool Lab::requires_call(CallRole role) const {
  return calls && calls->contains(role) && calls->at(role).is_required;
}

Settings Lab::settings_for(const Trace& trace) const {
  Settings values = trace.settings;
  for (const Setting& setting : settings) values.try_emplace(setting.name, setting.value);
  return values;
}

std::vector<std::string> Lab::cautions() const {
  if (exercises.empty() || submission.answers_required) return {};
  return {
      "This lab's exercises count only for students who send answers, so leaving them out costs nothing. If "
      "you set them, change the lab with exercises=required."};
}

double Lab::max_score() const {
  double total = 0;
  for (const Part& part : parts) total += part.extra_credit ? 0 : part.points;
  return total;
}

bool Lab::measures(Measure measure) const {
  return std::ranges::count(parts, measure, &Part::measure) != 0;
}

bool Lab::feeds(const Part& part, const std::string& trace) const {
  if (matches(part.except, trace)) return false;
  if (!part.traces.empty()) return matches(part.traces, trace);
  return std::ranges::none_of(parts, [&](const Part& other) {
    return other.measure == part.measure && matches(other.traces, trace);
  });
}

bool Lab::only_makes_up(const Part& part) const {
  const auto is_its = [&](const std::string& name) { return feeds(part, name); };
  return format_rules.answers_only_add && !submission.answers_required &&
         std::ranges::any_of(exercises, is_its, &Exercise::file) &&
         std::ranges::none_of(traces, is_its, &TracePlan::name);
}

void check_setting(const std::vector<Setting>& settings, const std::string& name, const std::string& value) {
  const auto setting = std::ranges::find(settings, name, &Setting::name);
  if (setting == settings.end())
    throw InputError(fmt::format("This lab has no setting called \"{}\".", name));
  const auto refuse = [&](const std::string& wanted) {
    throw InputError(
        fmt::format("The setting {} must be {}, not \"{}\".", name, wanted, printable_line(value, 40)));
  };
  if (value.size() > 200) refuse("at most 200 characters");
  if (!setting->allowed.empty() && value != "any" && std::ranges::count(setting->allowed, value) == 0) {
    refuse(join(setting->allowed) + " or any");
  }
  if (const auto& range = setting->range) {
    const auto number = parse_integer(value);
    if (!number || *number < range->first || *number > range->second) {
      refuse(fmt::format("a whole number from {} to {}", range->first, range->second));
    }
  }
}

uint64_t Limits::work_for(const Trace& trace) const {
  constexpr uint64_t kWorkPerByte = 16;  // enough to copy or clear a block a byte at a time
  constexpr uint64_t kRound = 100'000'000;
  const uint64_t work = operation_work + mean_work * trace.ops.size() + kWorkPerByte * trace.bytes_to_copy;
  // Rounds the limit up to a multiple of kRound, so that a message can state it exactly.
  return std::min(trace_work, (work / kRound + 1) * kRound);
}

}  // namespace heapgrade
