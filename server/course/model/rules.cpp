#include "server/course/model/rules.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "grader/base/error.hpp"
#include "grader/base/text.hpp"
#include "server/sheets/numbers.hpp"

namespace heapgrade::course {
namespace {

using namespace std::chrono_literals;

constexpr std::array kCourseSettings{
    SettingHelp{"title", "The course's name"},
    SettingHelp{"url", "Where students reach the server, such as https://grader.example.edu"},
    SettingHelp{"time_zone", "The zone of every time, such as America/New_York; by default UTC"},
    SettingHelp{"date_order", "How to read a date such as 3/5/2027: month-first or day-first"},
    SettingHelp{"grace_days", "Late days that each student may use over the course, free of penalty"},
    SettingHelp{"max_waiting", "The most submissions that one student may have in the queue; by default 100"},
    SettingHelp{"max_queue", "The most that all students together may have there; by default 20000"},
};

constexpr std::array kAssignmentSettings{
    SettingHelp{"title", "What students see it called"},
    SettingHelp{"open", "When students can first see it, as 2026-03-02 09:00"},
    SettingHelp{"due", "When work becomes late. A date alone means the end of that day"},
    SettingHelp{"close", "When work is no longer accepted"},
    SettingHelp{"slack_minutes", "Minutes after each deadline in which work still counts as in time"},
    SettingHelp{"late_penalty", "Per cent of the score lost for each day late, or part of one"},
    SettingHelp{"late_days", "How many days late work may be; 0 accepts none"},
    SettingHelp{"grace_limit", "The most grace days that may be spent on it"},
    SettingHelp{"team_size", "The most students in a team; by default 1"},
    SettingHelp{"max_submissions", "The most submissions for a student or team"},
    SettingHelp{"max_per_day", "The most in any 24 hours"},
    SettingHelp{"counts", "Which submission counts: best (the default) or latest"},
    SettingHelp{"release",
                "When students see hidden results and marks: immediately (the default), due, close, never, "
                "or a time"},
    SettingHelp{"manual", "Items marked by hand, with their points, as report=10, style=5"},
    SettingHelp{"auto_points", "What the grader's score is worth; by default the lab's total"},
    SettingHelp{"leaderboard", "yes for a leaderboard of those who choose a nickname"},
    SettingHelp{"feedback",
                "How much students are told of a failure: verdict, operation or full (the default)"},
    SettingHelp{"archived", "yes closes it and takes it off students' lists; its grades are kept"},
};

class SettingReader {
 public:
  explicit SettingReader(const Settings& given) {
    for (const auto& [name, value] : given) {
      if (!trim(value).empty() && lowercase(trim(value)) != "none") text[name] = trim(value);
    }
  }

  std::string words(const std::string& name, const std::string& fallback = {}) {
    if (!text.contains(name)) return fallback;
    if (printable_line(text[name], 300) != text[name]) refuse(name, "one line of at most 300 bytes");
    return text[name];
  }

  std::optional<int64_t> count(const std::string& name, int64_t low, int64_t high) {
    if (!text.contains(name)) return std::nullopt;
    const auto number = parse_count(text[name]);
    if (!number || *number < low || *number > high)
      refuse(name, fmt::format("a whole number from {} to {}", low, high));
    text[name] = std::to_string(*number);
    return number;
  }

  std::optional<Points> points(const std::string& name, double high) {
    if (!text.contains(name)) return std::nullopt;
    if (text[name].ends_with('%')) text[name].pop_back();
    const Points value = parse_points(text[name], name, name, 0, high);
    text[name] = points_text(value);
    return value;
  }

  // Whether it is `second` rather than `first`.
  bool choice(const std::string& name, const std::string& first, const std::string& second) {
    if (!text.contains(name)) return false;
    std::string& value = text[name] = lowercase(text[name]);
    if (second == "yes" && (value == "true" || value == "false")) value = value == "true" ? "yes" : "no";
    if (value != first && value != second) refuse(name, first + " or " + second);
    return value == second;
  }

  std::optional<store::Time> time(const std::string& name, const Calendar& calendar) {
    if (!text.contains(name)) return std::nullopt;
    try {
      const store::Time parsed = name == "open" || name == "release" ? calendar.parse(text[name], true)
                                                                     : calendar.parse_deadline(text[name]);
      text[name] = calendar.iso(parsed);
      return parsed;
    } catch (const InputError& error) {
      throw InputError(fmt::format("{}: {}", name, error.what()), {name});
    }
  }

  [[noreturn]] void refuse(const std::string& name, const std::string& wanted) {
    throw InputError(fmt::format("{} must be {}, not \"{}\".", name, wanted, printable_line(text[name], 60)),
                     {name});
  }

  Settings text;
};

// Items end at a comma or a semicolon, but not at the comma of "2,5".
std::string_view take_item(std::string_view& list) {
  size_t end = list.find_first_of(",;");
  while (end != std::string_view::npos && list[end] == ',' &&
         sheets::parse_number(list.substr(end + 1, list.find_first_of(",;", end + 1) - end - 1)))
    end = list.find_first_of(",;", end + 1);
  const std::string_view item = list.substr(0, end);
  list.remove_prefix(std::min(item.size() + 1, list.size()));
  return item;
}

std::vector<RubricItem> read_rubric(SettingReader& reader) {
  std::vector<RubricItem> items;
  const std::string all = reader.words("manual");
  for (std::string_view rest = all; !rest.empty();) {
    std::string_view points = take_item(rest);
    const std::string name = lowercase(trim(take_until(points, '=')));
    if (name.empty() || points.empty() || name == "adjustment" ||
        std::ranges::count(items, name, &RubricItem::name) != 0)
      reader.refuse("manual",
                    "a list such as report=10, style=5, with each name once and none called adjustment");
    items.push_back({name, parse_points(std::string(points), "manual", name, 0, 10'000)});
  }
  return items;
}

Feedback read_feedback(SettingReader& reader) {
  if (!reader.text.contains("feedback")) return Feedback::full;
  const auto feedback = feedback_named(reader.text["feedback"] = lowercase(reader.text["feedback"]));
  if (!feedback) reader.refuse("feedback", "verdict, operation or full");
  return *feedback;
}

void check_order(const Rules& rules) {
  const auto in_order = [](std::optional<store::Time> first, std::optional<store::Time> second) {
    return !first || !second || *first <= *second;
  };
  if (!in_order(rules.open, rules.due) || !in_order(rules.due, rules.close) ||
      !in_order(rules.open, rules.close))
    throw InputError("The times must come in the order open, due, close. Change them together.",
                     {in_order(rules.open, rules.due) ? "close" : "open"});
  if (!rules.due && (rules.late_penalty > 0 || rules.late_days || rules.release == "due"))
    throw InputError("late_penalty, late_days and release=due need a due time. Set due as well.", {"due"});
  if (rules.release == "close" && !rules.close && !rules.late_days)
    throw InputError("release=close needs close or late_days. Set one as well.", {"release"});
}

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

std::span<const SettingHelp> assignment_settings() {
  return kAssignmentSettings;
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

Rules read_rules(const Settings& text, const Calendar& calendar) {
  SettingReader reader(text);
  Rules rules{.title = reader.words("title"),
              .open = reader.time("open", calendar),
              .due = reader.time("due", calendar),
              .close = reader.time("close", calendar),
              .slack = std::chrono::minutes(reader.count("slack_minutes", 0, 1440).value_or(0)),
              .late_penalty = reader.points("late_penalty", 100).value_or(0),
              .late_days = reader.count("late_days", 0, 365),
              .grace_limit = reader.count("grace_limit", 0, 365),
              .team_size = reader.count("team_size", 1, 20).value_or(1),
              .max_submissions = reader.count("max_submissions", 1, 1'000'000),
              .max_per_day = reader.count("max_per_day", 1, 1'000'000),
              .latest_counts = reader.choice("counts", "best", "latest"),
              .release = lowercase(reader.words("release", "immediately")),
              .manual = read_rubric(reader),
              .auto_points = reader.points("auto_points", 10'000),
              .leaderboard = reader.choice("leaderboard", "no", "yes"),
              .feedback = read_feedback(reader),
              .archived = reader.choice("archived", "no", "yes")};
  if (rules.release.find_first_of("0123456789") != std::string::npos) {
    rules.release_at = reader.time("release", calendar);
  } else if (std::ranges::count(std::array{"immediately", "due", "close", "never"}, rules.release) == 0) {
    reader.refuse("release", "immediately, due, close, never, or a time");
  }
  check_order(rules);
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

// An extension moves the close by as much as it moves the due time.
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
