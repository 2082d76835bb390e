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
  std::string_view content;  // within the body
};

bool is_multipart(std::string_view content_type);

// Reads a multipart/form-data body (RFC 7578). Throws InputError.
std::vector<FormPart> parse_multipart(std::string_view content_type, std::string_view body);

}  // namespace heapgrade::http
