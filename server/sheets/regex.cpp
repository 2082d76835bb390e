#include "server/sheets/regex.hpp"

#include <regex>

namespace heapgrade::sheets {
namespace {

RegexMatch copy_of(const std::smatch& match) {
  return {{match.begin(), match.end()}, match.prefix(), match.suffix()};
}

}  // namespace

struct Regex::Compiled {
  std::regex regex;
};

Regex::Regex(const char* pattern)
    : compiled_(std::make_shared<const Compiled>(Compiled{std::regex(pattern)})) {}

std::optional<RegexMatch> Regex::match_whole(const std::string& text) const {
  std::smatch match;
  return std::regex_match(text, match, compiled_->regex) ? std::optional(copy_of(match)) : std::nullopt;
}

std::optional<RegexMatch> Regex::find_first(const std::string& text) const {
  std::smatch match;
  return std::regex_search(text, match, compiled_->regex) ? std::optional(copy_of(match)) : std::nullopt;
}

std::vector<RegexMatch> Regex::find_all(const std::string& text) const {
  std::vector<RegexMatch> matches;
  for (std::sregex_iterator each(text.begin(), text.end(), compiled_->regex), end; each != end; ++each)
    matches.push_back(copy_of(*each));
  return matches;
}

std::string Regex::replace_all(const std::string& text, const char* replacement) const {
  return std::regex_replace(text, compiled_->regex, replacement);
}

}  // namespace heapgrade::sheets
