#include "server/api/respond.hpp"

#include <spdlog/spdlog.h>

#include "grader/base/text.hpp"
#include "server/api/metrics.hpp"
#include "server/api/openapi.hpp"
#include "server/http/problem.hpp"
#include "server/operations/table.hpp"

namespace heapgrade::api {
namespace {

std::string_view outcome_of(const Report& report) {
  if (report.is_pending()) return "pending";
  return report.status == Status::internal_error ? "error" : report.passed() ? "pass" : "fail";
}

std::string remedy_for(const Fault& fault) {
  if (fault.remedy == Remedy::attach_file)
    return fmt::format(" With curl, put @ before the name: -F {}=@{}.", fault.field, fault.example);
  return fault.remedy == Remedy::give_field ? " The field is " + fault.field + "." : "";
}

// Builds the HTTP response for an operation's result, with one overload for each type of result.
struct Responder {
  unsigned status;
  unsigned unready_status;
  std::string format;
  std::string root;

  http::Response operator()(const Value& value) const { return {status, "application/json", to_json(value)}; }

  http::Response operator()(operations::File& file) const { return respond(std::move(file)); }

  http::Response operator()(const operations::ReportView& report) const {
    http::Response response = respond(operations::write_report(report, format));
    response.status = report.is_pending() ? unready_status : status;
    response.headers["Heapgrade-Result"] = outcome_of(report);
    if (response.status != 200) response.headers["Location"] = root + "/api/v1/submissions/" + report.id;
    return response;
  }

  http::Response operator()(operations::HeapView& view) const {
    if (view.json) return {status, "application/json", std::move(*view.json)};
    return {unready_status, "application/json",
            to_json(to_value(operations::HeapViewOutline{.kind = "pending"}))};
  }

  http::Response operator()(const operations::Metrics& metrics) const {
    return {status, "text/plain; version=0.0.4; charset=utf-8", for_prometheus(metrics)};
  }

  http::Response operator()(const operations::ApiDocument& /*document*/) const {
    return {status, "application/json", openapi_document(root)};
  }

  template <class Result>
  http::Reply operator()(operations::Awaited<Result>& awaited) const {
    const auto poll = [responder = *this,
                       result_so_far = std::move(awaited.poll)](bool last) -> std::optional<http::Response> {
      try {
        std::optional<Result> result = result_so_far(last);
        return result ? std::optional(responder(*result)) : std::nullopt;
      } catch (const std::exception&) {
        return current_problem();
      }
    };
    if (auto response = poll(awaited.patience.count() == 0)) return std::move(*response);
    return http::Wait{awaited.topic, awaited.patience, poll};
  }
};

}  // namespace

http::Reply respond(const operations::Operation& operation, const operations::Input& input,
                    const std::string& root, operations::Answer answer) {
  const Responder responder{
      .status = operation.status,
      .unready_status = operation.unready_status != 0 ? operation.unready_status : operation.status,
      .format = input.format(),
      .root = root};
  return std::visit<http::Reply>(responder, answer.result);
}

http::Response respond(operations::File file) {
  http::Response response{200, std::move(file.media_type), std::move(file.content)};
  if (!file.name.empty())
    response.headers["Content-Disposition"] = "attachment; filename=" + http::percent_encode(file.name);
  if (file.warnings) response.headers["Heapgrade-Warnings"] = std::to_string(file.warnings->size());
  return response;
}

Error current_error() {
  try {
    throw;
  } catch (const course::Refusal& refusal) {
    Error failure{refusal.why, refusal.what(), refusal.fault};
    if (refusal.retry_after.count() > 0)
      failure.headers["Retry-After"] = std::to_string(refusal.retry_after.count());
    if (refusal.why == course::Refusal::unknown_caller) failure.headers["WWW-Authenticate"] = "Bearer";
    return failure;
  } catch (const InputError& error) {
    return {400, error.what(), error.fault};
  } catch (const store::StoreError& error) {
    spdlog::error("{}", printable(error.what()));
    return {.status = 503,
            .detail =
                "The server cannot use its storage just now, and has not acknowledged anything. Try again "
                "shortly.",
            .headers = {{"Retry-After", "10"}}};
  }
}

http::Response current_problem() {
  Error failure = current_error();
  http::Response response =
      http::problem(failure.status, failure.detail + remedy_for(failure.fault), failure.fault.field);
  response.headers = std::move(failure.headers);
  return response;
}

}  // namespace heapgrade::api
