#include "server/web/sign_in/handshake.hpp"

#include <fmt/core.h>
#include "grader/base/digest.hpp"
#include "server/api/router.hpp"
#include "server/course/model/refusal.hpp"

namespace heapgrade::web {
namespace {

constexpr std::chrono::minutes kHandshakeTime{10};

// Returns the name of the cookie for one handshake (a sign-in by way of another server). Each handshake has
// its own cookie, so that several can be in progress at once.
std::string cookie_for(const std::string& state) {
  return "heapgrade_state_" + Digest().add(state).hex().substr(0, 12);
}

}  // namespace

Handshake begin_handshake(store::Database& database, const http::Request& request, const std::string& purpose,
                          lms::RemoteJson content, bool returns_by_post) {
  const std::string secret = random_hex(16);
  content["browser"] = Digest().add(secret).hex();
  const std::string state = lms::issue_ticket(database, purpose, content, kHandshakeTime);
  // If the browser will return by a POST from another site, make the cookie "SameSite=None; Secure", because
  // such a POST carries no other kind.
  return {state, fmt::format("{}={}; Path={}/{}; Max-Age={}; HttpOnly; SameSite={}", cookie_for(state),
                             secret, request.prefix, purpose, std::chrono::seconds(kHandshakeTime).count(),
                             returns_by_post ? "None; Secure" : "Lax")};
}

lms::RemoteJson finish_handshake(store::Database& database, const http::Request& request,
                                 const std::string& purpose, const std::string& state) {
  const lms::RemoteJson begun = lms::read_ticket(database, purpose, state);
  if (!begun.is_null() && lms::member_at(begun, kNeedsNoCookie) != true &&
      lms::text_at(begun, "browser") != Digest().add(request.cookie(cookie_for(state))).hex())
    throw course::Refusal(
        course::Refusal::forbidden,
        "That sign-in was begun in another browser, or this one blocks cookies. Open the link "
        "again, in a window of its own.");
  lms::RemoteJson content = begun.is_null() ? begun : lms::use_ticket(database, purpose, state);
  if (content.is_null())
    throw course::Refusal(course::Refusal::forbidden,
                          "That sign-in has been used already, or took too long. Open the link again.");
  return content;
}

std::string server_url(course::Course& first, const http::Request& request) {
  return first.base_url(api::origin_of(request), request.prefix);
}

}  // namespace heapgrade::web
