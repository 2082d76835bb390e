#include "server/course/people/tokens.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "grader/base/digest.hpp"
#include "grader/base/text.hpp"
#include "server/course/model/audit.hpp"
#include "server/course/model/installation.hpp"
#include "server/course/model/refusal.hpp"

namespace heapgrade::course {
namespace {

constexpr std::array<std::string_view, 5> kKindNames{"full", "submit", "metrics", "link", "session"};
constexpr std::chrono::days kLinkTime{7};
constexpr std::chrono::days kSessionTime{14};
constexpr size_t kMaxTokens = 100;

std::string hash_of(std::string_view secret) {
  return Digest().add(secret).hex();
}

// Stores a new token and returns it. A session token is looked up by `browser`, the secret in the browser's
// cookie, so the secret generated for it here is never used.
Token add_token(store::Connection& connection, const User& user, TokenKind kind, const std::string& label,
                int64_t parent = 0, const std::string& browser = {}) {
  Token token{0, kind, label, store::time_now(), "hg_" + random_hex(24)};
  const store::Time ends_at = kind == TokenKind::link      ? token.created_at + kLinkTime
                              : kind == TokenKind::session ? token.created_at + kSessionTime
                                                           : store::Time::max();
  token.id = connection
                 .run("add_token", {hash_of(token.secret), user.id, name_of(kind), label, token.created_at,
                                    ends_at, parent, browser.empty() ? "" : hash_of(browser)})
                 .at(0)
                 .integer("id");
  return token;
}

}  // namespace

TokenKind parse_token_kind(std::string_view name) {
  const auto* found = std::ranges::find(kKindNames, lowercase(name));
  if (found == kKindNames.end())
    throw InputError("A token's kind must be full, submit, metrics or link.", {"kind"});
  return static_cast<TokenKind>(found - kKindNames.begin());
}

std::string_view name_of(TokenKind kind) {
  return kKindNames.at(static_cast<size_t>(kind));
}

Token issue_token(Course& course, const std::string& actor, const User& user, TokenKind kind,
                  const std::string& label) {
  check_line(label, "label", "A token's label", 60);
  if (kind == TokenKind::session)
    throw InputError("A token's kind must be full, submit, metrics or link.", {"kind"});
  if (kind == TokenKind::metrics && !user.is_staff())
    throw Refusal(Refusal::forbidden, "Only course staff may have a metrics token.", {"kind"});
  if (actor == user.name &&
      course.database().read("tokens_of_user", {user.id, store::time_now()}).size() >= kMaxTokens)
    throw Refusal(Refusal::conflict,
                  fmt::format("You have {} tokens, which is the limit. Revoke one first.", kMaxTokens));
  Token token;
  course.database().write([&](store::Connection& connection) {
    token = add_token(connection, user, kind, label);
    if (actor != user.name)
      audit(course,
            {actor, "token", "", user.name, fmt::format("issued {} token {}", name_of(kind), token.id)});
  });
  return token;
}

std::vector<Token> live_tokens(store::Database& database, const User& user) {
  std::vector<Token> tokens;
  for (const store::Row& row : database.read("tokens_of_user", {user.id, store::time_now()})) {
    tokens.push_back({.id = row.integer("id"),
                      .kind = parse_token_kind(row.text("kind")),
                      .label = row.text("label"),
                      .created_at = row.time("created_at")});
  }
  return tokens;
}

size_t revoke_tokens(Course& course, const std::string& actor, const User& user, int64_t id) {
  size_t ended = 0;
  course.database().write([&](store::Connection& connection) {
    ended = connection.run("end_tokens", {user.id, id, store::time_now()}).size();
    if (ended > 0)
      audit(course,
            {actor, "token", "", user.name, id == 0 ? "revoked all" : fmt::format("revoked token {}", id)});
  });
  return ended;
}

std::vector<Caller> holders_of(store::Database& database, std::string_view secret, store::Time now) {
  std::vector<Caller> holders;
  if (secret.empty()) return holders;
  for (const store::Row& row : database.read("users_by_secret", {hash_of(secret), now})) {
    const TokenKind kind = parse_token_kind(row.text("kind"));
    holders.push_back({read_user(row), row.integer("token_id"), kind,
                       std::string(kind == TokenKind::session ? secret : "")});
  }
  return holders;
}

std::optional<Caller> authenticate(Course& course, std::string_view secret, store::Time now) {
  for (Caller& caller : holders_of(course.database(), secret, now)) {
    if (caller.user.course_id == course.id() && caller.user.active) return std::move(caller);
  }
  return std::nullopt;
}

Caller viewing_as(Course& course, Caller caller, const std::string& student) {
  if (student.empty()) return caller;
  if (!caller.user.is_staff() || (caller.kind != TokenKind::session && caller.kind != TokenKind::full))
    throw Refusal(Refusal::forbidden, "Only course staff may see the course as a student does.");
  User user = user_called(course, printable_line(student));
  if (user.is_staff()) throw Refusal(Refusal::forbidden, user.name + " is not a student.");
  return {.user = std::move(user), .viewer = caller.user.name};
}

std::optional<std::string> why_not_admitted(Course& course, std::string_view secret) {
  for (const Caller& holder : holders_of(course.database(), secret)) {
    if (holder.user.course_id == course.id())
      return fmt::format(
          "{} is no longer on this course's roster. Your work is kept; if that is a mistake, ask the course "
          "staff.",
          holder.user.name);
    if (holder.kind != TokenKind::session)
      return fmt::format("That token is for the course {0}, whose addresses begin /courses/{0}/.",
                         course.installation().course(holder.user.course_id).name());
  }
  return std::nullopt;
}

// The browser gets a new secret, so that someone who knows the old one cannot use the new sessions.
std::optional<std::string> start_session(store::Database& database, const std::vector<Caller>& callers,
                                         const std::string& old) {
  std::optional<std::string> secret;
  database.write([&](store::Connection& connection) {
    for (const Caller& caller : callers) {
      if (caller.kind == TokenKind::link &&
          connection.run("end_tokens", {caller.user.id, caller.token_id, store::time_now()}).empty())
        return;
    }
    secret = "hg_" + random_hex(24);
    for (const Caller& earlier : holders_of(database, old)) {
      if (earlier.kind != TokenKind::session) continue;
      const bool stays =
          lowercase(earlier.user.name) == lowercase(callers.front().user.name) &&
          std::ranges::none_of(callers, [&](const Caller& each) { return each.user.id == earlier.user.id; });
      stays ? connection.run("move_session", {earlier.token_id, hash_of(*secret)})
            : connection.run("end_tokens", {earlier.user.id, earlier.token_id, store::time_now()});
    }
    for (const Caller& caller : callers) {
      add_token(connection, caller.user, TokenKind::session, "", caller.token_id, *secret);
      connection.run("forget_old_sessions", {caller.user.id, store::time_now()});
    }
  });
  return secret;
}

void end_sessions(store::Database& database, const std::string& browser) {
  database.write([&](store::Connection& connection) {
    for (const Caller& each : holders_of(database, browser))
      connection.run("end_tokens", {each.user.id, each.token_id, store::time_now()});
  });
}

}  // namespace heapgrade::course
