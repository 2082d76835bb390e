// Every secret that stands for a user. Only its hash is stored, so it cannot be shown again.
#pragma once

#include "server/course/model/users.hpp"

namespace heapgrade::course {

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

  std::string browser;  // a session's secret, which may hold sessions in other courses too
  std::string viewer;   // the member of staff who is looking through this student's eyes, and may only read

  bool acts_as_staff() const { return user.is_staff() && kind != TokenKind::submit; }
};

struct Token {
  int64_t id = 0;
  TokenKind kind = TokenKind::full;
  std::string label;
  store::Time created_at;
  std::string secret;  // only when it is new
};

Token issue_token(Course& course, const std::string& actor, const User& user, TokenKind kind,
                  const std::string& label = {});
std::vector<Token> live_tokens(store::Database& database, const User& user);
// An id of 0 means all of them. Sessions that were started with a token end with it. Returns how many ended.
size_t revoke_tokens(Course& course, const std::string& actor, const User& user, int64_t id);

// Whom a secret stands for, in any course, and active or not.
std::vector<Caller> holders_of(store::Database& database, std::string_view secret,
                               store::Time now = store::time_now());
std::optional<Caller> authenticate(Course& course, std::string_view secret,
                                   store::Time now = store::time_now());
// With an empty name, it is the caller. Throws a Refusal unless they are staff, and the name is a student's.
Caller viewing_as(Course& course, Caller caller, const std::string& student);
// Why a real token is of no use in this course, or nothing if it is not a real one.
std::optional<std::string> why_not_admitted(Course& course, std::string_view secret);

// Starts a session for each of one person's places, and returns the browser's new secret. That person's
// sessions under its `old` one come along. Returns nothing if a caller's is a link that has just been used.
std::optional<std::string> start_session(store::Database& database, const std::vector<Caller>& callers,
                                         const std::string& old = {});
// In every course.
void end_sessions(store::Database& database, const std::string& browser);

}  // namespace heapgrade::course
