// Parses the text of settings into values, and rewrites the text in canonical form. A value that cannot be
// parsed throws an InputError that names its setting.
#pragma once

#include "server/course/model/rules.hpp"

namespace heapgrade::course {

// What a date with no time of day stands for.
enum class BareDate : uint8_t { start_of_day, end_of_day };

class SettingReader {
 public:
  explicit SettingReader(const Settings& given);

  std::string words(const std::string& name, const std::string& fallback = {});
  std::optional<int64_t> count(const std::string& name, int64_t low, int64_t high);
  std::optional<Points> points(const std::string& name, double high);
  // Returns whether the value is `second` rather than `first`.
  bool choice(const std::string& name, const std::string& first, const std::string& second);
  std::optional<store::Time> time(const std::string& name, const Calendar& calendar, BareDate bare_date);
  [[noreturn]] void refuse(const std::string& name, const std::string& wanted);

  Settings text;
};

}  // namespace heapgrade::course
