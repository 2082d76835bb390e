#include "server/sheets/numbers.hpp"

#include <algorithm>

#include "grader/base/text.hpp"
#include "server/sheets/regex.hpp"
#include "server/sheets/sheet.hpp"

namespace heapgrade::sheets {
namespace {

constexpr size_t kMaxNumberBytes = 40;

std::string plainly(std::string_view text) {
  static const Regex minus("\u2212|\u2013");
  static const Regex space("\u00A0|\u202F|'|\u2019");
  if (trim(text).size() > kMaxNumberBytes) return {};
  std::string plain = space.replace_all(minus.replace_all(std::string(trim(text)), "-"), " ");
  return plain.starts_with('+') && !plain.starts_with("+-") ? plain.substr(1) : plain;
}

// Returns the thousands separator in `plain`, or 0 if it has none. A lone full stop is always a decimal
// point.
char grouping_of(const std::string& plain) {
  static const Regex grouped(R"(-?[1-9]\d{0,2}([,. ])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d+)?)");
  static const Regex fraction(R"(-?\d+(\.\d{3}|,(?!000)\d{3}))");
  const auto match = grouped.match_whole(plain);
  return match && !fraction.match_whole(plain) ? match->groups[1][0] : '\0';
}

}  // namespace

std::optional<double> parse_number(std::string_view text) {
  if (is_ambiguous_number(text)) return std::nullopt;
  std::string plain = plainly(text);
  std::erase(plain, grouping_of(plain));
  return parse_decimal(plain);
}

bool is_ambiguous_number(std::string_view text) {
  static const Regex either(R"(-?[1-9]\d{0,2},(?!000)\d{3})");
  return either.match_whole(plainly(text)).has_value();
}

bool has_decimal_comma(std::string_view text) {
  const std::string plain = plainly(text);
  return plain.find(',') != std::string::npos && grouping_of(plain) != ',';
}

}  // namespace heapgrade::sheets
