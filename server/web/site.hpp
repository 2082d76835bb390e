// The web site. Pages show what operations return, and forms invoke operations, so no course rule lives here.
//
// Site::screen runs before a request's body is read, and limits its size to what the page's forms accept.
// Site::handle serves static files, sign-in, and the LTI and OIDC routes directly. For any other path,
// Door::recognise identifies the visitor and serve_page finds the page. A POST must carry the session's CSRF
// token, and goes to post_form (forms.hpp). The page then builds its model, and `render` fills in its
// template. A page reaches its course only through operations::Client, so every permission check applies.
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
  // Returns the error page for the exception that is being handled.
  static http::Response failure(course::Course& course, const http::Request& request);

 private:
  http::Response sign_in(course::Course& course, const http::Request& request);

  Door door_;
};

}  // namespace heapgrade::web
