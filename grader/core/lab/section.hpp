#pragma once

#include <toml++/toml.h>

#include <set>
#include <string>
#include <vector>

#include "grader/core/trace/trace.hpp"

namespace heapgrade {

// Reads the text of a lab.toml. `where` names it in an error.
toml::table parse_toml(const std::string& bytes, const std::string& where);

// One table of a lab.toml, read by type. A value of the wrong type or out of range, or a key that nothing
// asked for, is an InputError that names it: a misspelt key must not quietly change a grade.
class Section {
 public:
  Section(const toml::table& table, std::string path, std::string file = "lab.toml")
      : table_(&table), path_(std::move(path)), file_(std::move(file)) {}

  bool has(const std::string& key) const { return table_->contains(key); }
  std::vector<std::string> keys() const;

  std::string text(const std::string& key, const std::optional<std::string>& fallback = std::nullopt);
  // A list of strings, or one string of words.
  std::vector<std::string> words(const std::string& key, const std::vector<std::string>& fallback = {});
  bool flag(const std::string& key, bool fallback);
  int64_t integer(const std::string& key, int64_t fallback, int64_t low, int64_t high);
  double number(const std::string& key, double fallback, double low, double high);
  // A number of bytes, or a string such as "20 MiB".
  uint64_t bytes(const std::string& key, uint64_t fallback, uint64_t low, uint64_t high);
  // The position of the value among `names`; the first if it is absent.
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
