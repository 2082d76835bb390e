// Requests and responses as handlers see them. Beast stays behind server.cpp.
#pragma once

#include <chrono>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <variant>
#include <vector>

namespace heapgrade::http {

struct Request {
  std::string method;
  std::vector<std::string> path;  // decoded segments
  std::map<std::string, std::string> query;
  std::map<std::string, std::string> headers;  // by lower-case name
  std::string body;

  // Empty if absent.
  std::string header(const std::string& name) const;
  std::string parameter(const std::string& name) const;

  // Fills in path and query. Returns false if `target` is not a URL.
  bool set_target(std::string_view target);
};

struct Response {
  unsigned status = 200;
  std::string content_type;
  std::string body;
  std::map<std::string, std::string> headers;
};

// An RFC 9457 error. `detail` says what to do.
Response problem(unsigned status, std::string_view detail);

// A response that is not ready. `poll` is called until it gives one: when the server is woken for `topic`,
// now and then besides, and for the last time when patience runs out, at which point it must.
struct Wait {
  std::string topic;
  std::chrono::milliseconds patience{};
  std::function<std::optional<Response>(bool last)> poll;
};

using Reply = std::variant<Response, Wait>;

// All of these are called off the event loop, and may block.
struct Handler {
  // Sees a request before its body has been read, and may refuse it.
  std::function<std::optional<Response>(const Request&)> screen;
  std::function<Reply(const Request&)> handle;
};

}  // namespace heapgrade::http
