#include "server/course/people/passwords.hpp"

#include <fmt/core.h>
#include <sodium.h>

#include <algorithm>
#include <array>

#include <utility>
#include "grader/base/text.hpp"
#include "server/course/model/audit.hpp"
#include "server/course/model/installation.hpp"
#include "server/course/model/refusal.hpp"

namespace heapgrade::course {
namespace {

constexpr std::chrono::seconds kHashingPatience{2};

// Takes the lock that allows only one password hash at a time, because computing a hash takes 64 MiB and a
// core.
std::unique_lock<std::timed_mutex> turn_to_hash() {
  static std::timed_mutex hashing;
  std::unique_lock turn(hashing, std::chrono::system_clock::now() + kHashingPatience);
  if (!turn || sodium_init() < 0)
    throw Refusal(Refusal::overloaded, "Many people are signing in just now. Try again in a moment.",
                  kHashingPatience);
  return turn;
}

std::string password_hash(const std::string& password) {
  const auto turn = turn_to_hash();
  std::array<char, crypto_pwhash_STRBYTES> hash{};
  if (crypto_pwhash_str_alg(hash.data(), password.data(), password.size(), crypto_pwhash_OPSLIMIT_INTERACTIVE,
                            crypto_pwhash_MEMLIMIT_INTERACTIVE, crypto_pwhash_ALG_ARGON2ID13) != 0)
    throw std::bad_alloc();
  return hash.data();
}

bool password_fits(const std::string& hash, const std::string& password) {
  const auto turn = turn_to_hash();
  return crypto_pwhash_str_verify(hash.c_str(), password.data(), password.size()) == 0;
}

}  // namespace

std::vector<Caller> proven_enrolments(store::Database& database, const Caller& caller) {
  if (caller.browser.empty()) return {caller};
  std::vector<Caller> enrolments = holders_of(database, caller.browser);
  std::erase_if(enrolments, [](const Caller& each) { return !each.user.active; });
  return enrolments;
}

void set_password(Course& course, const Caller& caller, const std::string& password) {
  const auto characters = std::ranges::count_if(password, [](char c) { return (c & 0xC0) != 0x80; });
  if (std::cmp_less(characters, kMinPasswordLength) || password.size() > kMaxPasswordBytes)
    throw InputError(fmt::format("A password must have at least {} characters, and at most {} bytes.",
                                 kMinPasswordLength, kMaxPasswordBytes),
                     {"password"});
  if (lowercase(password) == lowercase(caller.user.name))
    throw InputError("A password must not be your login.", {"password"});
  const std::string hash = password_hash(password);
  course.database().write([&](store::Connection& connection) {
    for (const Caller& place : proven_enrolments(course.database(), caller)) {
      connection.run("set_password", {place.user.id, hash});
      connection.run("end_other_sessions", {place.user.id, place.token_id});
      audit(course.installation().course(place.user.course_id),
            {place.user.name, "password", "", place.user.name, "set"});
    }
  });
}

void clear_password(Course& course, const std::string& actor, const User& user) {
  course.database().write([&](store::Connection& connection) {
    connection.run("set_password", {user.id, std::string()});
    connection.run("end_other_sessions", {user.id, 0});
    audit(course, {actor, "password", "", user.name, "reset"});
  });
}

std::vector<User> enrolments_with_password(store::Database& database, const std::string& login,
                                           const std::string& password) {
  if (password.size() > kMaxPasswordBytes) return {};
  std::map<std::string, bool> fits;  // results by hash, since enrolments often share a hash
  std::vector<User> enrolments;
  for (const store::Row& row : database.read("users_by_login", {lowercase(printable_line(login))})) {
    const std::string& hash = row.text("password");
    if (hash.empty()) continue;
    if (!fits.contains(hash)) fits[hash] = password_fits(hash, password);
    if (fits[hash]) enrolments.push_back(read_user(row));
  }
  if (fits.empty()) password_hash(password);  // so that timing does not reveal who has a password
  return enrolments;
}

}  // namespace heapgrade::course
