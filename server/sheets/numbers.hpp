// Parses numbers as people and spreadsheets write them, with either a decimal point or a decimal comma.
#pragma once

#include <optional>
#include <string_view>

namespace heapgrade::sheets {

// Parses "12.5", "12,5", "+3", "1,000", "1.234,5" or "1 000". Returns nullopt if `text` is not a number, or
// is ambiguous.
std::optional<double> parse_number(std::string_view text);
// Returns whether the comma in `text` could separate either thousands or decimals, as in "1,250".
bool is_ambiguous_number(std::string_view text);
// Returns whether `text` uses a comma as its decimal point.
bool has_decimal_comma(std::string_view text);

}  // namespace heapgrade::sheets
