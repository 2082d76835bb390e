// Everything that can be done to a course is an operation. HTTP routes, web pages and the command line all go
// through `invoke`, so they share one set of checks, and the OpenAPI document is made from the same table.
#pragma once

#include <span>
#include <string_view>
#include <vector>

#include "server/course/course.hpp"
#include "server/course/tokens.hpp"
#include "server/http/message.hpp"

namespace heapgrade::api {

// The least that a caller needs. What belongs to another student is guarded by the handler as well.
enum class Access : uint8_t {
  unset,  // nobody: an operation must choose
  anyone,
  submitter,  // any user, even with a submit-only token
  student,
  monitor,  // staff, even with a metrics token
  ta,
  instructor,
};
std::string_view name_of(Access access);

struct Field {
  enum class Kind : uint8_t { text, integer, flag, list, file, files };
  std::string name;
  std::string help;
  Kind kind = Kind::text;
  bool required = false;

  bool is_file() const { return kind == Kind::file || kind == Kind::files; }
};

struct Attachment {
  std::string field;
  std::string name;
  std::string content;
};

struct Input {
  http::Fields fields;  // the path's variables too
  std::vector<Attachment> files;
  Time received = time_now();
  std::string origin = "http://127.0.0.1:8080";  // for links, if the course has no url
};

using Answer = http::Reply;

struct Call;

struct Operation {
  std::string id;
  std::string method;
  std::string path;
  Access access = Access::unset;
  std::string summary;
  std::string returns;  // a type from schemas/, or a media type
  Answer (*handle)(const Call&) = nullptr;
  std::vector<Field> fields;
  unsigned status = 200;
  size_t max_upload = 0;  // of its files together

  // Those in braces in the path.
  std::vector<std::string> variables() const;
  bool has_field(std::string_view name) const;
};

std::span<const Operation> operations();
const Operation& operation(std::string_view id);

// These throw InputError, or a Refusal.
void authorise(const Operation& operation, const Caller& caller);
Answer invoke(Course& course, const Caller& caller, const Operation& operation, const Input& input);

std::string openapi_document();

}  // namespace heapgrade::api
