#include "server/course/model/rules.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "grader/base/error.hpp"
#include "grader/base/text.hpp"
#include "server/course/model/setting_reader.hpp"
#include "server/sheets/numbers.hpp"

namespace heapgrade::course {
namespace {

using namespace std::chrono_literals;

constexpr std::array kCourseSettings{
    SettingHelp{"title", "The course's name", MovesGrades::no},
    SettingHelp{"url", "Where students reach the server, such as https://grader.example.edu",
                MovesGrades::no},
    SettingHelp{"time_zone", "The zone of every time, such as America/New_York; by default UTC"},
    SettingHelp{"date_order", "How to read a date such as 3/5/2027: month-first or day-first",
                MovesGrades::no},
    SettingHelp{"grace_days", "Late days that each student may use over the course, free of penalty"},
    SettingHelp{"max_waiting", "The most submissions that one student may have in the queue; by default 100",
                MovesGrades::no},
    SettingHelp{"max_queue", "The most that all students together may have there; by default 20000",
                MovesGrades::no},
};

}  // namespace

Points to_points(double number) {
  return std::llround(number * 100);
}

double to_number(Points points) {
  return static_cast<double>(points) / 100;
}

Points parse_points(const std::string& text, const std::string& field, std::string_view what, double low,
                    double high) {
  if (sheets::is_ambiguous_number(text)) {
    throw InputError(fmt::format("In {}, the comma of \"{}\" could mark thousands or decimals. Leave it out, "
                                 "or write a full stop.",
                                 what, printable_line(text, 60)),
                     {field});
  }
  const auto number = sheets::parse_number(text);
  if (!number || *number < low || *number > high) {
    throw InputError(fmt::format("{} must be a number from {:g} to {:g}, not \"{}\".", what, low, high,
                                 printable_line(text, 60)),
                     {field});
  }
  return to_points(*number);
}

std::string points_text(Points points) {
  return fmt::format("{:.10g}", to_number(points));
}

std::optional<int64_t> parse_count(const std::string& text) {
  const auto number = sheets::parse_number(text);
  if (!number || *number != std::floor(*number) || std::abs(*number) > 1e15) return std::nullopt;
  return static_cast<int64_t>(*number);
}

std::span<const SettingHelp> course_settings() {
  return kCourseSettings;
}

CourseRules read_course_rules(const Settings& text) {
  SettingReader reader(text);
  CourseRules rules;
  rules.title = reader.words("title", rules.title);
  rules.url = reader.words("url");
  if (rules.url.ends_with('/')) rules.url.pop_back();
  const size_t host = rules.url.starts_with("https://") ? 8 : rules.url.starts_with("http://") ? 7 : 0;
  const auto is_plain = [](unsigned char c) {
    return std::isalnum(c) != 0 ||
           std::string_view(".-:[]/_~").find(static_cast<char>(c)) != std::string_view::npos;
  };
  if (!rules.url.empty() && (host == 0 || !std::ranges::all_of(rules.url.substr(host), is_plain)))
    reader.refuse("url", "an address such as https://grader.example.edu, with no query");
  const bool day_first = reader.choice("date_order", "month-first", "day-first");
  const DateOrder order = day_first ? DateOrder::day_first : DateOrder::month_first;
  rules.calendar = Calendar(reader.words("time_zone", "UTC"),
                            reader.text.contains("date_order") ? order : DateOrder::unknown);
  rules.grace_days = reader.count("grace_days", 0, 365).value_or(0);
  rules.max_waiting = reader.count("max_waiting", 1, 1'000'000).value_or(rules.max_waiting);
  rules.max_queue = reader.count("max_queue", 1, 10'000'000).value_or(rules.max_queue);
  rules.text = std::move(reader.text);
  return rules;
}

Settings errors_in(Settings text, const std::function<void(const Settings&)>& read) {
  for (Settings errors;;) {
    try {
      read(text);
      return errors;
    } catch (const InputError& error) {
      errors.emplace(error.fault.field, error.what());
      if (text.erase(error.fault.field) == 0) return errors;
    }
  }
}

// Applies an extension, if it is later than the usual deadline. The closing time moves by as much as the due
// time does.
Deadline deadline_for(const Rules& rules, const Calendar& calendar, store::Time extension) {
  Deadline deadline{.due = rules.due, .last = rules.close, .slack = rules.slack};
  if (const auto usual = rules.due ? rules.due : rules.close; usual && extension > *usual) {
    deadline.is_extended = true;
    if (rules.due) deadline.due = extension;
    if (rules.close)
      deadline.last = calendar.later_on_clock(*rules.close, calendar.between_on_clock(*usual, extension));
  }
  if (deadline.due && rules.late_days) {
    const store::Time cut_off =
        std::max<store::Time>(*deadline.due, calendar.add_days(*deadline.due, *rules.late_days) - 1s);
    deadline.last = std::min(deadline.last.value_or(cut_off), cut_off);
  }
  return deadline;
}

bool is_past(std::optional<store::Time> second, store::Time now) {
  return second && now >= *second + 1s;
}

std::optional<store::Time> release_time(const Rules& rules, const Deadline& deadline) {
  if (rules.release_at) return rules.release_at;
  return rules.release == "due" ? deadline.due : rules.release == "close" ? deadline.last : std::nullopt;
}

bool is_released(const Rules& rules, const Deadline& deadline, store::Time now) {
  if (rules.release_at) return now >= *rules.release_at;
  return rules.release == "immediately" || is_past(release_time(rules, deadline), now - deadline.slack);
}

}  // namespace heapgrade::course
