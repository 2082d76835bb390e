#pragma once

#include <functional>

#include "server/course/course.hpp"
#include "server/course/users.hpp"
#include "server/http/message.hpp"

namespace heapgrade {

// What handlers work with.
struct Services {
  Course& course;
  std::function<void()> job_added;
};

// A request that has found its route and is allowed on it.
struct Call {
  const Services& services;
  const http::Request& request;
  User user;
  std::vector<std::string> arguments;  // the path's variable segments
};

// Ends a call early with this response.
struct Refusal : std::runtime_error {
  explicit Refusal(http::Response answer) : std::runtime_error("refused"), response(std::move(answer)) {}
  http::Response response;
};

// `services` must outlive the handler.
http::Handler make_api(const Services& services);

// submissions.cpp
http::Reply post_submission(const Call& call);
http::Reply get_submission(const Call& call);
http::Reply get_minimal_trace(const Call& call);

}  // namespace heapgrade
