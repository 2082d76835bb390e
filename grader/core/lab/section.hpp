// Reads TOML tables with checks on types, ranges and unknown keys.
#pragma once

#include <toml++/toml.h>

#include <set>
#include <string>
#include <vector>

#include "grader/core/trace/trace.hpp"

namespace heapgrade {

// Parses the text of a lab.toml. `where` names the file in error messages.
toml::table parse_toml(const std::string& bytes, const std::string& where);

// Reads one table of a lab.toml. A value of the wrong type or out of range, or a key that nothing asked for,
// causes an InputError that names it: a misspelt key must not silently change a grade.
class Section {
 public:
  Section(const toml::table& table, std::string path, std::string file = "lab.toml")
      : table_(&table), path_(std::move(path)), file_(std::move(file)) {}

  bool has(const std::string& key) const { return table_->contains(key); }
  std::vector<std::string> keys() const;

  std::string text(const std::string& key, const std::optional<std::string>& fallback = std::nullopt);
  // Accepts a list of strings, or one string of words separated by spaces.
  std::vector<std::string> words(const std::string& key, const std::vector<std::string>& fallback = {});
  bool flag(const std::string& key, bool fallback);
  int64_t integer(const std::string& key, int64_t fallback, int64_t low, int64_t high);
  double number(const std::string& key, double fallback, double low, double high);
  // Accepts a number of bytes, or a string such as "20 MiB".
  uint64_t bytes(const std::string& key, uint64_t fallback, uint64_t low, uint64_t high);
  // Returns the index of the key's value in `names`, or 0 if the key is absent.
  size_t choice(const std::string& key, const std::vector<std::string>& names);
  Settings settings(const std::string& key);
  Section section(const std::string& key);
  std::vector<Section> sections(const std::string& key);

  void refuse_unknown_keys() const;
  [[noreturn]] void refuse(const std::string& key, const std::string& problem) const;

 private:
  const toml::node* take(const std::string& key);

  const toml::table* table_;
  std::string path_;
  std::string file_;
  std::set<std::string> known_;
};

}  // namespace heapgrade
