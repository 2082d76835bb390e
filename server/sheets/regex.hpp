// Regular expressions in ECMAScript syntax. std::regex takes seconds to compile wherever it is used, so it is
// used only behind this header.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

namespace heapgrade::sheets {

struct RegexMatch {
  std::vector<std::string> groups;  // the whole match is the first, and a group that took no part is empty
  std::string before;
  std::string after;
};

class Regex {
 public:
  explicit Regex(const char* pattern);

  std::optional<RegexMatch> match_whole(const std::string& text) const;
  std::optional<RegexMatch> find_first(const std::string& text) const;
  std::vector<RegexMatch> find_all(const std::string& text) const;
  std::string replace_all(const std::string& text, const char* replacement) const;

 private:
  struct Compiled;
  std::shared_ptr<const Compiled> compiled_;
};

}  // namespace heapgrade::sheets
