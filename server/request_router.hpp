#pragma once

#include "server/course/model/installation.hpp"
#include "server/http/message.hpp"
#include "server/web/site.hpp"

namespace heapgrade::server {

// Sends each request to its course, and there to the API or the pages.
class RequestRouter {
 public:
  // Throws InputError for a prefix that is not a plain path.
  RequestRouter(course::Installation& installation, const web::ProxyOptions& proxy);
  http::Handler handler();

 private:
  // Takes the prefix and the course off its path. A proxy may have taken the prefix off already.
  course::Course& route(http::Request& request);
  std::variant<http::Response, http::BodyLimit> screen(http::Request request);
  http::Reply handle(http::Request request);

  course::Installation& installation_;
  web::Site site_;
  std::vector<std::string> prefix_;
};

}  // namespace heapgrade::server
