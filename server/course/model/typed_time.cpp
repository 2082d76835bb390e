#include "server/course/model/typed_time.hpp"

#include <fmt/core.h>

#include <array>

#include <span>
#include "grader/base/error.hpp"
#include "grader/base/text.hpp"
#include "server/sheets/regex.hpp"

namespace heapgrade::course {
namespace {

namespace chrono = std::chrono;

constexpr std::array<std::string_view, 12> kMonths{"January",   "February", "March",    "April",
                                                   "May",       "June",     "July",     "August",
                                                   "September", "October",  "November", "December"};
constexpr std::array<std::string_view, 7> kWeekdays{"Sunday",   "Monday", "Tuesday", "Wednesday",
                                                    "Thursday", "Friday", "Saturday"};

// Returns the index of the name that starts with `word`, which must have at least three letters.
std::optional<unsigned> position_among(std::span<const std::string_view> names, const std::string& word) {
  for (unsigned i = 0; i < names.size() && word.size() >= 3; ++i) {
    if (lowercase(names[i]).starts_with(word)) return i;
  }
  return std::nullopt;
}

int number_in(const std::string& digits) {
  return static_cast<int>(parse_integer(digits).value_or(0));
}

std::vector<std::string> words_and_numbers(const std::string& text) {
  static const sheets::Regex part(R"((\d+)(?:st|nd|rd|th)?|([a-z]+)|([^ ,./-]))");
  std::vector<std::string> parts;
  for (const sheets::RegexMatch& each : part.find_all(text)) {
    const std::string found = each.groups[1] + each.groups[2] + each.groups[3];
    if (found != "at" && found != "on" && found != "of" && found != "the") parts.push_back(found);
  }
  return parts;
}

// Moves any time of day, and any zone after it, from `text` into `time`. Returns false if that time is
// invalid.
bool take_clock(std::string& text, TypedTime& time) {
  static const sheets::Regex clock(
      R"((^|[ ,t])(\d\d?)(?:[:h](\d\d)(?::(\d\d)(?:\.\d+)?)?(?: ?([ap])\.?m\b\.?)?| ?([ap])\.?m\b\.?))"
      R"((?: ?(?:utc|gmt)?([+-])(\d\d):?(\d\d)?$| ?([a-z]{1,5})$)?)");
  const auto found = clock.find_first(text);
  if (!found) return true;
  const std::vector<std::string>& match = found->groups;
  int hour = number_in(match[2]);
  const int minute = number_in(match[3]);
  const int second = number_in(match[4]);
  if (const std::string half = match[5] + match[6]; !half.empty()) {
    if (hour < 1 || hour > 12) return false;
    hour = hour % 12 + (half == "p" ? 12 : 0);
  }
  if (hour > 23 || minute > 59 || second > 59 || number_in(match[8]) > 14 || number_in(match[9]) > 59)
    return false;
  time.clock = chrono::hours(hour) + chrono::minutes(minute) + chrono::seconds(second);
  time.precision = !match[4].empty() ? TypedTime::Precision::second : TypedTime::Precision::minute;
  if (!match[7].empty())
    time.offset =
        chrono::minutes(number_in(match[8]) * 60 + number_in(match[9])) * (match[7] == "-" ? -1 : 1);
  time.zone = match[10];
  if (time.zone == "z" || time.zone == "utc" || time.zone == "gmt") time.offset = chrono::minutes(0);
  text = found->before + " " + found->after;
  return true;
}

chrono::year_month_day date_of(int year, int month, int day) {
  if (month > 12 || day > 31) return {};
  return chrono::year(year) / month / day;
}

// Reads a date such as 3/5/2027, in which `first` and `second` are the day and the month in either order.
chrono::year_month_day in_either_order(int first, int second, int year, DateOrder order,
                                       const std::string& text) {
  const auto month_first = date_of(year, first, second);
  const auto day_first = date_of(year, second, first);
  if (order != DateOrder::unknown) return order == DateOrder::month_first ? month_first : day_first;
  if (first == second || !month_first.ok() || !day_first.ok())
    return month_first.ok() ? month_first : day_first;
  throw InputError(
      fmt::format("\"{}\" could be {} {} or {} {}. Write it as {}-{:02}-{:02}, or with the month's name, or "
                  "set the course's date_order.",
                  text, second, kMonths.at(static_cast<size_t>(first - 1)), first,
                  kMonths.at(static_cast<size_t>(second - 1)), year, first, second));
}

chrono::year_month_day read_date(const std::vector<std::string>& parts, DateOrder order,
                                 const std::string& text) {
  std::vector<std::string> numbers;
  std::optional<unsigned> month;
  for (const std::string& part : parts) {
    if (parse_integer(part) && part.size() <= 4) {
      numbers.push_back(part);
      continue;
    }
    if (month) return {};
    month = position_among(kMonths, part);
    if (!month) return {};
  }
  if (numbers.size() != (month ? 2 : 3)) return {};
  const int first = number_in(numbers.front());
  const int last = number_in(numbers.back());
  const bool year_is_first = numbers.front().size() == 4;
  // Accept a two-digit year only as the last number, where spreadsheets write it. Refuse it in a date like
  // 26-03-04, where the year could also be the first number.
  const bool is_short = numbers.back().size() == 2 && (month || text.find('-') == std::string::npos);
  if (!year_is_first && numbers.back().size() != 4 && !is_short) return {};
  const int year = year_is_first ? first : is_short ? 2000 + last : last;
  if (month) return date_of(year, static_cast<int>(*month) + 1, year_is_first ? last : first);
  if (year_is_first) return date_of(year, number_in(numbers[1]), last);
  return in_either_order(first, number_in(numbers[1]), year, order, text);
}

}  // namespace

std::optional<TypedTime> read_typed_time(const std::string& text, DateOrder order) {
  static const sheets::Regex noon(R"(\b(12 )?noon\b)");
  static const sheets::Regex wide_space("\u00A0|\u202F");
  std::string rest = noon.replace_all(wide_space.replace_all(lowercase(text), " "), "12:00");
  if (rest.find("midnight") != std::string::npos)
    throw InputError("Midnight could be the start of that day or its end. Write 00:00 or 23:59.");
  TypedTime time;
  if (!take_clock(rest, time)) return std::nullopt;
  std::vector<std::string> parts = words_and_numbers(rest);
  const auto weekday = parts.empty() ? std::nullopt : position_among(kWeekdays, parts.front());
  if (weekday) parts.erase(parts.begin());
  time.date = read_date(parts, order, text);
  if (!time.date.ok()) return std::nullopt;
  const unsigned actual = chrono::weekday(chrono::sys_days(time.date)).c_encoding();
  if (weekday && *weekday != actual)
    throw InputError(
        fmt::format("The date in \"{}\" is a {}. Check the day and the year.", text, kWeekdays.at(actual)));
  return time;
}

}  // namespace heapgrade::course
