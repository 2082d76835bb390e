// The web pages. They show what operations return, and their forms invoke operations, so no rule lives here.
#pragma once

#include "server/course/model/course.hpp"
#include "server/http/message.hpp"
#include "server/web/sign_in/sign_in.hpp"

namespace heapgrade::web {

class Site {
 public:
  explicit Site(const ProxyOptions& proxy) : door_(proxy) {}

  std::variant<http::Response, http::BodyLimit> screen(course::Course& course, const http::Request& request);
  http::Reply handle(course::Course& course, const http::Request& request);
  // The page for the exception that is being handled.
  static http::Response trouble(course::Course& course, const http::Request& request);

 private:
  http::Response sign_in(course::Course& course, const http::Request& request);

  Door door_;
};

}  // namespace heapgrade::web
