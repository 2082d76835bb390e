// The settings of a course and of an assignment. They are stored, shown and changed as text.
#pragma once

#include <optional>
#include <span>

#include <functional>
#include "grader/core/report/report.hpp"
#include "grader/core/trace/trace.hpp"
#include "server/course/model/calendar.hpp"

namespace heapgrade::course {

// Hundredths of a point, so that sums are exact.
using Points = int64_t;
Points to_points(double number);
double to_number(Points points);
// `what` names it in the InputError.
Points parse_points(const std::string& text, const std::string& field, std::string_view what, double low,
                    double high);

// "7.5"
std::string points_text(Points points);
// A whole number, as people write them.
std::optional<int64_t> parse_count(const std::string& text);

// Whether a change to a setting can change anyone's grade, so that grades must be compared before and after
// it.
enum class MovesGrades : uint8_t { no, yes };

struct SettingHelp {
  const char* name;
  const char* help;
  MovesGrades moves_grades = MovesGrades::yes;
};

struct CourseRules {
  std::string title = "heapgrade";
  std::string url;
  Calendar calendar;
  int64_t grace_days = 0;
  int64_t max_waiting = 100;
  int64_t max_queue = 20'000;
  Settings text;
};

struct RubricItem {
  std::string name;
  Points max_points = 0;
};

struct Rules {
  std::string title;
  std::optional<store::Time> open;
  std::optional<store::Time> due;
  std::optional<store::Time> close;
  std::chrono::minutes slack{};
  Points late_penalty = 0;  // per cent a day
  std::optional<int64_t> late_days;
  std::optional<int64_t> grace_limit;
  int64_t team_size = 1;
  std::optional<int64_t> max_submissions;
  std::optional<int64_t> max_per_day;
  bool latest_counts = false;
  std::string release = "immediately";
  std::optional<store::Time> release_at;
  std::vector<RubricItem> manual;
  std::optional<Points> auto_points;
  bool leaderboard = false;
  Feedback feedback = Feedback::full;
  bool archived = false;
  Settings text;
};

std::span<const SettingHelp> course_settings();
// These come from the table in assignment_settings.cpp, which `read_rules` follows too.
std::span<const SettingHelp> assignment_settings();

// A value that is empty or "none" means the default. The result's `text` leaves those out, and has the rest
// in one spelling. These throw InputError, naming the setting.
CourseRules read_course_rules(const Settings& text);
Rules read_rules(const Settings& text, const Calendar& calendar);

// What `read` finds wrong, by setting. Each that it refuses is left out in turn, to find the next.
Settings errors_in(Settings text, const std::function<void(const Settings&)>& read);

// An assignment's times for someone who may have an extension.
struct Deadline {
  std::optional<store::Time> due;
  std::optional<store::Time> last;  // the last second in which work is accepted
  bool is_extended = false;
  std::chrono::minutes slack{};  // by which either may be missed
};
Deadline deadline_for(const Rules& rules, const Calendar& calendar, store::Time extension = {});
bool is_past(std::optional<store::Time> second, store::Time now);
bool is_released(const Rules& rules, const Deadline& deadline, store::Time now);
// None if they are shown at once, or not until staff say so.
std::optional<store::Time> release_time(const Rules& rules, const Deadline& deadline);

}  // namespace heapgrade::course
