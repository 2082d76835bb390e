// A sign-in that goes to another server and comes back. It can be finished once, and only by the browser that
// began it.
#pragma once

#include "server/http/message.hpp"
#include "server/lms/platforms.hpp"

namespace heapgrade::web {

struct Handshake {
  std::string state;
  std::string cookie;  // for Set-Cookie
};
// `content` is kept for whoever finishes it.
Handshake begin_handshake(store::Database& database, const http::Request& request, const std::string& purpose,
                          lms::RemoteJson content, bool returns_by_post);
// Throws a Refusal. Only one that starts no session may do without the cookie, which a frame may not be
// given.
lms::RemoteJson finish_handshake(store::Database& database, const http::Request& request,
                                 const std::string& purpose, const std::string& state);
constexpr const char* kNeedsNoCookie = "needs_no_cookie";

// Where the server's own paths begin, as others reach it.
std::string server_url(course::Course& first, const http::Request& request);

}  // namespace heapgrade::web
