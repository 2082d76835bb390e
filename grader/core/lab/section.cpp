#include "grader/core/lab/section.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "grader/base/error.hpp"
#include "grader/base/text.hpp"

namespace heapgrade {

toml::table parse_toml(const std::string& bytes, const std::string& where) {
  const auto text = decode_text(bytes);
  if (!text) throw InputError(where + " is not a text file.");
  try {
    return toml::parse(*text);
  } catch (const toml::parse_error& error) {
    throw InputError(fmt::format("{}, line {}: {}.", where, error.source().begin.line, error.description()));
  }
}

const toml::node* Section::take(const std::string& key) {
  known_.insert(key);
  return table_->get(key);
}

void Section::refuse(const std::string& key, const std::string& problem) const {
  throw InputError(fmt::format("{}: {}{} {}.", file_, path_, key, problem));
}

void Section::refuse_unknown_keys() const {
  for (const std::string& key : keys()) {
    if (!known_.contains(key))
      refuse(key, "is not a key; the keys there are " + join({known_.begin(), known_.end()}));
  }
}

std::vector<std::string> Section::keys() const {
  std::vector<std::string> keys;
  for (const auto& [key, value] : *table_) keys.emplace_back(key.str());
  return keys;
}

std::string Section::text(const std::string& key, const std::optional<std::string>& fallback) {
  const toml::node* node = take(key);
  if (node == nullptr && fallback) return *fallback;
  if (node == nullptr) refuse(key, "is missing");
  if (const auto* number = node->as_integer()) return std::to_string(number->get());
  if (!node->is_string()) refuse(key, "must be a string");
  return node->as_string()->get();
}

std::vector<std::string> Section::words(const std::string& key, const std::vector<std::string>& fallback) {
  const toml::node* node = take(key);
  if (node == nullptr) return fallback;
  if (const auto* string = node->as_string()) return split_words(string->get());
  if (!node->is_array()) refuse(key, "must be a list of strings");
  std::vector<std::string> words;
  for (const toml::node& item : *node->as_array()) {
    if (!item.is_string()) refuse(key, "must be a list of strings");
    words.push_back(item.as_string()->get());
  }
  return words;
}

bool Section::flag(const std::string& key, bool fallback) {
  const toml::node* node = take(key);
  if (node == nullptr) return fallback;
  if (!node->is_boolean()) refuse(key, "must be true or false");
  return node->as_boolean()->get();
}

int64_t Section::integer(const std::string& key, int64_t fallback, int64_t low, int64_t high) {
  const toml::node* node = take(key);
  if (node == nullptr) return fallback;
  const auto value = node->value_exact<int64_t>();
  if (!value || *value < low || *value > high)
    refuse(key, fmt::format("must be a whole number from {} to {}", low, high));
  return *value;
}

double Section::number(const std::string& key, double fallback, double low, double high) {
  const toml::node* node = take(key);
  if (node == nullptr) return fallback;
  const auto value = node->value<double>();
  if (!value || !(*value >= low && *value <= high))
    refuse(key, fmt::format("must be a number from {:g} to {:g}", low, high));
  return *value;
}

uint64_t Section::bytes(const std::string& key, uint64_t fallback, uint64_t low, uint64_t high) {
  const std::string written = lowercase(text(key, std::to_string(fallback)));
  const size_t digits = std::min(written.find_first_not_of("0123456789"), written.size());
  const std::vector<std::string_view> units{"", "kib", "mib", "gib", "tib"};
  const auto unit = std::ranges::find(units, trim(std::string_view(written).substr(digits)));
  const auto count = parse_integer(written.substr(0, digits));
  if (count && unit != units.end()) {
    const auto shift = 10 * (unit - units.begin());
    const auto whole = static_cast<uint64_t>(*count);
    if (whole <= high >> shift && whole << shift >= low) return whole << shift;
  }
  refuse(key, fmt::format("must be a size such as 4096 or \"20 MiB\", from {} to {}", byte_count(low),
                          byte_count(high)));
}

size_t Section::choice(const std::string& key, const std::vector<std::string>& names) {
  const auto found = std::ranges::find(names, lowercase(trim(text(key, names.front()))));
  if (found == names.end()) refuse(key, "must be one of " + join(names));
  return static_cast<size_t>(found - names.begin());
}

Settings Section::settings(const std::string& key) {
  Section table = section(key);
  Settings values;
  for (const std::string& name : table.keys()) values[name] = table.text(name);
  return values;
}

Section Section::section(const std::string& key) {
  static const toml::table empty;
  const toml::node* node = take(key);
  if (node != nullptr && !node->is_table()) refuse(key, "must be a table");
  return {node == nullptr ? empty : *node->as_table(), path_ + key + ".", file_};
}

std::vector<Section> Section::sections(const std::string& key) {
  const toml::node* node = take(key);
  std::vector<Section> sections;
  if (node == nullptr) return sections;
  if (!node->is_array_of_tables()) refuse(key, fmt::format("must be written as [[{}]] tables", key));
  for (const toml::node& item : *node->as_array()) {
    sections.emplace_back(*item.as_table(), fmt::format("{}{}[{}].", path_, key, sections.size() + 1), file_);
  }
  return sections;
}

}  // namespace heapgrade
