// Requests and responses as handlers see them. These types keep Boost.Beast out of the handlers.
#pragma once

#include <chrono>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <variant>
#include <vector>

namespace heapgrade::http {

using Fields = std::multimap<std::string, std::string>;

// Parses application/x-www-form-urlencoded text. Throws InputError if it is malformed.
Fields parse_form(std::string_view text);
// Percent-encodes `text` for use as one segment of a path or one value in a query.
std::string percent_encode(std::string_view text);

struct Request {
  std::string method;
  std::vector<std::string> path;  // decoded segments
  // What the router has removed from the front of `path`. `prefix` is the server's own prefix, and `root` is
  // that prefix followed by any "/courses/NAME" and "/as/STUDENT".
  std::string prefix;
  std::string root;
  std::string viewed_as;  // the student named by "/as/STUDENT", if any
  Fields query;
  std::map<std::string, std::string> headers;  // by lower-case name
  std::string body;
  std::string peer;                                // the client's address
  std::chrono::system_clock::time_point received;  // when the request's last byte arrived

  // Each of these lookups returns an empty string if the request has no value of that name.
  std::string header(const std::string& name) const;
  std::string parameter(const std::string& name) const;
  std::string cookie(const std::string& name) const;

  // Sets `path` and `query` from the request's target. Returns false if `target` is not a valid URL.
  bool set_target(std::string_view target);
};

struct Response {
  unsigned status = 200;
  std::string content_type;
  std::string body;
  std::map<std::string, std::string> headers;
};

// A response that is not ready yet, for long polling. The server calls `poll` until it returns a response:
// whenever `topic` is woken, and also at regular intervals. When `patience` runs out, the server calls `poll`
// with `last` set, and it must then return a response.
struct Wait {
  std::string topic;
  std::chrono::milliseconds patience{};
  std::function<std::optional<Response>(bool last)> poll;
};

using Reply = std::variant<Response, Wait>;

struct BodyLimit {
  size_t bytes = 0;
  std::string advice;  // the error message for a client that sends more
};

// The callbacks that answer requests. `screen` and `handle` run off the event loop, and may block.
struct Handler {
  // Inspects a request before its body is read. Returns a response to refuse it, or the limit on its body.
  std::function<std::variant<Response, BodyLimit>(const Request&)> screen;
  std::function<Reply(Request)> handle;
  // Is called on the event loop with each response's status and the time taken to produce it.
  std::function<void(unsigned status, std::chrono::nanoseconds taken)> count;
};

}  // namespace heapgrade::http
