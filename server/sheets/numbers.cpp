#include "server/sheets/numbers.hpp"

#include <algorithm>
#include <regex>

#include "grader/base/text.hpp"
#include "server/sheets/sheet.hpp"

namespace heapgrade::sheets {
namespace {

constexpr size_t kMaxNumberBytes = 40;

std::string plainly(std::string_view text) {
  static const std::regex minus("\u2212|\u2013");
  static const std::regex space("\u00A0|\u202F|'|\u2019");
  if (trim(text).size() > kMaxNumberBytes) return {};
  std::string plain = std::regex_replace(std::regex_replace(std::string(trim(text)), minus, "-"), space, " ");
  return plain.starts_with('+') && !plain.starts_with("+-") ? plain.substr(1) : plain;
}

// The character that separates thousands in it, or 0. A lone full stop is always a decimal point.
char grouping_of(const std::string& plain) {
  static const std::regex grouped(R"(-?[1-9]\d{0,2}([,. ])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d+)?)");
  static const std::regex fraction(R"(-?\d+(\.\d{3}|,(?!000)\d{3}))");
  std::smatch match;
  return std::regex_match(plain, match, grouped) && !std::regex_match(plain, fraction) ? match.str(1)[0]
                                                                                       : '\0';
}

}  // namespace

std::optional<double> parse_number(std::string_view text) {
  if (is_ambiguous_number(text)) return std::nullopt;
  std::string plain = plainly(text);
  std::erase(plain, grouping_of(plain));
  return parse_decimal(plain);
}

bool is_ambiguous_number(std::string_view text) {
  static const std::regex either(R"(-?[1-9]\d{0,2},(?!000)\d{3})");
  return std::regex_match(plainly(text), either);
}

bool has_decimal_comma(std::string_view text) {
  const std::string plain = plainly(text);
  return plain.find(',') != std::string::npos && grouping_of(plain) != ',';
}

}  // namespace heapgrade::sheets
