// Signs browsers in, and recognises them on later requests.
//
// Door::sign_in exchanges a token, a link or a password for a session, and limits failed attempts. The routes
// in lti_routes.hpp and oidc_routes.hpp start sessions for people who arrive from an LMS or from campus
// sign-in. with_cookie gives the session's secret to the browser, and Door::recognise checks it on later
// requests. Forms are protected against other sites by form_token and require_form_token.
#pragma once

#include "server/course/model/course.hpp"
#include "server/course/people/tokens.hpp"
#include "server/http/message.hpp"

namespace heapgrade::web {

// The cookie that ties the sign-in form to the browser that requested it.
constexpr const char* kSignInCookie = "heapgrade_sign_in";

struct ProxyOptions {
  std::vector<std::string> addresses;  // the addresses of the proxies whose headers are trusted
  std::string sso_header;
  std::string path_prefix;
};

struct Visitor {
  course::Caller caller;
  std::string secret;   // the session's secret
  bool is_new = false;  // whether the secret has yet to be sent to the browser
};

// Returns the CSRF token that a form must carry. Another site can make a browser send its cookie, but cannot
// read the cookie to compute this token.
std::string form_token(const std::string& secret);
void require_form_token(const std::string& given, const std::string& secret);

// Adds a cookie to the response. An empty value clears the cookie.
http::Response with_cookie(course::Course& course, const std::string& name, const std::string& value,
                           const http::Request& request, http::Response response);

// Decides who may sign in, and recognises those who have.
class Door {
 public:
  // Throws InputError if a proxy's address is not an IP address.
  explicit Door(ProxyOptions proxy);

  // Identifies the visitor by a trusted proxy's header, or else by the session cookie.
  std::optional<Visitor> recognise(course::Course& course, const http::Request& request);

  // Both overloads return the browser's new session secret. They throw a Refusal if the credentials are
  // wrong, or if there have been too many failed attempts.
  std::string sign_in(course::Course& course, const std::string& token, const http::Request& request);
  // The session covers the courses in which this login and password match, which need not include `course`.
  std::string sign_in(course::Course& course, const std::string& login, const std::string& password,
                      const http::Request& request);

 private:
  struct Failures {
    int count = 0;
    store::Time forgotten_at;
  };

  bool is_from_proxy(const http::Request& request) const;
  std::string client_of(const http::Request& request) const;
  // Counts a sign-in attempt as a failure, and throws a Refusal if `key` has had too many. Attempts are
  // counted in advance, and forgiven on success, so that parallel attempts cannot get round the limit.
  void count_attempt(const std::string& key, const char* whose);
  void forgive(const std::string& key);

  ProxyOptions proxy_;
  std::mutex mutex_;
  std::map<std::string, Failures> failures_;  // keyed by client address, and by login
};

}  // namespace heapgrade::web
