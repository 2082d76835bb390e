#include "server/http/multipart.hpp"

#include <fmt/core.h>

#include <map>

#include "grader/base/error.hpp"
#include "grader/base/text.hpp"

namespace heapgrade::http {
namespace {

constexpr size_t kMaxBoundary = 70;
constexpr size_t kMaxPartHeaders = 8192;

[[noreturn]] void refuse(std::string_view why) {
  throw InputError(
      fmt::format("The multipart form {}. With curl, use -F file=@FILE and let it set Content-Type.", why));
}

// Parses the parameters of a header such as `type; key=value; key="a; b"`. Browsers write a quote as %22 and
// leave backslashes alone, while older clients write \", so that is the only escape that is decoded.
std::map<std::string, std::string> parameters_of(std::string_view header) {
  std::map<std::string, std::string> parameters;
  take_until(header, ';');
  while (header.find('=') != std::string_view::npos) {
    std::string& value = parameters[lowercase(trim(take_until(header, '=')))];
    header = trim(header);
    if (!header.starts_with('"')) {
      value = trim(take_until(header, ';'));
      continue;
    }
    header.remove_prefix(1);
    for (value = take_until(header, '"');
         value.ends_with('\\') && header.find('"') != std::string_view::npos;) {
      value.back() = '"';
      value += take_until(header, '"');
    }
    take_until(header, ';');
  }
  return parameters;
}

// Parses one part. `text` starts with the line ending that follows the boundary.
FormPart parse_part(std::string_view text) {
  const size_t blank_line = text.substr(0, kMaxPartHeaders).find("\r\n\r\n");
  if (blank_line == std::string_view::npos) refuse("has a part whose headers do not end");
  FormPart part{.content = text.substr(blank_line + 4)};
  for (std::string_view headers = text.substr(0, blank_line); !headers.empty();) {
    std::string_view line = take_until(headers, '\n');
    if (lowercase(trim(take_until(line, ':'))) != "content-disposition") continue;
    auto parameters = parameters_of(line);
    part.name = parameters["name"];
    if (parameters.contains("filename")) part.filename = parameters["filename"];
  }
  return part;
}

}  // namespace

bool is_multipart(std::string_view content_type) {
  return lowercase(trim(take_until(content_type, ';'))) == "multipart/form-data";
}

std::vector<FormPart> parse_multipart(std::string_view content_type, std::string_view body) {
  const std::string boundary = parameters_of(content_type)["boundary"];
  if (boundary.empty() || boundary.size() > kMaxBoundary) refuse("has no usable boundary");
  const std::string delimiter = "\r\n--" + boundary;

  // The first delimiter need not be preceded by a line ending.
  const size_t first = body.find(delimiter.substr(2));
  if (first == std::string_view::npos) refuse("does not contain its boundary");
  body.remove_prefix(first + delimiter.size() - 2);

  std::vector<FormPart> parts;
  while (!body.starts_with("--")) {
    const size_t end = body.find(delimiter);
    if (end == std::string_view::npos) refuse("is cut short");
    if (parts.size() == kMaxFormParts) refuse(fmt::format("has more than {} parts", kMaxFormParts));
    parts.push_back(parse_part(body.substr(0, end)));
    body.remove_prefix(end + delimiter.size());
  }
  return parts;
}

}  // namespace heapgrade::http
