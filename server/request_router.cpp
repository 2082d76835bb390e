#include "server/request_router.hpp"

#include <algorithm>

#include "grader/base/text.hpp"
#include "server/api/metrics.hpp"
#include "server/api/respond.hpp"
#include "server/api/router.hpp"

namespace heapgrade::server {
namespace {

bool is_for_api(const http::Request& request) {
  return !request.path.empty() &&
         (request.path[0] == "api" || request.path[0] == "healthz" || request.path[0] == "metrics");
}

// If the path begins with /WORD/NAME, removes both segments and returns NAME. Otherwise returns "".
std::string take_named_part(std::vector<std::string>& path, std::string_view word) {
  if (path.size() < 2 || path[0] != word) return {};
  std::string name = path[1];
  path.erase(path.begin(), path.begin() + 2);
  return name;
}

}  // namespace

RequestRouter::RequestRouter(course::Installation& installation, const web::ProxyOptions& proxy)
    : installation_(installation), site_(proxy) {
  for (std::string_view rest = proxy.path_prefix; !rest.empty();) {
    const std::string segment(take_until(rest, '/'));
    if (segment.empty()) continue;
    course::check_name_for_urls(segment, "In a path prefix, each part's");
    prefix_.push_back(segment);
  }
}

course::Course& RequestRouter::route(http::Request& request) {
  std::vector<std::string>& path = request.path;
  if (path.size() >= prefix_.size() && std::equal(prefix_.begin(), prefix_.end(), path.begin()))
    path.erase(path.begin(), path.begin() + std::ssize(prefix_));
  request.root = request.prefix = prefix_.empty() ? "" : "/" + join(prefix_, "/");
  course::Course& course = installation_.course_called(take_named_part(path, "courses"));
  request.root += course.path();
  request.viewed_as = take_named_part(path, "as");
  if (!request.viewed_as.empty()) request.root += "/as/" + http::percent_encode(request.viewed_as);
  return course;
}

std::variant<http::Response, http::BodyLimit> RequestRouter::screen(http::Request request) {
  try {
    course::Course& course = route(request);
    return is_for_api(request) ? api::screen(course, request) : site_.screen(course, request);
  } catch (const std::exception&) {
    return is_for_api(request) ? api::current_problem() : web::Site::failure(installation_.first(), request);
  }
}

http::Reply RequestRouter::handle(http::Request request) {
  try {
    course::Course& course = route(request);
    return is_for_api(request) ? api::handle(course, request) : site_.handle(course, request);
  } catch (const std::exception&) {
    return is_for_api(request) ? api::current_problem() : web::Site::failure(installation_.first(), request);
  }
}

http::Handler RequestRouter::handler() {
  return {[this](http::Request request) { return screen(std::move(request)); },
          [this](http::Request request) { return handle(std::move(request)); }, api::count_response};
}

}  // namespace heapgrade::server
