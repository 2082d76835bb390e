#include "server/web/pages/student_pages.hpp"

#include <fmt/core.h>

#include "grader/base/digest.hpp"
#include "server/operations/marking.hpp"
#include "server/web/parts/render.hpp"

namespace heapgrade::web {
namespace {

std::optional<ScoreChart> score_chart(std::vector<operations::SubmissionView> submissions) {
  std::erase_if(submissions,
                [](const operations::SubmissionView& each) { return each.max_score.value_or(0) <= 0; });
  if (submissions.size() < 2) return std::nullopt;
  std::ranges::reverse(submissions);
  ScoreChart chart;
  for (const operations::SubmissionView& each : submissions) {
    const double score = each.score.value_or(0);
    const ScoreDot dot{.score = score,
                       .x = 50 + 540 * chart.dots.size() / (submissions.size() - 1),
                       .y = std::lround(110 - 100 * std::min(1.0, score / each.max_score.value_or(1)))};
    chart.dots.push_back(dot);
    chart.line += fmt::format("{},{} ", dot.x, dot.y);
  }
  return chart;
}

std::vector<NextStep> next_steps(const PageRequest& page_request, bool has_assignments) {
  const auto [has_students, has_invited] = page_request.roster_progress();
  std::vector<NextStep> steps{{"Name the course, and set its time zone", "/staff",
                               page_request.ask(operations::get_course).settings.contains("time_zone")},
                              {"Import the roster", "/staff/people", has_students},
                              {"Add an assignment", "/staff/new-assignment", has_assignments},
                              {"Invite the students", "/staff/people#invite", has_invited}};
  if (std::ranges::all_of(steps, &NextStep::is_done)) steps.clear();
  return steps;
}

std::vector<Excerpt> commented_lines(const std::vector<operations::CommentView>& comments,
                                     const FileSet& sources) {
  std::vector<Excerpt> excerpts;
  for (const operations::CommentView& comment : comments) {
    Listing listing(sources);
    listing.annotate(comment.file, static_cast<uint64_t>(comment.line), comment.author + ": " + comment.text);
    if (auto excerpt = listing.excerpt(comment.file, static_cast<uint64_t>(comment.line)))
      excerpts.push_back(std::move(*excerpt));
  }
  return excerpts;
}

}  // namespace

HomePage home_page(const PageRequest& page_request) {
  HomePage page{.assignments =
                    page_request.ask(operations::list_assignments, {operations::Paging::all()}).items};
  std::ranges::stable_sort(page.assignments, {}, [](const operations::AssignmentView& each) {
    return each.due ? each.due->time : store::Time::max();
  });
  page.grace_days = page_request.grace_days_left();
  if (page_request.caller.user.role == course::Role::instructor)
    page.steps = next_steps(page_request, !page.assignments.empty());
  if (page_request.caller.user.is_staff())
    page.open_disputes =
        page_request.ask(operations::list_disputes, {.open = true, .page = operations::Paging::all()})
            .items.size();
  return page;
}

AssignmentPage assignment_page(const PageRequest& page_request) {
  const operations::AssignmentView about =
      page_request.ask(operations::get_assignment, {page_request.variable("assignment")});
  const course::Rules rules = course::read_rules(about.settings, course::Calendar());
  const auto history = page_request.ask(
      operations::list_submissions,
      {.assignment = about.name, .user = page_request.caller.user.name, .page = page_request.this_page()});
  const bool is_accepting = about.state != operations::AssignmentState::closed &&
                            about.state != operations::AssignmentState::archived &&
                            about.submissions_left.value_or(1) > 0;
  AssignmentPage page{.head = {about.title},
                      .assignment = about,
                      .history = history,
                      .chart = score_chart(history.items),
                      .specification_html = markdown_to_html(about.specification.value_or("")),
                      .nonce = random_hex(12),
                      .may_submit = is_accepting || page_request.caller.user.is_staff(),
                      .has_teams = rules.team_size > 1,
                      .may_join = !about.team || about.team->members.size() == 1};
  page.grade = page_request.ask(operations::get_grade, {about.name, page_request.caller.user.name});
  page.grace_days = page_request.grace_days_left();
  page.disputes =
      page_request
          .ask(operations::list_disputes, {.assignment = about.name, .user = page_request.caller.user.name})
          .items;
  for (const operations::MarkView& mark : page.grade.marks)
    page.disputable.push_back({mark.item, "The mark for " + mark.item});
  if (page.grade.counted) page.disputable.push_back({"score", "The automatic score"});
  page.disputable = options_with(std::move(page.disputable), page_request.entered_or("item", ""));
  if (rules.leaderboard)
    page.leaderboard = page_request.ask(operations::get_leaderboard, {about.name, {.limit = 25}});
  return page;
}

SubmissionPage submission_page(const PageRequest& page_request) {
  const operations::ReportView report =
      page_request.ask(operations::get_submission, {page_request.variable("id")}).as_it_stands();
  const operations::SubmissionView receipt = report.submission.value_or(operations::SubmissionView{});
  const operations::AssignmentView about = page_request.ask(operations::get_assignment, {receipt.assignment});
  const bool pending = report.is_pending();
  SubmissionPage page{
      .head = {.title = "Result: " + about.title, .shows_heap = !pending, .refreshes = pending},
      .assignment_title = about.title,
      .receipt = receipt,
      .pending = pending,
      .sender = receipt.user};
  if (pending) return page;
  FileSet sources;
  for (operations::SourceView& source : page_request.ask(operations::get_sources, {receipt.id}).sources)
    sources[source.name] = std::move(source.text);
  page.result = result_model(report, sources);
  page.comments = commented_lines(
      page_request.ask(operations::list_comments, {receipt.id, operations::Paging::all()}).items, sources);
  return page;
}

AccountPage account_page(const PageRequest& page_request) {
  return {
      .profile = page_request.ask(operations::get_me),
      .tokens = page_request
                    .ask(operations::list_tokens, {page_request.caller.user.name, operations::Paging::all()})
                    .items};
}

CoursesPage courses_page(const PageRequest& page_request) {
  return {.courses = page_request.ask(operations::list_courses, {operations::Paging::all()}).items};
}

}  // namespace heapgrade::web
