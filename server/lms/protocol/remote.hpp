// Makes HTTP requests to other servers. A request uses TLS except on loopback, never follows a redirect, and
// is limited in time and in the size of its answer.
#pragma once

#include <chrono>
#include <map>
#include <nlohmann/json.hpp>
#include <stop_token>
#include "grader/base/error.hpp"

namespace heapgrade::lms {

using RemoteJson = nlohmann::json;
using RemoteFields = std::map<std::string, std::string>;

constexpr std::chrono::seconds kRemoteTime{15};
constexpr size_t kMaxRemoteBytes = size_t{4} << 20;
constexpr size_t kMaxRemoteIdBytes = 255;  // the longest id of a person, a course or a deployment

// A failed call to another server. The message tells staff what that server did.
class RemoteError : public InputError {
 public:
  explicit RemoteError(const std::string& message, int64_t code = 0) : InputError(message), status(code) {}
  int64_t status;  // the HTTP status, or 0 if there was no answer
  bool is_throttled = false;
  std::chrono::seconds retry_after{};
};

struct RemoteRequest {
  std::string url;
  RemoteFields headers;
  std::string body;  // a request with a body is sent as a POST
  std::stop_token stop;
};

struct RemoteAnswer {
  RemoteJson json;   // null if there is no body
  std::string next;  // the next page's URL, from the Link header
};

// Throws RemoteError unless the answer is a success.
RemoteAnswer call_remote(const RemoteRequest& request);
// Parses an answer that has already arrived, and throws as call_remote does. `head` is its status line and
// headers.
RemoteAnswer read_answer(const std::string& origin, std::string_view head, std::string_view body);

// Returns the URL's origin, such as "https://host:443". Throws InputError unless the URL may be called.
std::string origin_to_call(const std::string& url, const std::string& field = {});
std::string form_encoded(const RemoteFields& fields);
std::string with_query(const std::string& url, const RemoteFields& fields);

// JSON from another server may have any shape. These functions return null, an empty string or an empty list
// if the member is missing or has the wrong type.
const RemoteJson& member_at(const RemoteJson& object, const std::string& key);
std::string text_at(const RemoteJson& object, const std::string& key);
std::vector<std::string> texts_at(const RemoteJson& object, const std::string& key);

}  // namespace heapgrade::lms
