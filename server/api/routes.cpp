// The route table, and who may use each route.
#include <spdlog/spdlog.h>

#include <algorithm>

#include "grader/base/error.hpp"
#include "grader/base/text.hpp"
#include "server/api/api.hpp"

namespace heapgrade {
namespace {

struct Route {
  std::string_view method;
  std::string_view pattern;
  std::optional<Role> least_role;  // none: open to all
  http::Reply (*handle)(const Call&);
};

http::Reply get_health(const Call& call) {
  call.services.course.assignment_names();  // throws if the database does not answer
  return http::Response{200, "text/plain; charset=utf-8", "ok\n"};
}

constexpr std::array kRoutes{
    Route{"GET", "healthz", std::nullopt, get_health},
    Route{"POST", "api/v1/assignments/*/submissions", Role::student, post_submission},
    Route{"GET", "api/v1/submissions/*", Role::student, get_submission},
    Route{"GET", "api/v1/submissions/*/minimal-traces/*", Role::student, get_minimal_trace},
};

// The segments that stand where the pattern has "*".
std::optional<std::vector<std::string>> match(std::string_view pattern,
                                              const std::vector<std::string>& path) {
  std::vector<std::string> arguments;
  for (const std::string& segment : path) {
    const std::string_view expected = take_until(pattern, '/');
    if (expected == "*") {
      arguments.push_back(segment);
    } else if (expected != segment) {
      return std::nullopt;
    }
  }
  return pattern.empty() ? std::optional(std::move(arguments)) : std::nullopt;
}

const Route& find_route(const http::Request& request) {
  std::vector<std::string> allowed;
  for (const Route& route : kRoutes) {
    if (!match(route.pattern, request.path)) continue;
    if (route.method == request.method || (route.method == "GET" && request.method == "HEAD")) return route;
    allowed.emplace_back(route.method);
  }
  if (allowed.empty()) {
    throw Refusal(
        http::problem(404,
                      "There is nothing here. Submit with POST /api/v1/assignments/NAME/submissions, and "
                      "read a result with GET /api/v1/submissions/ID."));
  }
  http::Response response =
      http::problem(405, fmt::format("Use {} here, not {}.", join(allowed, " or "), request.method));
  response.headers["Allow"] = join(allowed);
  throw Refusal(std::move(response));
}

User identify(Course& course, const http::Request& request) {
  const std::vector<std::string> words = split_words(request.header("authorization"));
  const bool has_token = words.size() == 2 && lowercase(words[0]) == "bearer";
  if (auto user = has_token ? authenticate(course.database(), words[1]) : std::nullopt)
    return std::move(*user);
  http::Response response = http::problem(
      401,
      has_token
          ? "That token is not valid. Check that it was copied whole, or ask the course staff for a new one."
          : "Send your token in a header: Authorization: Bearer TOKEN.");
  response.headers["WWW-Authenticate"] = "Bearer";
  throw Refusal(std::move(response));
}

User authorise(const Route& route, Course& course, const http::Request& request) {
  if (!route.least_role) return {};
  User user = identify(course, request);
  if (user.role < *route.least_role) throw Refusal(http::problem(403, "Only course staff may do this."));
  return user;
}

// Turns the failures that have a meaning for a client into responses.
template <class Result>
Result answering_failures(const std::function<Result()>& work) {
  try {
    return work();
  } catch (const Refusal& refusal) {
    return refusal.response;
  } catch (const InputError& error) {
    return http::problem(400, error.what());
  } catch (const StoreError& error) {
    spdlog::error("{}", error.what());
    http::Response response = http::problem(
        503, "The server cannot use its storage just now. Nothing was stored; try again shortly.");
    response.headers["Retry-After"] = "10";
    return response;
  }
}

}  // namespace

http::Handler make_api(const Services& services) {
  http::Handler handler;
  handler.screen = [&services](const http::Request& request) {
    return answering_failures<std::optional<http::Response>>([&] {
      authorise(find_route(request), services.course, request);
      return std::nullopt;
    });
  };
  handler.handle = [&services](const http::Request& request) {
    return answering_failures<http::Reply>([&] {
      const Route& route = find_route(request);
      const auto arguments = match(route.pattern, request.path).value_or(std::vector<std::string>{});
      return route.handle({services, request, authorise(route, services.course, request), arguments});
    });
  };
  return handler;
}

}  // namespace heapgrade
