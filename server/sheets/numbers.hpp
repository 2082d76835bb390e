#pragma once

// Numbers as people and spreadsheets write them.

#include <optional>
#include <string_view>

namespace heapgrade::sheets {

// "12.5", "12,5", "+3", "1,000", "1.234,5" or "1 000". Nothing if it is no number, or is ambiguous.
std::optional<double> parse_number(std::string_view text);
// Whether a comma in it could as well separate thousands as decimals, as in "1,250".
bool is_ambiguous_number(std::string_view text);
// Whether it has a comma for its decimal point.
bool has_decimal_comma(std::string_view text);

}  // namespace heapgrade::sheets
