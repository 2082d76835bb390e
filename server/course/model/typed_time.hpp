// Parses dates and times in the many forms in which people type them.
#pragma once

#include <chrono>
#include <optional>
#include <string>

namespace heapgrade::course {

// Whether a date such as 3/5/2027 has the month or the day first.
enum class DateOrder : uint8_t { unknown, month_first, day_first };

struct TypedTime {
  enum class Precision : uint8_t { day, minute, second };

  std::chrono::year_month_day date{};
  std::chrono::seconds clock{};
  Precision precision = Precision::day;
  std::optional<std::chrono::minutes> offset;
  std::string zone;  // a zone abbreviation such as "est", if the text had one
};

// Returns nullopt if `text` is not a date. Throws InputError if it is ambiguous or contradicts itself.
std::optional<TypedTime> read_typed_time(const std::string& text, DateOrder order);

}  // namespace heapgrade::course
