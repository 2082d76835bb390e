// The settings of a course and of an assignment, and the deadlines that follow from them. Settings are
// stored, shown and changed as text, and are parsed into CourseRules and Rules.
#pragma once

#include <optional>
#include <span>

#include <functional>
#include "grader/core/report/report.hpp"
#include "grader/core/trace/trace.hpp"
#include "server/course/model/calendar.hpp"

namespace heapgrade::course {

// Points are counted in hundredths, so that sums are exact.
using Points = int64_t;
Points to_points(double number);
double to_number(Points points);
// Parses a number from `low` to `high`. Otherwise throws an InputError for `field` that calls the value
// `what`.
Points parse_points(const std::string& text, const std::string& field, std::string_view what, double low,
                    double high);

// Formats points without trailing zeros, as in "7.5".
std::string points_text(Points points);
// Parses a whole number as people write it, such as "1,000". Returns nullopt for anything else.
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
// Lists an assignment's settings from the table in assignment_settings.cpp, which `read_rules` also uses.
std::span<const SettingHelp> assignment_settings();

// Both functions parse settings, and throw an InputError that names the first invalid one. A value that is
// empty or "none" means the default. The result's `text` omits those, and has the rest in canonical form.
CourseRules read_course_rules(const Settings& text);
Rules read_rules(const Settings& text, const Calendar& calendar);

// Returns the errors that `read` throws, keyed by setting. Each invalid setting is removed in turn, so that
// `read` can find the next.
Settings errors_in(Settings text, const std::function<void(const Settings&)>& read);

// An assignment's deadlines for one student or team, including any extension.
struct Deadline {
  std::optional<store::Time> due;
  std::optional<store::Time> last;  // the last second in which work is accepted
  bool is_extended = false;
  std::chrono::minutes slack{};  // the time by which `due` or `last` may be missed
};
Deadline deadline_for(const Rules& rules, const Calendar& calendar, store::Time extension = {});
bool is_past(std::optional<store::Time> second, store::Time now);
bool is_released(const Rules& rules, const Deadline& deadline, store::Time now);
// Returns when hidden results and marks are released, or nullopt if that is at once or only when staff
// decide.
std::optional<store::Time> release_time(const Rules& rules, const Deadline& deadline);

}  // namespace heapgrade::course
