#include "server/operations/submissions.hpp"

#include <spdlog/spdlog.h>

#include "grader/base/text.hpp"
#include "grader/core/report/json.hpp"
#include "grader/core/submission/archive.hpp"
#include "grader/core/submission/file_kind.hpp"
#include "grader/core/submission/submission.hpp"
#include "grader/core/submission/upload.hpp"
#include "grader/formats/formats.hpp"
#include "server/course/submissions/heap_views.hpp"
#include "server/course/submissions/intake.hpp"
#include "server/course/submissions/staff_rulings.hpp"

namespace heapgrade::operations {
namespace {

constexpr int64_t kDefaultWaitSeconds = 60;
constexpr int64_t kMaxWaitSeconds = 300;
// How long a response waits for the explanation of a submission's failures, once the score is known. After
// that, the score is sent without it.
constexpr std::chrono::seconds kExplanationPatience{5};

void declare_wait(Form& form, std::optional<int64_t>& wait) {
  form.add(wait, {.name = "wait",
                  .help = "Seconds to wait for the result, up to 300",
                  .place = Field::Place::query,
                  .is_option = false,
                  .unit = "seconds"});
}

void declare_report_format(Form& form) {
  const std::vector<std::string> names = formats::report_format_names();
  std::vector<Format> formats;
  formats.reserve(names.size());
  for (const std::string& name : names)
    formats.push_back({name, std::string(formats::report_format(name).content_type)});
  form.format(std::move(formats), "One of " + join(names) + "; by default json");
}

std::chrono::seconds patience_of(std::optional<int64_t> wait, int64_t otherwise) {
  return std::chrono::seconds(std::min(wait.value_or(otherwise), kMaxWaitSeconds));
}

// Returns the submission's report. Returns nothing while the report is pending, unless `last` is true.
std::optional<ReportView> poll_report(course::Course& course, const course::Caller& caller,
                                      const std::string& id, bool last) {
  const course::VisibleSubmission visible = course::find_submission(course, caller, id);
  if (visible.receipt.status == Status::queued && !last) return std::nullopt;
  auto [report, ahead, graded_at] = course::view_report(course.database(), visible);
  if (report.explaining && !last && store::time_now() < graded_at + kExplanationPatience) return std::nullopt;
  course::compare_with_previous(course.database(), visible, report);
  SubmissionView submission =
      view_of(visible.receipt, visible.assignment, visible.deadline, visible.whole, visible.released);
  submission.status = report.status;
  if (report.status == Status::queued) submission.ahead = ahead;
  return ReportView{std::move(report), std::move(submission)};
}

// Returns the requested submissions, newest first. One more than a page is returned if there is a next page.
std::vector<course::Receipt> receipts_asked(const Call& call, const ListSubmissions& request,
                                            const course::Assignment& assignment) {
  const bool as_staff = call.caller.user.is_staff();
  const int64_t below = request.page.after_number(INT64_MAX);
  const size_t wanted = request.page.limit + 1;
  if (as_staff && request.user.empty())
    return course::to_receipts(call.database().read(
        "receipts_page", {assignment.id, below, request.flagged, static_cast<int64_t>(wanted)}));
  const course::User user =
      request.user.empty() ? call.caller.user : call.user(request.user, course::Role::ta);
  std::vector<course::Receipt> receipts = course::all_work_of(call.database(), assignment, user.id);
  std::erase_if(receipts, [&](const course::Receipt& each) {
    return each.id >= below || (as_staff && request.flagged && !each.flagged);
  });
  receipts.resize(std::min(receipts.size(), wanted));
  return receipts;
}

}  // namespace

FileSet upload_of(const std::vector<Attachment>& files, const std::string& filename,
                  const SubmissionRules& rules) {
  const std::string& source = rules.sources.front();
  FileSet upload;
  for (const Attachment& each : files) {
    std::string name = each.name.empty() ? filename : each.name;
    if (name.empty()) name = is_elf(each.content) || is_archive(each.content) ? "upload" : source;
    add_to_upload(upload, name, each.content);
  }
  if (upload.empty())
    throw InputError("The upload is empty. " + what_to_send(rules), {"file", Remedy::attach_file, source});
  return upload;
}

SubmissionView view_of(const course::Receipt& receipt, const course::Assignment& assignment,
                       const course::Deadline& deadline, bool as_staff, bool released) {
  SubmissionView view{.id = receipt.public_id,
                      .assignment = assignment.name,
                      .user = receipt.user,
                      .received_at = assignment.calendar().moment(receipt.received_at),
                      .days_late = course::days_late(assignment, deadline, receipt),
                      .status = receipt.status};
  if (receipt.status != Status::queued && receipt.status != Status::internal_error) {
    view.score = course::to_number(released ? receipt.score : receipt.public_score);
    view.max_score = course::to_number(receipt.max_score);
  }
  if (!receipt.commit.empty()) view.commit = receipt.commit;
  if (!receipt.excluded.empty()) view.excluded = receipt.excluded;
  if (receipt.round != 0) view.regraded_at = assignment.calendar().moment(receipt.graded_at);
  if (as_staff) view.flagged = receipt.flagged;
  return view;
}

// A pending report is written as JSON unless text was requested: no other format can say "no result yet".
File write_report(const ReportView& report, const std::string& format) {
  if (format.empty() || format == "json" || (report.is_pending() && format != "text"))
    return {.media_type = "application/json", .content = report_json(report, to_value(report))};
  const formats::ReportFormat& writer = formats::report_format(format);
  return {.media_type = std::string(writer.content_type), .content = writer.write(report)};
}

void OfSubmission::declare(Form& form) {
  form.id_in_path(id, "id");
}

void AddSubmission::declare(Form& form) {
  form.name_in_path(assignment, "assignment");
  form.add(files, {.name = "file",
                   .help = "Source files, a plugin or an archive, as a form or as the whole body",
                   .may_be_whole_body = true});
  form.add(filename, {.name = "filename",
                      .help = "The name of an upload that is the whole body",
                      .place = Field::Place::query});
  form.add(commit, {"commit", "The commit that the files are from"});
  form.add(idempotency_key, {.name = "idempotency_key",
                             .help = "A retry with the same key counts once; also the Idempotency-Key header",
                             .header = "idempotency-key"});
  declare_wait(form, wait);
  declare_report_format(form);
}

Awaited<ReportView> add_submission(const Call& call, const AddSubmission& request) {
  const course::Assignment assignment = call.assignment(request.assignment);
  const course::Upload upload{
      .files = upload_of(request.files, request.filename, call.course.loaded_lab(assignment)->lab.submission),
      .received_at = call.received,
      .commit = request.commit,
      .idempotency_key = request.idempotency_key};
  const ReportView queued{{.id = course::submit(call.course, call.caller, assignment, upload),
                           .lab = assignment.lab_name,
                           .status = Status::queued}};
  const auto patience = patience_of(request.wait, kDefaultWaitSeconds);

  // Poll for the report. If the database fails, fall back on the `queued` view rather than an error: the
  // submission is already stored, and the client must learn its id.
  const auto poll = [&course = call.course, caller = call.caller, queued,
                     patience](bool last) -> std::optional<ReportView> {
    try {
      return patience.count() == 0 ? queued : poll_report(course, caller, queued.id, last);
    } catch (const store::StoreError& error) {
      spdlog::error("{}", error.what());
      return last ? std::optional(queued) : std::nullopt;
    }
  };
  return {queued.id, patience, poll};
}

void ListSubmissions::declare(Form& form) {
  form.name_in_path(assignment, "assignment");
  form.add(user, {"user", "Only this student's and their team's"});
  form.add(flagged, {"flagged", "Only those flagged for staff"});
  form.paging(page);
}

Page<SubmissionView> list_submissions(const Call& call, const ListSubmissions& request) {
  const course::Assignment assignment = call.assignment(request.assignment);
  const bool as_staff = call.caller.user.is_staff();
  std::vector<course::Receipt> receipts = receipts_asked(call, request, assignment);
  Page<SubmissionView> page;
  if (receipts.size() > request.page.limit) {
    receipts.pop_back();
    page.next = std::to_string(receipts.back().id);
  }
  std::map<int64_t, course::Deadline> deadlines;
  for (const course::Receipt& receipt : receipts) {
    const int64_t whose = as_staff ? receipt.user_id : call.caller.user.id;
    if (!deadlines.contains(whose))
      deadlines[whose] = course::group_of(call.database(), assignment, whose).deadline;
    const course::Deadline& deadline = deadlines[whose];
    page.items.push_back(
        view_of(receipt, assignment, deadline, as_staff,
                as_staff || course::is_released(assignment.rules, deadline, store::time_now())));
  }
  return page;
}

void GetSubmission::declare(Form& form) {
  form.id_in_path(id, "id");
  declare_wait(form, wait);
  declare_report_format(form);
}

Awaited<ReportView> get_submission(const Call& call, const GetSubmission& request) {
  const auto poll = [&course = call.course, caller = call.caller, id = request.id](bool last) {
    return poll_report(course, caller, id, last);
  };
  return {request.id, patience_of(request.wait, 0), poll};
}

void GetMinimalTrace::declare(Form& form) {
  form.id_in_path(id, "id");
  form.name_in_path(trace, "trace");
}

File get_minimal_trace(const Call& call, const GetMinimalTrace& request) {
  const Report report =
      course::view_report(call.database(), course::find_submission(call.course, call.caller, request.id))
          .report;
  for (const MinimalTrace& minimal : report.minimal_traces) {
    if (minimal.name == request.trace) return {minimal.name, "text/plain; charset=utf-8", minimal.text};
  }
  throw course::Refusal(
      course::Refusal::not_found,
      "That submission has no minimal trace of that name. Its report lists them under minimal_traces.");
}

void GetHeapView::declare(Form& form) {
  form.id_in_path(id, "id");
  form.name_in_path(trace, "trace");
  declare_wait(form, wait);
}

Awaited<HeapView> get_heap_view(const Call& call, const GetHeapView& request) {
  const auto poll = [&course = call.course,
                     visible = course::find_submission(call.course, call.caller, request.id),
                     user = call.caller.user, trace = request.trace](bool last) {
    HeapView view{course::request_heap_view(course.database(), visible, user, trace)};
    return view.json || last ? std::optional(std::move(view)) : std::nullopt;
  };
  return {request.id, patience_of(request.wait, 0), poll};
}

SourcesView get_sources(const Call& call, const OfSubmission& request) {
  const course::VisibleSubmission visible = course::find_submission(call.course, call.caller, request.id);
  const FileSet upload = store::load_files(call.database(), visible.receipt.files);
  SourcesView view;
  for (const auto& [name, content] :
       readable_files(call.course.loaded_lab(visible.assignment)->lab.submission, upload))
    view.sources.push_back({name, content});
  return view;
}

File get_files(const Call& call, const OfSubmission& request) {
  const course::Receipt receipt = course::find_submission(call.course, call.caller, request.id).receipt;
  return zip_file(receipt.assignment + "-" + receipt.public_id + ".zip",
                  store::load_files(call.database(), receipt.files));
}

void ListResults::declare(Form& form) {
  form.id_in_path(id, "id");
  form.paging(page);
}

Page<ResultView> list_results(const Call& call, const ListResults& request) {
  const course::VisibleSubmission visible = course::find_submission(call.course, call.caller, request.id);
  std::vector<ResultView> results;
  for (const store::Row& row : call.database().read("results_of_submission", {visible.receipt.id})) {
    results.push_back({.regrade = row.integer("round"),
                       .graded_at = visible.assignment.calendar().moment(row.time("graded_at")),
                       .stands = row.integer("round") == visible.receipt.round,
                       .report = {report_from_json(row.text("report"))}});
  }
  return page_of(std::move(results), &ResultView::regrade, request.page);
}

}  // namespace heapgrade::operations
