// Calling another server: over TLS except on loopback, never following a redirect, and within limits.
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
constexpr size_t kMaxRemoteIdBytes = 255;  // of a person, a course or a deployment

// Its message says what the other side did, for staff to read.
class RemoteError : public InputError {
 public:
  explicit RemoteError(const std::string& message, int64_t code = 0) : InputError(message), status(code) {}
  int64_t status;  // 0 if there was no answer
  bool is_throttled = false;
  std::chrono::seconds retry_after{};
};

struct RemoteRequest {
  std::string url;
  RemoteFields headers;
  std::string body;  // with one, it is a POST
  std::stop_token stop;
};

struct RemoteAnswer {
  RemoteJson json;   // null if there is no body
  std::string next;  // from the Link header
};

// Throws RemoteError unless the answer is a success.
RemoteAnswer call_remote(const RemoteRequest& request);
// The same, for an answer that has come. `head` is its status line and headers.
RemoteAnswer read_answer(const std::string& origin, std::string_view head, std::string_view body);

// "https://host:443". Throws InputError unless the address is one that may be called.
std::string origin_to_call(const std::string& url, const std::string& field = {});
std::string form_encoded(const RemoteFields& fields);
std::string with_query(const std::string& url, const RemoteFields& fields);

// What another server sends may have any shape. These give null, nothing or none where it is not the one
// wanted.
const RemoteJson& member_at(const RemoteJson& object, const std::string& key);
std::string text_at(const RemoteJson& object, const std::string& key);
std::vector<std::string> texts_at(const RemoteJson& object, const std::string& key);

}  // namespace heapgrade::lms
