#pragma once

#include "server/course/model/course.hpp"
#include "server/course/people/tokens.hpp"
#include "server/http/message.hpp"

namespace heapgrade::web {

// It ties the sign-in form to the browser that asked for it.
constexpr const char* kSignInCookie = "heapgrade_sign_in";

struct ProxyOptions {
  std::vector<std::string> addresses;  // of the proxies whose headers are believed
  std::string sso_header;
  std::string path_prefix;
};

struct Visitor {
  course::Caller caller;
  std::string secret;   // the session's
  bool is_new = false;  // whether the browser has yet to be given it
};

// What a form must carry. Another site can make a browser send its cookie, but cannot read it to work this
// out.
std::string form_token(const std::string& secret);
void require_form_token(const std::string& given, const std::string& secret);

// An empty value clears it.
http::Response with_cookie(course::Course& course, const std::string& name, const std::string& value,
                           const http::Request& request, http::Response response);

// Who comes in, and how they are known again.
class Door {
 public:
  // Throws InputError for an address that is not one.
  explicit Door(ProxyOptions proxy);

  // By a trusted proxy's header, or else by the session cookie.
  std::optional<Visitor> recognise(course::Course& course, const http::Request& request);

  // These return the browser's new secret. They throw a Refusal if it is wrong, or too many have been.
  std::string sign_in(course::Course& course, const std::string& token, const http::Request& request);
  // It may be for other courses than this one.
  std::string sign_in(course::Course& course, const std::string& login, const std::string& password,
                      const http::Request& request);

 private:
  struct Failures {
    int count = 0;
    store::Time forgotten_at;
  };

  bool is_from_proxy(const http::Request& request) const;
  std::string client_of(const http::Request& request) const;
  // An attempt counts as a failure until it has succeeded, so that many at once gain nothing.
  void count_attempt(const std::string& key, const char* whose);
  void forgive(const std::string& key);

  ProxyOptions proxy_;
  std::mutex mutex_;
  std::map<std::string, Failures> failures_;  // by client address, and by login
};

}  // namespace heapgrade::web
