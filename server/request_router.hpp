// Finds the course that each HTTP request is for, and passes the request to the API or to the web site.
#pragma once

#include "server/course/model/installation.hpp"
#include "server/http/message.hpp"
#include "server/web/site.hpp"

namespace heapgrade::server {

class RequestRouter {
 public:
  // Throws InputError if the proxy's path prefix is not a plain path.
  RequestRouter(course::Installation& installation, const web::ProxyOptions& proxy);
  http::Handler handler();

 private:
  // Returns the request's course, and strips the prefix, /courses/NAME and /as/USER from the request's path.
  // A proxy may have stripped the prefix already.
  course::Course& route(http::Request& request);
  std::variant<http::Response, http::BodyLimit> screen(http::Request request);
  http::Reply handle(http::Request request);

  course::Installation& installation_;
  web::Site site_;
  std::vector<std::string> prefix_;
};

}  // namespace heapgrade::server
