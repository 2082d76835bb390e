#pragma once

#include "server/course/course.hpp"
#include "server/course/tokens.hpp"
#include "server/http/message.hpp"

namespace heapgrade::web {

// It ties the sign-in form to the browser that asked for it.
constexpr const char* kSignInCookie = "heapgrade_sign_in";

struct ProxyOptions {
  std::vector<std::string> addresses;  // of the proxies whose headers are believed
  std::string sso_header;
};

struct Visitor {
  Caller caller;
  std::string secret;   // the session's
  bool is_new = false;  // whether the browser has yet to be given it
};

// What a form must carry. Another site can make a browser send its cookie, but cannot read it to work this
// out.
std::string form_token(const std::string& secret);
void require_form_token(const std::string& given, const std::string& secret);

// Who comes in, and how they are known again.
class Door {
 public:
  // Throws InputError for an address that is not one.
  Door(Course& course, ProxyOptions proxy);

  // By a trusted proxy's header, or else by the session cookie.
  std::optional<Visitor> recognise(const http::Request& request);

  // Each returns `response` with a cookie set. `sign_in` throws a Refusal for a bad token, or too many of
  // them.
  http::Response sign_in(const std::string& token, const http::Request& request, http::Response response);
  http::Response sign_out(const Visitor& visitor, const http::Request& request, http::Response response);
  http::Response with_cookie(const std::string& name, const std::string& value, const http::Request& request,
                             http::Response response);

 private:
  struct Failures {
    int count = 0;
    Time forgotten_at;
  };

  bool is_from_proxy(const http::Request& request) const;
  std::string client_of(const http::Request& request) const;

  Course& course_;
  ProxyOptions proxy_;
  std::mutex mutex_;
  std::map<std::string, Failures> failures_;  // by client address
};

}  // namespace heapgrade::web
