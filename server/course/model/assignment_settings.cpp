#include "server/course/model/assignment_settings.hpp"

#include <algorithm>
#include <array>

#include "grader/base/error.hpp"
#include "grader/base/text.hpp"
#include "server/sheets/numbers.hpp"

namespace heapgrade::course {
namespace {

// Removes and returns the first item of `list`. An item ends at a comma or a semicolon, but not at a decimal
// comma such as the one in "2,5".
std::string_view take_item(std::string_view& list) {
  size_t end = list.find_first_of(",;");
  while (end != std::string_view::npos && list[end] == ',' &&
         sheets::parse_number(list.substr(end + 1, list.find_first_of(",;", end + 1) - end - 1)))
    end = list.find_first_of(",;", end + 1);
  const std::string_view item = list.substr(0, end);
  list.remove_prefix(std::min(item.size() + 1, list.size()));
  return item;
}

void read_rubric(const SettingParse& in) {
  std::vector<RubricItem>& items = in.rules.manual;
  const std::string all = in.reader.words(in.name);
  for (std::string_view rest = all; !rest.empty();) {
    std::string_view points = take_item(rest);
    const std::string name = lowercase(trim(take_until(points, '=')));
    if (name.empty() || points.empty() || name == "adjustment" ||
        std::ranges::count(items, name, &RubricItem::name) != 0)
      in.reader.refuse(in.name,
                       "a list such as report=10, style=5, with each name once and none called adjustment");
    items.push_back({name, parse_points(std::string(points), in.name, name, 0, 10'000)});
  }
}

void read_feedback(const SettingParse& in) {
  if (!in.reader.text.contains(in.name)) return;
  const auto feedback = feedback_named(in.reader.text[in.name] = lowercase(in.reader.text[in.name]));
  if (!feedback) in.reader.refuse(in.name, "verdict, operation or full");
  in.rules.feedback = *feedback;
}

void read_release(const SettingParse& in) {
  const std::string& release = in.rules.release = lowercase(in.reader.words(in.name, "immediately"));
  if (release.find_first_of("0123456789") != std::string::npos) {
    in.rules.release_at = in.reader.time(in.name, in.calendar, BareDate::start_of_day);
  } else if (std::ranges::count(std::array{"immediately", "due", "close", "never"}, release) == 0) {
    in.reader.refuse(in.name, "immediately, due, close, never, or a time");
  }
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

std::span<const AssignmentSetting> assignment_setting_rows() {
  using enum SettingControl::Section;
  using enum SettingControl::Kind;
  static const std::vector<AssignmentSetting> rows{
      {{"title", "What students see it called", MovesGrades::no},
       [](const SettingParse& in) { in.rules.title = in.reader.words(in.name); },
       {names, text, "Title", "What students see it called"}},
      {{"open", "When students can first see it, as 2026-03-02 09:00", MovesGrades::yes},
       [](const SettingParse& in) {
         in.rules.open = in.reader.time(in.name, in.calendar, BareDate::start_of_day);
       },
       {times, time, "Opens", "Students see nothing of it before then"},
       &Rules::open},
      {{"due", "When work becomes late. A date alone means the end of that day", MovesGrades::yes},
       [](const SettingParse& in) {
         in.rules.due = in.reader.time(in.name, in.calendar, BareDate::end_of_day);
       },
       {times, time, "Due", "That minute is still on time"},
       &Rules::due},
      {{"close", "When work is no longer accepted", MovesGrades::yes},
       [](const SettingParse& in) {
         in.rules.close = in.reader.time(in.name, in.calendar, BareDate::end_of_day);
       },
       {rare, time, "Last time for handing in", "If that is not a whole number of days late"},
       &Rules::close},
      {{"slack_minutes", "Minutes after each deadline in which work still counts as in time",
        MovesGrades::yes},
       [](const SettingParse& in) {
         in.rules.slack = std::chrono::minutes(in.reader.count(in.name, 0, 1440).value_or(0));
       },
       {rare, number, "Minutes of slack", "Work this soon after a deadline is in time"}},
      {{"late_penalty", "Per cent of the score lost for each day late, or part of one", MovesGrades::yes},
       [](const SettingParse& in) { in.rules.late_penalty = in.reader.points(in.name, 100).value_or(0); },
       {times, text, "Late penalty, % a day", "A part of a day counts as one"}},
      {{"late_days", "How many days late work may be; 0 accepts none", MovesGrades::yes},
       [](const SettingParse& in) { in.rules.late_days = in.reader.count(in.name, 0, 365); },
       {times, number, "Days late that are accepted", "0 accepts none; empty, any number"}},
      {{"grace_limit", "The most grace days that may be spent on it", MovesGrades::yes},
       [](const SettingParse& in) { in.rules.grace_limit = in.reader.count(in.name, 0, 365); },
       {rare, number, "Most grace days on it"}},
      {{"team_size", "The most students in a team; by default 1", MovesGrades::yes},
       [](const SettingParse& in) { in.rules.team_size = in.reader.count(in.name, 1, 20).value_or(1); },
       {scoring, number, "Most students in a team", "Empty for working alone"}},
      {{"max_submissions", "The most submissions for a student or team", MovesGrades::no},
       [](const SettingParse& in) { in.rules.max_submissions = in.reader.count(in.name, 1, 1'000'000); },
       {rare, number, "Most submissions", "Those that do not compile are free"}},
      {{"max_per_day", "The most in any 24 hours", MovesGrades::no},
       [](const SettingParse& in) { in.rules.max_per_day = in.reader.count(in.name, 1, 1'000'000); },
       {rare, number, "Most in any 24 hours"}},
      {{"counts", "Which submission counts: best (the default) or latest", MovesGrades::yes},
       [](const SettingParse& in) { in.rules.latest_counts = in.reader.choice(in.name, "best", "latest"); },
       {scoring, choice, "The submission that counts", "", {{"best", "The best"}, {"latest", "The latest"}}}},
      {{"release",
        "When students see hidden results and marks: immediately (the default), due, close, never, or a time",
        MovesGrades::no},
       read_release,
       {scoring,
        choice,
        "Release",
        "When students see hidden results and marks",
        {{"immediately", "At once"},
         {"due", "Once it is due"},
         {"close", "Once no more is accepted"},
         {"at", "At a set time"},
         {"never", "Not until I change this"}}},
       &Rules::release_at},
      {{"manual", "Items marked by hand, with their points, as report=10, style=5", MovesGrades::yes},
       read_rubric,
       {rubric, text, "Items marked by hand"}},
      {{"auto_points", "What the grader's score is worth; by default the lab's total", MovesGrades::yes},
       [](const SettingParse& in) { in.rules.auto_points = in.reader.points(in.name, 10'000); },
       {rare, text, "Points for the automatic score", "Empty for the lab's own total"}},
      {{"leaderboard", "yes for a leaderboard of those who choose a nickname", MovesGrades::no},
       [](const SettingParse& in) { in.rules.leaderboard = in.reader.choice(in.name, "no", "yes"); },
       {rare, tick, "Have a leaderboard"}},
      {{"feedback", "How much students are told of a failure: verdict, operation or full (the default)",
        MovesGrades::no},
       read_feedback,
       {rare,
        choice,
        "What a failure tells students",
        "",
        {{"full", "The full explanation"},
         {"operation", "The failing operation"},
         {"verdict", "Only the verdict"}}}},
      {{"archived", "yes closes it and takes it off students' lists; its grades are kept", MovesGrades::yes},
       [](const SettingParse& in) { in.rules.archived = in.reader.choice(in.name, "no", "yes"); },
       {rare_once_added, tick, "Archive it", "It closes and leaves students' lists. Its grades stay"}},
  };
  return rows;
}

std::span<const SettingHelp> assignment_settings() {
  static const std::vector<SettingHelp> all(assignment_setting_rows().begin(),
                                            assignment_setting_rows().end());
  return all;
}

Rules read_rules(const Settings& text, const Calendar& calendar) {
  SettingReader reader(text);
  Rules rules;
  for (const AssignmentSetting& row : assignment_setting_rows())
    row.parse({reader, row.name, calendar, rules});
  check_order(rules);
  rules.text = std::move(reader.text);
  return rules;
}

}  // namespace heapgrade::course
