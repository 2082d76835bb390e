#include "server/course/model/setting_reader.hpp"

#include <fmt/core.h>

#include "grader/base/error.hpp"
#include "grader/base/text.hpp"

namespace heapgrade::course {

SettingReader::SettingReader(const Settings& given) {
  for (const auto& [name, value] : given) {
    if (!trim(value).empty() && lowercase(trim(value)) != "none") text[name] = trim(value);
  }
}

std::string SettingReader::words(const std::string& name, const std::string& fallback) {
  if (!text.contains(name)) return fallback;
  if (printable_line(text[name], 300) != text[name]) refuse(name, "one line of at most 300 bytes");
  return text[name];
}

std::optional<int64_t> SettingReader::count(const std::string& name, int64_t low, int64_t high) {
  if (!text.contains(name)) return std::nullopt;
  const auto number = parse_count(text[name]);
  if (!number || *number < low || *number > high)
    refuse(name, fmt::format("a whole number from {} to {}", low, high));
  text[name] = std::to_string(*number);
  return number;
}

std::optional<Points> SettingReader::points(const std::string& name, double high) {
  if (!text.contains(name)) return std::nullopt;
  if (text[name].ends_with('%')) text[name].pop_back();
  const Points value = parse_points(text[name], name, name, 0, high);
  text[name] = points_text(value);
  return value;
}

bool SettingReader::choice(const std::string& name, const std::string& first, const std::string& second) {
  if (!text.contains(name)) return false;
  std::string& value = text[name] = lowercase(text[name]);
  if (second == "yes" && (value == "true" || value == "false")) value = value == "true" ? "yes" : "no";
  if (value != first && value != second) refuse(name, first + " or " + second);
  return value == second;
}

std::optional<store::Time> SettingReader::time(const std::string& name, const Calendar& calendar,
                                               BareDate bare_date) {
  if (!text.contains(name)) return std::nullopt;
  try {
    const store::Time parsed = bare_date == BareDate::start_of_day ? calendar.parse(text[name], true)
                                                                   : calendar.parse_deadline(text[name]);
    text[name] = calendar.iso(parsed);
    return parsed;
  } catch (const InputError& error) {
    throw InputError(fmt::format("{}: {}", name, error.what()), {name});
  }
}

void SettingReader::refuse(const std::string& name, const std::string& wanted) {
  throw InputError(fmt::format("{} must be {}, not \"{}\".", name, wanted, printable_line(text[name], 60)),
                   {name});
}

}  // namespace heapgrade::course
