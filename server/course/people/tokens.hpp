// Issues and checks the secrets that identify a user: API tokens, sign-in links and browser sessions. Only a
// secret's hash is stored, so a secret cannot be shown again.
#pragma once

#include "server/course/model/users.hpp"

namespace heapgrade::course {

enum class TokenKind : uint8_t {
  full,
  submit,   // may submit, and read its own submissions as a student would
  metrics,  // may read /metrics
  link,     // a sign-in link, which starts one session
  session,  // a browser's session
};

TokenKind parse_token_kind(std::string_view name);
std::string_view name_of(TokenKind kind);

// The user who is making a request, and the token that they used.
struct Caller {
  User user;
  int64_t token_id = 0;
  TokenKind kind = TokenKind::full;

  std::string browser;  // the browser's session secret, which may also hold sessions in other courses
  std::string viewer;   // the member of staff, if any, who is viewing the course as this student, read-only

  bool acts_as_staff() const { return user.is_staff() && kind != TokenKind::submit; }
};

struct Token {
  int64_t id = 0;
  TokenKind kind = TokenKind::full;
  std::string label;
  store::Time created_at;
  std::string secret;  // set only when the token has just been issued
};

Token issue_token(Course& course, const std::string& actor, const User& user, TokenKind kind,
                  const std::string& label = {});
std::vector<Token> live_tokens(store::Database& database, const User& user);
// Revokes the user's token `id`, or all of their tokens if `id` is 0. Sessions that were started with a token
// end with it. Returns how many tokens ended.
size_t revoke_tokens(Course& course, const std::string& actor, const User& user, int64_t id);

// Returns the users that a secret identifies, in every course and whether or not they are active.
std::vector<Caller> holders_of(store::Database& database, std::string_view secret,
                               store::Time now = store::time_now());
std::optional<Caller> authenticate(Course& course, std::string_view secret,
                                   store::Time now = store::time_now());
// Returns a read-only Caller for `student`, or `caller` itself if the name is empty. Throws a Refusal unless
// the caller is staff and the name is a student's.
Caller viewing_as(Course& course, Caller caller, const std::string& student);
// Explains why a valid token gives no access to this course. Returns nullopt if the secret is not a valid
// token.
std::optional<std::string> why_not_admitted(Course& course, std::string_view secret);

// Starts a session for each of one person's enrolments, and returns the browser's new secret. That person's
// sessions under the `old` secret move to the new one. Returns nullopt if a caller's token is a sign-in link
// that has just been used.
std::optional<std::string> start_session(store::Database& database, const std::vector<Caller>& callers,
                                         const std::string& old = {});
// Ends the browser's sessions in every course.
void end_sessions(store::Database& database, const std::string& browser);

}  // namespace heapgrade::course
