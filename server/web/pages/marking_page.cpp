#include "server/web/pages/marking_page.hpp"

#include <fmt/core.h>
#include <ranges>
#include "grader/base/text.hpp"
#include "server/operations/marks.hpp"

namespace heapgrade::web {
namespace {

constexpr size_t kCriterionKeys = 9;
constexpr const char* kStarter = "starter";

std::vector<ItemPanel> item_panels(const PageRequest& page_request,
                                   const operations::AssignmentView& assignment,
                                   const operations::GradeView& grade, const operations::MarkingView& place) {
  std::vector<ItemPanel> panels;
  panels.reserve(assignment.rubric.size() + 1);
  for (const operations::RubricItemView& item : assignment.rubric)
    panels.push_back({panels.size(), item.item, item.max_points});
  panels.push_back({panels.size(), std::string(course::kAdjustment)});
  const auto criteria =
      page_request.ask(operations::list_criteria, {assignment.name, operations::Paging::all()}).items;
  for (ItemPanel& panel : panels) {
    const auto mark = std::ranges::find(grade.marks, panel.item, &operations::MarkView::item);
    const bool is_marked = mark != grade.marks.end();
    panel.points = page_request.entered_or(
        "points:" + panel.item, is_marked ? course::points_text(course::to_points(mark->points)) : "");
    panel.comment = page_request.entered_or("comment:" + panel.item, is_marked ? mark->comment : "");
    for (size_t i = 0; i < criteria.size(); ++i) {
      const operations::CriterionView& each = criteria[i];
      if (each.item == panel.item)
        panel.criteria.push_back({each, i < kCriterionKeys ? std::to_string(i + 1) : "",
                                  fmt::format("{:+g}", each.points),
                                  std::ranges::count(place.criteria, each.id) != 0});
    }
  }
  return panels;
}

TestResults test_results(const Report& report) {
  TestResults results{
      .tally = report.status == Status::graded
                   ? fmt::format("{} of {} passed",
                                 std::ranges::count(report.traces, Verdict::pass, &TraceResult::verdict),
                                 counted(report.traces.size(), "trace"))
                   : "It did not run",
      .all_passed = report.passed()};
  for (const Suspect& suspect : report.suspects | std::views::take(1))
    results.failures.push_back(fmt::format("Suspect: {}:{}. {}", suspect.file, suspect.line, suspect.reason));
  for (const TraceResult& trace : report.traces) {
    if (trace.failed())
      results.failures.push_back(
          fmt::format("{}: {}", trace.name, trace.failure.value_or(Failure{}).message));
  }
  if (!report.message.empty()) results.failures.push_back(report.message);
  return results;
}

std::vector<Option> comparisons(const PageRequest& page_request, const std::string& user,
                                const operations::SubmissionView& counted) {
  std::vector<Option> options{{"", "Nothing"}, {kStarter, "The starter"}};
  for (const operations::SubmissionView& each :
       page_request
           .ask(operations::list_submissions,
                {.assignment = counted.assignment, .user = user, .page = {.limit = 30}})
           .items) {
    if (each.id != counted.id) options.push_back({each.id, "Sent " + each.received_at.in_words});
  }
  return options_with(std::move(options), page_request.parameter("compare"));
}

std::optional<FileSet> version_to_compare(const PageRequest& page_request, const std::string& assignment) {
  const std::string which = page_request.parameter("compare");
  if (which.empty()) return std::nullopt;
  if (which == kStarter) return page_request.lab_of(assignment)->lab.folder(kStarter);
  FileSet files;
  for (operations::SourceView& source : page_request.ask(operations::get_sources, {which}).sources)
    files[source.name] = std::move(source.text);
  return files;
}

class MarkingForm {
 public:
  MarkingForm(const PageRequest& page_request, operations::Input input)
      : page_request_(page_request),
        input_(std::move(input)),
        assignment_(page_request.variable("assignment")),
        number_(parse_integer(take("number"))),
        user_(page_request.ask(operations::open_marking, {assignment_, number_.value_or(0)}).user) {}

  FormResult save() {
    page_request_.all_or_nothing([&] {
      save_marks();
      save_criteria();
      save_comment();
    });
    const std::string go = take("go");
    if (go.empty()) return Outcome{.message = "Saved."};
    const operations::MarkingView place = page_request_.ask(operations::open_marking, {assignment_, number_});
    const auto to = go == "previous" ? place.previous : go == "next" ? place.next : place.next_unmarked;
    if (!to)
      return Outcome{.message = go == "unmarked" ? "Saved. Nobody else is waiting to be marked."
                                                 : "Saved. That is the end of the list."};
    const std::string compare = page_request_.parameter("compare") == kStarter ? kStarter : "";
    return redirect(fmt::format(
        "{}/staff/assignments/{}/mark{}", page_request_.root, assignment_,
        page_request_.query_with({{"number", std::to_string(*to)}, {"user", ""}, {"compare", compare}})));
  }

 private:
  std::string take(const std::string& name) {
    return operations::checked_text(name, take_field(input_, name));
  }

  void save_marks() {
    operations::EnterMarks request{.assignment = assignment_, .user = user_};
    Settings comments = take_fields(input_, "comment:");
    for (const auto& [item, points] : take_fields(input_, "points:"))
      request.typed.push_back({item, points, comments[item]});
    if (!request.typed.empty()) page_request_.ask(operations::enter_marks, request, input_);
  }

  void save_criteria() {
    if (const std::string id = take("give"); !id.empty())
      page_request_.ask(operations::apply_criterion, {assignment_, user_, id, false});
    if (const std::string id = take("take"); !id.empty())
      page_request_.ask(operations::apply_criterion, {assignment_, user_, id, true});
  }

  void save_comment() {
    const std::string submission = take("submission");
    const operations::AddComment comment{submission, take("file"), parse_integer(take("line")), take("text")};
    if (!comment.text.empty()) page_request_.ask(operations::comment_on_line, comment);
    if (const std::string id = take("delete"); !id.empty())
      page_request_.ask(operations::remove_line_comment, {submission, id});
  }

  const PageRequest& page_request_;
  operations::Input input_;
  std::string assignment_;
  std::optional<int64_t> number_;
  std::string user_;
};

}  // namespace

MarkingPage marking_page(const PageRequest& page_request) {
  const std::string name = page_request.variable("assignment");
  const bool hides = !page_request.parameter("hide").empty();
  MarkingPage page{.place = page_request.ask(operations::open_marking,
                                             {name, parse_integer(page_request.parameter("number")),
                                              page_request.parameter("user")}),
                   .hides_names = hides};
  page.assignment = page_request.ask(operations::get_assignment, {name});
  page.head = {.title = "Marking: " + page.assignment.title, .marks = page.place.number.has_value()};
  if (!page.place.number) return page;

  const std::string number = std::to_string(*page.place.number);
  const operations::GradeView grade = page_request.ask(operations::get_grade, {name, page.place.user});
  page.grade = grade;
  page.who = hides                     ? "Student " + number
             : !grade.team.empty()     ? "Team " + grade.team
             : grade.full_name.empty() ? grade.user
                                       : grade.full_name;
  page.login = hides ? "" : grade.user;
  page.other_way = page_request.query_with({{"hide", hides ? "" : "yes"}, {"number", number}, {"user", ""}});
  page.items = item_panels(page_request, page.assignment, grade, page.place);
  if (!grade.counted) return page;

  const std::string& id = grade.counted->id;
  page.tests = test_results(page_request.ask(operations::get_submission, {id}).as_it_stands());
  page.comparisons = comparisons(page_request, grade.user, *grade.counted);
  page.files =
      marked_source(page_request.ask(operations::get_sources, {id}).sources,
                    page_request.ask(operations::list_comments, {id, operations::Paging::all()}).items,
                    version_to_compare(page_request, name));
  for (const SourceFile& file : page.files)
    page.file_names.push_back({file.file, file.file, file.file == page_request.entered_or("file", "")});
  return page;
}

Action marking_action() {
  return {&operations::operation_of(operations::enter_marks),
          [](const PageRequest& page_request, operations::Input input) {
            return MarkingForm(page_request, std::move(input)).save();
          }};
}

CriteriaPage criteria_page(const PageRequest& page_request) {
  const std::string name = page_request.variable("assignment");
  CriteriaPage page{.criteria =
                        page_request.ask(operations::list_criteria, {name, operations::Paging::all()}).items};
  page.assignment = page_request.ask(operations::get_assignment, {name});
  page.head.title = "Rubric: " + page.assignment.title;
  for (const operations::RubricItemView& item : page.assignment.rubric)
    page.items.push_back({item.item, fmt::format("{}, out of {:g}", item.item, item.max_points)});
  page.items.push_back({std::string(course::kAdjustment), std::string(course::kAdjustment)});
  page.items = options_with(std::move(page.items), page_request.entered_or("item", ""));
  return page;
}

}  // namespace heapgrade::web
