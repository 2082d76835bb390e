// Every secret that stands for a user. Only its hash is stored, so it cannot be shown again.
#pragma once

#include "server/course/users.hpp"

namespace heapgrade {

enum class TokenKind : uint8_t {
  full,
  submit,   // submits, and reads what it submitted as a student would
  metrics,  // reads /metrics
  link,     // starts one session
  session,  // a browser's
};

TokenKind parse_token_kind(std::string_view name);
std::string_view name_of(TokenKind kind);

// Who is asking, and with what.
struct Caller {
  User user;
  int64_t token_id = 0;
  TokenKind kind = TokenKind::full;

  bool acts_as_staff() const { return user.is_staff() && kind != TokenKind::submit; }
};

struct Token {
  int64_t id = 0;
  TokenKind kind = TokenKind::full;
  std::string label;
  Time created_at;
  std::string secret;  // only when it is new
};

Token issue_token(Connection& connection, const std::string& actor, const User& user, TokenKind kind,
                  const std::string& label = {});
std::vector<Token> live_tokens(Database& database, const User& user);
// An id of 0 means all of them. Sessions that were started with a token end with it. Returns how many ended.
size_t revoke_tokens(Database& database, const std::string& actor, const User& user, int64_t id);

std::optional<Caller> authenticate(Database& database, std::string_view secret, Time now = time_now());

// Returns the session's secret; or nothing, if the caller's is a link that has just been used.
std::optional<std::string> start_session(Database& database, const Caller& caller);
void end_session(Database& database, const Caller& caller);

}  // namespace heapgrade
