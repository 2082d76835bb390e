#include "server/course/grades/policy_text.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "grader/base/text.hpp"
#include "server/course/grades/criteria.hpp"

namespace heapgrade::course {
namespace {

std::string so_many(int64_t count, std::string_view noun) {
  return counted(static_cast<uint64_t>(count), noun);
}

std::string late_policy(const Rules& rules, const CourseRules& course) {
  const Deadline deadline = deadline_for(rules, course.calendar);
  const std::string until =
      deadline.last ? "until " + course.calendar.deadline_in_words(*deadline.last) : "at any time";
  if (!rules.due) return "Work is accepted " + until + ".";
  std::string text = "It is due " + course.calendar.deadline_in_words(*rules.due);
  text += rules.slack.count() > 0
              ? fmt::format(", with {} of slack. ", so_many(rules.slack.count(), "minute"))
              : ". ";
  if (deadline.last == rules.due) return text + "Late work is not accepted.";
  if (rules.late_penalty == 0) return text + "Late work is accepted " + until + ", at full marks.";
  text += fmt::format("Late work is accepted {}, and loses {}% for each day or part of one.", until,
                      points_text(rules.late_penalty));
  const int64_t grace = std::min(course.grace_days, rules.grace_limit.value_or(INT64_MAX));
  return grace == 0 ? text : text + fmt::format(" Up to {} may be spent on it.", so_many(grace, "grace day"));
}

std::string release_policy(const Rules& rules, const Calendar& calendar) {
  if (rules.release_at) return "from " + calendar.in_words(*rules.release_at);
  if (rules.release == "due") return "once it is due";
  if (rules.release == "close") return "once no more work is accepted";
  return rules.release == "never" ? "only when staff release them" : "at once";
}

std::string why_it_counts(const Assignment& assignment, const Grade& grade) {
  if (grade.is_chosen) return "Staff chose it";
  if (grade.submissions == 1) return "It is the only submission";
  if (assignment.rules.latest_counts)
    return fmt::format("It is the latest of {} submissions, passing over any that did not compile",
                       grade.submissions);
  return fmt::format("It is the best of {} submissions{}", grade.submissions,
                     assignment.rules.late_penalty > 0 ? ", after any penalty" : "");
}

GradeStep score_step(const Assignment& assignment, const Grade& grade, const Receipt& receipt) {
  std::string why = fmt::format(
      "The submission of {}{} counts. {}. It scored {} of {}{}",
      assignment.calendar().in_words(receipt.received_at),
      receipt.user_id == grade.user.id ? "" : ", from " + receipt.user + ",",
      why_it_counts(assignment, grade), points_text(grade.released ? receipt.score : receipt.public_score),
      points_text(receipt.max_score), grade.released ? "" : " on the public traces");
  if (receipt.max_score != assignment.auto_points())
    why += fmt::format(", which is scaled to {} points", points_text(assignment.auto_points()));
  why += receipt.round == 0
             ? "."
             : fmt::format(". It was regraded on {}.", assignment.calendar().in_words(receipt.graded_at));
  return {"Automatic score", why, to_number(grade.score)};
}

GradeStep lateness_step(const Assignment& assignment, const Grade& grade) {
  const Deadline& deadline = grade.group.deadline;
  std::string why =
      fmt::format("It was due {}{}, and was {} late.",
                  assignment.calendar().deadline_in_words(deadline.due.value_or(store::Time())),
                  deadline.is_extended ? ", with an extension" : "", so_many(grade.days_late, "day"));
  if (grade.grace_used > 0) why += fmt::format(" It spends {}.", so_many(grade.grace_used, "grace day"));
  const int64_t charged = grade.days_late - grade.grace_used;
  const Points rate = assignment.rules.late_penalty;
  if (rate == 0) why += " There is no penalty.";
  if (rate > 0 && charged > 0)
    why += fmt::format(" {} at {}% takes {}% of {}.", so_many(charged, "day"), points_text(rate),
                       points_text(std::min<Points>(100'00, charged * rate)), points_text(grade.score));
  return {"Lateness", why, to_number(-grade.penalty)};
}

std::vector<GradeStep> mark_steps(store::Database& database, const Assignment& assignment,
                                  const Grade& grade) {
  std::vector<GradeStep> steps;
  const std::vector<Criterion> criteria = criteria_of(database, assignment);
  const std::set<std::string> given = criteria_given(database, assignment, grade.user.id)[grade.user.id];
  for (const std::string& item : item_names(assignment)) {
    const auto mark = std::ranges::find(grade.marks, item, &ManualMark::item);
    const auto rubric = std::ranges::find(assignment.rules.manual, item, &RubricItem::name);
    const std::string label =
        item == kAdjustment ? item : fmt::format("{}, out of {}", item, points_text(rubric->max_points));
    if (mark == grade.marks.end()) {
      if (item != kAdjustment)
        steps.push_back({label, grade.released ? "Not marked yet." : "Not released yet."});
      continue;
    }
    std::vector<std::string> lines;
    for (const Criterion& criterion : criteria) {
      if (criterion.item == item && given.contains(criterion.id))
        lines.push_back(fmt::format("{} ({:+g})", criterion.text, to_number(criterion.points)));
    }
    if (!mark->comment.empty()) lines.push_back(mark->comment);
    steps.push_back({label, join(lines, "\n"), to_number(mark->points.value_or(0))});
  }
  return steps;
}

}  // namespace

std::string policy_in_words(const Rules& rules, const CourseRules& course) {
  std::vector<std::string> sentences;
  if (rules.open) sentences.push_back("It opens " + course.calendar.in_words(*rules.open) + ".");
  sentences.push_back(late_policy(rules, course));
  sentences.push_back(rules.latest_counts ? "The latest submission counts." : "The best submission counts.");
  if (rules.team_size > 1)
    sentences.push_back(fmt::format("Teams may have up to {} members.", rules.team_size));
  if (rules.max_submissions)
    sentences.push_back(
        fmt::format("Each student or team has {}.", so_many(*rules.max_submissions, "submission")));
  if (rules.max_per_day)
    sentences.push_back(fmt::format("At most {} may be sent in any 24 hours.", *rules.max_per_day));
  sentences.push_back("Hidden results and marks are shown " + release_policy(rules, course.calendar) + ".");
  return join(sentences, " ");
}

std::string cost_of_submitting(const Assignment& assignment, const Grade& grade, store::Time now) {
  const Rules& rules = assignment.rules;
  const Deadline& deadline = grade.group.deadline;
  const int64_t days = days_late(assignment, deadline, now);
  if (days == 0 || rules.late_penalty == 0 || rules.archived || is_past(deadline.last, now - deadline.slack))
    return {};
  const int64_t has = grade.grace_left + grade.grace_used;
  int64_t spent = std::min({days, has, rules.grace_limit.value_or(INT64_MAX)});
  if ((days - spent) * rules.late_penalty >= 100'00) spent = 0;
  std::vector<std::string> costs;
  if (spent > 0) costs.push_back(fmt::format("spend {} of your {}", spent, so_many(has, "grace day")));
  if (spent < days)
    costs.push_back(fmt::format("lose {}% of its score",
                                points_text(std::min<Points>(100'00, (days - spent) * rules.late_penalty))));
  return fmt::format(
      "Work sent now is {} late. {} {}.", so_many(days, "day"),
      rules.latest_counts || grade.submission == 0 ? "It will" : "If it becomes the one that counts, it will",
      join(costs, ", and "));
}

std::vector<GradeStep> arithmetic_of(store::Database& database, const Assignment& assignment,
                                     const Grade& grade) {
  if (!grade.excused.empty())
    return {{"Excused", fmt::format("There is no grade for this assignment ({}).", grade.excused)}};
  std::vector<GradeStep> steps{{"Automatic score", grade.submissions == 0
                                                       ? "Nothing that counts has been submitted."
                                                       : "No submission has a score yet."}};
  if (grade.counted) steps = {score_step(assignment, grade, *grade.counted)};
  if (grade.days_late > 0) steps.push_back(lateness_step(assignment, grade));
  std::ranges::move(mark_steps(database, assignment, grade), std::back_inserter(steps));
  Points sum = 0;
  for (const GradeStep& step : steps) sum += to_points(step.points.value_or(0));
  if (sum < 0) steps.push_back({"Floor", "A grade is never below 0.", to_number(-sum)});
  return steps;
}

}  // namespace heapgrade::course
