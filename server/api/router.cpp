#include "server/api/router.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <nlohmann/json.hpp>

#include "grader/base/text.hpp"
#include "grader/core/submission/archive.hpp"
#include "grader/core/submission/file_kind.hpp"
#include "server/api/respond.hpp"
#include "server/http/multipart.hpp"
#include "server/http/problem.hpp"
#include "server/operations/table.hpp"

namespace heapgrade::api {
namespace {

constexpr size_t kFormAllowance = size_t{64} << 10;  // room for fields, in addition to any files
constexpr size_t kMaxFormBytes = size_t{256} << 10;
constexpr std::string_view kUrlEncoded = "application/x-www-form-urlencoded";

std::string media_type(const http::Request& request) {
  const std::string header = request.header("content-type");
  return lowercase(trim(header.substr(0, header.find(';'))));
}

void add_json_fields(const std::string& body, http::Fields& fields) {
  const auto shallow = [](int depth, nlohmann::json::parse_event_t /*event*/,
                          const nlohmann::json& /*value*/) {
    if (depth > 2)
      throw InputError("The JSON must be one object, whose members are values or lists of values.");
    return true;
  };
  const nlohmann::json json = nlohmann::json::parse(body, shallow, false);
  if (!json.is_object())
    throw InputError("The body is not a JSON object. Send one such as {\"name\": \"value\"}.");
  for (const auto& [name, member] : json.items()) {
    for (const nlohmann::json& value : member.is_array() ? member : nlohmann::json::array({member}))
      fields.emplace(name, value.is_string() ? value.get<std::string>()
                           : value.is_null() ? ""
                                             : value.dump());
  }
}

operations::Input without_body(const http::Request& request) {
  return {request.query,
          {},
          std::chrono::floor<std::chrono::milliseconds>(request.received),
          origin_of(request),
          request.prefix};
}

// Reads an operation's input. If the operation mainly takes a file, that file may be the whole request body.
operations::Input input_for(const operations::Operation& operation, const http::Request& request) {
  const auto main_file = std::ranges::find_if(operation.fields, &operations::Field::may_be_whole_body);
  const std::string type = media_type(request);
  const bool takes_file = main_file != operation.fields.end();
  const bool is_for_a_file = takes_file && main_file->needs_body();
  const bool is_form =
      http::is_multipart(type) || (!is_for_a_file && (type == kUrlEncoded || type == "application/json"));
  if (!takes_file || is_form || request.body.empty()) {
    operations::Input input = read_input(request);
    for (operations::Attachment& each : input.files) each.field = takes_file ? main_file->name : each.field;
    return input;
  }
  if (type == kUrlEncoded && request.body.find_first_of("\r\n") == std::string::npos &&
      !is_elf(request.body) && !is_archive(request.body))
    throw InputError(
        "The upload is a single line, as `curl -d` makes of a file. Use --data-binary @FILE or -F "
        "file=@FILE.");
  operations::Input input = without_body(request);
  input.files.push_back({main_file->name, "", request.body});
  return input;
}

struct Route {
  const operations::Operation* operation = nullptr;
  http::Fields variables;
  std::vector<std::string> other_methods;
};

Route find_route(const http::Request& request) {
  Route route;
  for (const operations::Operation& operation : operations::operations()) {
    auto variables = match_path(operation.path, request.path);
    if (!variables) continue;
    if (operation.method == request.method || (operation.method == "GET" && request.method == "HEAD"))
      return {&operation, std::move(*variables)};
    route.other_methods.push_back(operation.method);
  }
  return route;
}

http::Response no_route(const Route& route, const http::Request& request) {
  if (route.other_methods.empty()) {
    return http::problem(404,
                         "There is nothing here. Submit with POST /api/v1/assignments/NAME/submissions; "
                         "/api/v1/openapi.json lists the other routes.");
  }
  http::Response response = http::problem(
      405, fmt::format("Use {} here, not {}.", join(route.other_methods, " or "), request.method));
  response.headers["Allow"] = join(route.other_methods);
  return response;
}

// Authenticates the caller. A session cookie is accepted only for reading, because another site can make a
// browser send it.
course::Caller identify(course::Course& course, const operations::Operation& operation,
                        const http::Request& request) {
  if (operation.access == operations::Access::anyone) return {};
  const std::vector<std::string> words = split_words(request.header("authorization"));
  const bool has_token = words.size() == 2 && lowercase(words[0]) == "bearer";
  const std::string secret = has_token                   ? words[1]
                             : operation.method == "GET" ? request.cookie(kSessionCookie)
                                                         : "";
  if (auto caller = course::authenticate(course, secret))
    return course::viewing_as(course, std::move(*caller), request.viewed_as);
  if (const auto why = course::why_not_admitted(course, secret))
    throw course::Refusal(course::Refusal::unknown_caller, *why);
  throw course::Refusal(
      course::Refusal::unknown_caller,
      has_token
          ? "That token is not valid. Check that it was copied whole, or ask the course staff for a new one."
          : "Send your token in a header: Authorization: Bearer TOKEN.");
}

}  // namespace

std::optional<http::Fields> match_path(std::string_view pattern, const std::vector<std::string>& path) {
  http::Fields variables;
  pattern.remove_prefix(1);
  for (const std::string& segment : path) {
    const std::string_view expected = take_until(pattern, '/');
    if (expected.starts_with('{')) {
      variables.emplace(expected.substr(1, expected.size() - 2), segment);
    } else if (expected != segment) {
      return std::nullopt;
    }
  }
  return pattern.empty() ? std::optional(std::move(variables)) : std::nullopt;
}

std::string origin_of(const http::Request& request) {
  const std::string host = request.header("host");
  const bool is_plain =
      !host.empty() &&
      lowercase(host).find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789.-:[]") == std::string::npos;
  return (request.header("x-forwarded-proto") == "https" ? "https://" : "http://") +
         (is_plain ? host : "localhost");
}

operations::Input read_input(const http::Request& request) {
  operations::Input input = without_body(request);
  const std::string type = media_type(request);
  if (request.body.empty()) return input;
  if (http::is_multipart(type)) {
    for (const http::FormPart& part : http::parse_multipart(request.header("content-type"), request.body)) {
      if (!part.filename && part.content.size() > kMaxFormBytes)
        throw InputError(fmt::format("A field may be at most {}.", byte_count(kMaxFormBytes)));
      if (!part.filename) input.fields.emplace(part.name, part.content);
      // Keep each uploaded file, but skip the nameless, empty part that a browser sends when no file was
      // chosen.
      if (part.filename && !(part.filename->empty() && part.content.empty()))
        input.files.push_back({part.name, *part.filename, std::string(part.content)});
    }
  } else if (request.body.size() > kMaxFormBytes) {
    throw InputError(fmt::format("Fields may take at most {}. Send files as multipart/form-data.",
                                 byte_count(kMaxFormBytes)));
  } else if (type == "application/json" || request.body.starts_with('{')) {
    add_json_fields(request.body, input.fields);
  } else if (type == kUrlEncoded) {
    input.fields.merge(http::parse_form(request.body));
  } else {
    throw InputError("Send fields as JSON or as a form, with the Content-Type to match.");
  }
  return input;
}

http::BodyLimit body_limit(size_t max_upload) {
  return {max_upload + kFormAllowance,
          fmt::format(
              "You can send at most {} here, and nothing was stored.{}",
              byte_count(std::max(max_upload, kFormAllowance)),
              max_upload > 0 ? " Leave out what is not needed, such as traces and compiled programs." : "")};
}

std::variant<http::Response, http::BodyLimit> screen(course::Course& course, const http::Request& request) {
  try {
    const Route route = find_route(request);
    if (route.operation == nullptr) return no_route(route, request);
    operations::authorise(*route.operation, identify(course, *route.operation, request));
    return body_limit(route.operation->max_upload);
  } catch (const std::exception&) {
    return current_problem();
  }
}

http::Reply handle(course::Course& course, const http::Request& request) {
  try {
    Route route = find_route(request);
    if (route.operation == nullptr) return no_route(route, request);
    const course::Caller caller = identify(course, *route.operation, request);
    operations::Input input = input_for(*route.operation, request);
    input.fields.merge(route.variables);
    for (const operations::Field& field : route.operation->fields) {
      if (const std::string value = request.header(field.header); !value.empty())
        input.fields.emplace(field.name, value);
    }
    return respond(*route.operation, input, request.root,
                   operations::invoke(course, caller, *route.operation, input));
  } catch (const std::exception&) {
    return current_problem();
  }
}

}  // namespace heapgrade::api
