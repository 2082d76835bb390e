#include "server/course/submissions.hpp"

#include <spdlog/spdlog.h>

#include "grader/base/error.hpp"
#include "grader/base/text.hpp"
#include "grader/report/formats.hpp"
#include "grader/submission/archive.hpp"
#include "grader/submission/file_kind.hpp"
#include "grader/submission/submission.hpp"
#include "server/api/api.hpp"
#include "server/http/multipart.hpp"

namespace heapgrade {
namespace {

constexpr int64_t kDefaultWaitSeconds = 60;
constexpr int64_t kMaxWaitSeconds = 300;

std::chrono::seconds wait_asked(const http::Request& request, int64_t fallback) {
  const auto seconds = request.query.contains("wait") ? parse_integer(request.parameter("wait")) : fallback;
  if (!seconds || *seconds < 0) throw InputError("wait must be a whole number of seconds, such as ?wait=0.");
  return std::chrono::seconds(std::min(*seconds, kMaxWaitSeconds));
}

const ReportFormat* format_asked(const http::Request& request) {
  return &report_format(request.query.contains("format") ? request.parameter("format") : "json");
}

FileSet form_upload(const http::Request& request, const Lab& lab) {
  FileSet upload;
  for (const http::FormPart& part : http::parse_multipart(request.header("content-type"), request.body)) {
    // A browser sends a nameless, empty part when no file was chosen.
    if (part.filename && !(part.filename->empty() && part.content.empty()))
      add_to_upload(upload, *part.filename, std::string(part.content));
  }
  if (upload.empty()) {
    throw InputError(fmt::format("The form holds no file. With curl, put @ before the name: -F file=@{}.",
                                 lab.submission.sources.front()));
  }
  return upload;
}

FileSet raw_upload(const http::Request& request, const Lab& lab) {
  const std::string& body = request.body;
  const std::string& source = lab.submission.sources.front();
  if (body.empty())
    throw InputError(
        fmt::format("The upload is empty. {} With curl: -F file=@{}.", what_to_send(lab.submission), source));
  const bool binary = is_elf(body) || is_archive(body);
  if (!binary && request.header("content-type") == "application/x-www-form-urlencoded" &&
      body.find_first_of("\r\n") == std::string::npos) {
    throw InputError(fmt::format(
        "The upload is a single line, as `curl -d` makes of a file. Use --data-binary @{0} or -F file=@{0}.",
        source));
  }
  const std::string name = request.parameter("filename");
  FileSet upload;
  add_to_upload(upload, !name.empty() ? name : binary ? "upload" : source, body);
  return upload;
}

// Someone else's submission looks the same as none.
Report visible_report(Course& course, const User& user, const std::string& id) {
  auto report = view_report(course, user, id);
  if (!report)
    throw Refusal(
        http::problem(404, "You have no submission with that id. Use the id that your upload was given."));
  return std::move(*report);
}

bool is_pending(const Report& report) {
  return report.status == Status::queued || report.status == Status::running;
}

// Only JSON and text can say that there is no result yet.
http::Response respond_with(const Report& report, unsigned status, const ReportFormat* format) {
  if (is_pending(report) && format->name != "text") format = &report_format("json");
  http::Response response{status, std::string(format->content_type), format->write(report)};
  if (status != 200) response.headers["Location"] = "/api/v1/submissions/" + report.id;
  return response;
}

}  // namespace

http::Reply post_submission(const Call& call) {
  Course& course = call.services.course;
  const auto patience = wait_asked(call.request, kDefaultWaitSeconds);
  const ReportFormat* format = format_asked(call.request);
  const auto assignment = course.find_assignment(call.arguments[0]);
  if (!assignment) {
    const auto names = course.assignment_names();
    return http::problem(
        404,
        fmt::format("There is no assignment called {}. {}", printable_line(call.arguments[0], 64),
                    names.empty() ? "The course has none yet." : "The course has: " + join(names) + "."));
  }
  const bool is_form = http::is_multipart(call.request.header("content-type"));
  const FileSet upload =
      is_form ? form_upload(call.request, assignment->lab) : raw_upload(call.request, assignment->lab);
  const Report queued{.id = submit(course, call.user, *assignment, upload),
                      .lab = assignment->lab.name,
                      .status = Status::queued};
  call.services.job_added();

  // It is stored now, so whatever happens the client must learn its id.
  if (patience.count() == 0) return respond_with(queued, 202, format);
  return http::Wait{queued.id, patience,
                    [&course, user = call.user, queued, format](bool last) -> std::optional<http::Response> {
                      Report report = queued;
                      try {
                        report = view_report(course, user, queued.id).value_or(queued);
                      } catch (const StoreError& error) {
                        spdlog::error("{}", error.what());
                      }
                      if (is_pending(report) && !last) return std::nullopt;
                      return respond_with(report, is_pending(report) ? 202 : 201, format);
                    }};
}

http::Reply get_submission(const Call& call) {
  const auto poll = [&course = call.services.course, user = call.user, id = call.arguments[0],
                     format = format_asked(call.request)](bool last) -> std::optional<http::Response> {
    const Report report = visible_report(course, user, id);
    if (is_pending(report) && !last) return std::nullopt;
    return respond_with(report, 200, format);
  };
  const auto patience = wait_asked(call.request, 0);
  if (auto response = poll(patience.count() == 0)) return std::move(*response);
  return http::Wait{call.arguments[0], patience, poll};
}

http::Reply get_minimal_trace(const Call& call) {
  for (const MinimalTrace& minimal :
       visible_report(call.services.course, call.user, call.arguments[0]).minimal_traces) {
    if (minimal.name != call.arguments[1]) continue;
    return http::Response{200,
                          "text/plain; charset=utf-8",
                          minimal.text,
                          {{"Content-Disposition", "attachment; filename=" + minimal.name}}};
  }
  return http::problem(
      404, "That submission has no minimal trace of that name. Its report lists them under minimal_traces.");
}

}  // namespace heapgrade
