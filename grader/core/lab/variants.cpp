#include "grader/core/lab/variants.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "grader/base/error.hpp"

namespace heapgrade {
namespace {

constexpr size_t kMaxVariants = 256;

}  // namespace

std::vector<Settings> permitted_variants(const Lab& lab, const Settings& pinned) {
  const Settings values = lab.settings_for({.settings = pinned});
  std::vector<Settings> variants{values};
  // Moves settings that have an `only_if` condition to the end, so that the settings which they depend on are
  // decided first.
  std::vector<Setting> settings = lab.settings;
  std::ranges::stable_partition(settings, [](const Setting& setting) { return setting.only_if.empty(); });
  for (const Setting& setting : settings) {
    if (values.at(setting.name) != "any" || setting.allowed.empty()) continue;
    std::vector<Settings> wider;
    for (const Settings& variant : variants) {
      const size_t choices = satisfies(variant, setting.only_if) ? setting.allowed.size() : 1;
      for (size_t i = 0; i < choices; ++i) wider.emplace_back(variant)[setting.name] = setting.allowed[i];
    }
    variants = std::move(wider);
    if (variants.size() > kMaxVariants)
      throw InputError(fmt::format(
          "The lab {} leaves more than {} combinations of choices open. Fix some of its settings.", lab.name,
          kMaxVariants));
  }
  return variants;
}

Settings settings_for(const Trace& trace, Settings variant) {
  for (const auto& [name, value] : trace.settings) {
    if (value != "any") variant[name] = value;
  }
  return variant;
}

bool satisfies(const Settings& settings, const Settings& conditions) {
  return std::ranges::includes(settings, conditions);
}

}  // namespace heapgrade
