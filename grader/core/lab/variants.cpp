#include "grader/core/lab/variants.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "grader/base/error.hpp"

namespace heapgrade {
namespace {

constexpr size_t kMaxWays = 256;

}  // namespace

std::vector<Settings> permitted_ways(const Lab& lab, const Settings& pinned) {
  const Settings values = lab.settings_for({.settings = pinned});
  std::vector<Settings> ways{values};
  // Choices that depend on others come last, when those are settled.
  std::vector<Setting> settings = lab.settings;
  std::ranges::stable_partition(settings, [](const Setting& setting) { return setting.only_if.empty(); });
  for (const Setting& setting : settings) {
    if (values.at(setting.name) != "any" || setting.allowed.empty()) continue;
    std::vector<Settings> wider;
    for (const Settings& way : ways) {
      const size_t choices = satisfies(way, setting.only_if) ? setting.allowed.size() : 1;
      for (size_t i = 0; i < choices; ++i) wider.emplace_back(way)[setting.name] = setting.allowed[i];
    }
    ways = std::move(wider);
    if (ways.size() > kMaxWays)
      throw InputError(fmt::format(
          "The lab {} leaves more than {} combinations of choices open. Fix some of its settings.", lab.name,
          kMaxWays));
  }
  return ways;
}

Settings settings_for(const Trace& trace, Settings way) {
  for (const auto& [name, value] : trace.settings) {
    if (value != "any") way[name] = value;
  }
  return way;
}

bool satisfies(const Settings& settings, const Settings& conditions) {
  return std::ranges::includes(settings, conditions);
}

}  // namespace heapgrade
