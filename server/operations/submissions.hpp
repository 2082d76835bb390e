// Operations that submit work and read its results.
#pragma once

#include "grader/core/report/members.hpp"
#include "server/course/submissions/submissions.hpp"
#include "server/operations/call.hpp"

namespace heapgrade::operations {

struct SubmissionView {
  std::string id;
  std::string assignment;
  std::string user;
  Moment received_at;
  int64_t days_late = 0;
  Status status = Status::queued;
  std::optional<double> score;
  std::optional<double> max_score;
  std::optional<std::string> commit;
  std::optional<bool> flagged;   // shown only to staff
  std::optional<int64_t> ahead;  // the jobs ahead of the submission, while it is queued
  std::optional<std::string> excluded;
  std::optional<Moment> regraded_at;
};
HEAPGRADE_DESCRIBE_AS("Submission", SubmissionView, id, assignment, user, received_at, days_late, status,
                      score, max_score, commit, flagged, ahead, excluded, regraded_at);
SubmissionView view_of(const course::Receipt& receipt, const course::Assignment& assignment,
                       const course::Deadline& deadline, bool as_staff, bool released);

// Collects the attachments into an upload. `filename` names a file that came without a name. Throws
// InputError if the upload is empty.
FileSet upload_of(const std::vector<Attachment>& files, const std::string& filename,
                  const SubmissionRules& rules);

struct ReportView : Report {
  std::optional<SubmissionView> submission;
};
HEAPGRADE_DESCRIBE_DERIVED("Report", ReportView, (Report), submission);
// Writes the report in the named format, or as JSON if `format` is empty.
File write_report(const ReportView& report, const std::string& format);

struct ResultView {
  int64_t regrade = 0;
  Moment graded_at;
  bool stands = false;
  ReportView report;
};
HEAPGRADE_DESCRIBE_AS("Result", ResultView, regrade, graded_at, stands, report);

struct SourceView {
  std::string name;
  std::string text;
};
HEAPGRADE_DESCRIBE_AS("Source", SourceView, name, text);

struct SourcesView {
  std::vector<SourceView> sources;
};
HEAPGRADE_DESCRIBE_AS("Sources", SourcesView, sources);

// The data for the heap viewer. A worker writes the JSON, which is passed on unparsed because it can be very
// large.
struct HeapView {
  std::optional<std::string> json;  // absent while a worker is still producing the view
};

// Describes the JSON in a HeapView for the OpenAPI document.
struct HeapViewOutline {
  std::string kind;
  std::optional<std::string> message;
  std::optional<int64_t> ops;
  std::optional<Failure> failure;
  std::optional<std::string> unit;
  std::optional<int64_t> overhead;
  std::optional<int64_t> payload_offset;
  std::optional<bool> compared;
  std::optional<std::vector<Settings>> steps;
  std::optional<std::string> kinds;
  std::optional<std::vector<int64_t>> ids;
  std::optional<std::vector<int64_t>> sizes;
  std::optional<Settings> yours;
  std::optional<Settings> reference;
  std::optional<Settings> detail;
};
HEAPGRADE_DESCRIBE_AS("HeapView", HeapViewOutline, kind, message, ops, failure, unit, overhead,
                      payload_offset, compared, steps, kinds, ids, sizes, yours, reference, detail);

struct AddSubmission {
  std::string assignment;
  std::vector<Attachment> files;
  std::string filename;
  std::string commit;
  std::string idempotency_key;
  std::optional<int64_t> wait;

  void declare(Form& form);
};

struct ListSubmissions {
  std::string assignment;
  std::string user;
  bool flagged = false;
  Paging page;

  void declare(Form& form);
};

struct OfSubmission {
  std::string id;

  void declare(Form& form);
};

struct GetSubmission {
  std::string id;
  std::optional<int64_t> wait;

  void declare(Form& form);
};

struct GetMinimalTrace {
  std::string id;
  std::string trace;

  void declare(Form& form);
};

struct GetHeapView {
  std::string id;
  std::string trace;
  std::optional<int64_t> wait;

  void declare(Form& form);
};

struct ListResults {
  std::string id;
  Paging page;

  void declare(Form& form);
};

Awaited<ReportView> add_submission(const Call& call, const AddSubmission& request);
Page<SubmissionView> list_submissions(const Call& call, const ListSubmissions& request);
Awaited<ReportView> get_submission(const Call& call, const GetSubmission& request);
File get_minimal_trace(const Call& call, const GetMinimalTrace& request);
Awaited<HeapView> get_heap_view(const Call& call, const GetHeapView& request);
SourcesView get_sources(const Call& call, const OfSubmission& request);
File get_files(const Call& call, const OfSubmission& request);
Page<ResultView> list_results(const Call& call, const ListResults& request);

}  // namespace heapgrade::operations
