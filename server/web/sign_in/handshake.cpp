#include "server/web/sign_in/handshake.hpp"

#include <fmt/core.h>
#include "grader/base/digest.hpp"
#include "server/api/router.hpp"
#include "server/course/model/refusal.hpp"

namespace heapgrade::web {
namespace {

constexpr std::chrono::minutes kHandshakeTime{10};

// Each has its own, so that several can be under way at once.
std::string cookie_for(const std::string& state) {
  return "heapgrade_state_" + Digest().add(state).hex().substr(0, 12);
}

}  // namespace

Handshake begin_handshake(Database& database, const http::Request& request, const std::string& purpose,
                          RemoteJson content, bool returns_by_post) {
  const std::string secret = random_hex(16);
  content["browser"] = Digest().add(secret).hex();
  const std::string state = issue_ticket(database, purpose, content, kHandshakeTime);
  // A POST from another site carries only such a cookie.
  return {state, fmt::format("{}={}; Path={}/{}; Max-Age={}; HttpOnly; SameSite={}", cookie_for(state),
                             secret, request.prefix, purpose, std::chrono::seconds(kHandshakeTime).count(),
                             returns_by_post ? "None; Secure" : "Lax")};
}

RemoteJson finish_handshake(Database& database, const http::Request& request, const std::string& purpose,
                            const std::string& state) {
  const RemoteJson begun = read_ticket(database, purpose, state);
  if (!begun.is_null() && member_at(begun, kNeedsNoCookie) != true &&
      text_at(begun, "browser") != Digest().add(request.cookie(cookie_for(state))).hex())
    throw Refusal(Refusal::forbidden,
                  "That sign-in was begun in another browser, or this one blocks cookies. Open the link "
                  "again, in a window of its own.");
  RemoteJson content = begun.is_null() ? begun : use_ticket(database, purpose, state);
  if (content.is_null())
    throw Refusal(Refusal::forbidden,
                  "That sign-in has been used already, or took too long. Open the link again.");
  return content;
}

std::string server_url(Course& first, const http::Request& request) {
  return first.base_url(api::origin_of(request), request.prefix);
}

}  // namespace heapgrade::web
