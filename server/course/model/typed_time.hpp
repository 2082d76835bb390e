#pragma once

// Dates and times as people type them.

#include <chrono>
#include <optional>
#include <string>

namespace heapgrade::course {

// How to read 3/5/2027.
enum class DateOrder : uint8_t { unknown, month_first, day_first };

struct TypedTime {
  enum class Precision : uint8_t { day, minute, second };

  std::chrono::year_month_day date{};
  std::chrono::seconds clock{};
  Precision precision = Precision::day;
  std::optional<std::chrono::minutes> offset;
  std::string zone;  // such as "est", if one was named
};

// Nothing if it is no date. Throws InputError if it could be either of two, or contradicts itself.
std::optional<TypedTime> read_typed_time(const std::string& text, DateOrder order);

}  // namespace heapgrade::course
