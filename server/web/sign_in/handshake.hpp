// Tracks a sign-in that goes to another server and comes back. A handshake can be finished only once, and
// only by the browser that began it.
#pragma once

#include "server/http/message.hpp"
#include "server/lms/platforms.hpp"

namespace heapgrade::web {

struct Handshake {
  std::string state;
  std::string cookie;  // the value of the Set-Cookie header
};
// Begins a handshake, and stores `content` for finish_handshake to return.
Handshake begin_handshake(store::Database& database, const http::Request& request, const std::string& purpose,
                          lms::RemoteJson content, bool returns_by_post);
// Returns the stored content. Throws a Refusal if the handshake is unknown, expired, used or from another
// browser. A page in a frame may get no cookies, so a handshake that starts no session may skip the cookie
// check by setting kNeedsNoCookie.
lms::RemoteJson finish_handshake(store::Database& database, const http::Request& request,
                                 const std::string& purpose, const std::string& state);
constexpr const char* kNeedsNoCookie = "needs_no_cookie";

// Returns the public URL at which the server's own paths begin.
std::string server_url(course::Course& first, const http::Request& request);

}  // namespace heapgrade::web
