// Parses multipart forms, in which browsers and curl upload files.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace heapgrade::http {

constexpr size_t kMaxFormParts = 200;

struct FormPart {
  std::string name;
  std::optional<std::string> filename;
  std::string_view content;  // points into the request's body
};

bool is_multipart(std::string_view content_type);

// Parses a multipart/form-data body (RFC 7578). Throws InputError if it is malformed or has too many parts.
std::vector<FormPart> parse_multipart(std::string_view content_type, std::string_view body);

}  // namespace heapgrade::http
