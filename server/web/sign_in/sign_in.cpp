#include "server/web/sign_in/sign_in.hpp"

#include <arpa/inet.h>
#include <fmt/core.h>

#include <algorithm>

#include "grader/base/digest.hpp"
#include "grader/base/text.hpp"
#include "server/api/router.hpp"
#include "server/course/model/refusal.hpp"
#include "server/course/people/passwords.hpp"

namespace heapgrade::web {
namespace {

constexpr int kMaxFailures = 10;
constexpr std::chrono::minutes kFailureMemory{5};

// Returns an IP address as bytes, because one address has many spellings. Returns "" if `text` is not an
// address.
std::string address_bytes(const std::string& text) {
  in6_addr address{};
  if (inet_pton(AF_INET6, (text.find(':') == std::string::npos ? "::ffff:" + text : text).c_str(),
                &address) != 1)
    return {};
  return {reinterpret_cast<const char*>(&address), sizeof address};
}

}  // namespace

std::string form_token(const std::string& secret) {
  return Digest().add("form").add(secret).hex();
}

void require_form_token(const std::string& given, const std::string& secret) {
  const std::string wanted = form_token(secret);
  if (secret.empty() || given.size() != wanted.size() ||
      sodium_memcmp(given.data(), wanted.data(), wanted.size()) != 0)
    throw course::Refusal(
        course::Refusal::forbidden,
        "That form was out of date, or cookies are blocked. Nothing was changed; load the page and "
        "try again.");
}

Door::Door(ProxyOptions proxy) : proxy_(std::move(proxy)) {
  for (std::string& address : proxy_.addresses) {
    if (address_bytes(address).empty())
      throw InputError(fmt::format("--trusted-proxy takes an IP address, not \"{}\".", address));
    address = address_bytes(address);
  }
}

bool Door::is_from_proxy(const http::Request& request) const {
  return std::ranges::count(proxy_.addresses, address_bytes(request.peer)) != 0;
}

// Returns the client's address. Behind a trusted proxy, that is the last X-Forwarded-For entry: the proxy
// adds that one, and the client could have invented any before it.
std::string Door::client_of(const http::Request& request) const {
  const std::string chain = is_from_proxy(request) ? request.header("x-forwarded-for") : "";
  return chain.empty() ? request.peer : printable_line(trim(chain.substr(chain.rfind(',') + 1)), 64);
}

std::optional<Visitor> Door::recognise(course::Course& course, const http::Request& request) {
  const std::string secret = request.cookie(api::kSessionCookie);
  auto caller = course::authenticate(course, secret);
  if (caller && caller->kind != course::TokenKind::session) caller.reset();

  const std::string named = is_from_proxy(request) && !proxy_.sso_header.empty()
                                ? request.header(lowercase(proxy_.sso_header))
                                : "";
  if (named.empty() || (caller && lowercase(caller->user.name) == lowercase(named)))
    return caller ? std::optional(Visitor{std::move(*caller), secret}) : std::nullopt;
  const auto user = course::find_user(course, printable_line(named));
  if (!user || !user->active)
    throw course::Refusal(
        course::Refusal::forbidden,
        fmt::format("You are signed in as {}, who is not in this course. Ask the course staff to add you.",
                    printable_line(named)));
  const std::string fresh = course::start_session(course.database(), {{*user}}, secret).value_or("");
  return Visitor{course::authenticate(course, fresh).value_or(course::Caller{*user}), fresh, true};
}

void Door::count_attempt(const std::string& key, const char* whose) {
  const store::Time now = store::time_now();
  const std::scoped_lock lock(mutex_);
  std::erase_if(failures_, [&](const auto& each) { return each.second.forgotten_at <= now; });
  Failures& failures = failures_.try_emplace(key, Failures{0, now + kFailureMemory}).first->second;
  if (failures.count >= kMaxFailures) {
    throw course::Refusal(
        course::Refusal::too_many,
        fmt::format("There have been too many failed sign-ins {}. Wait five minutes.", whose),
        std::chrono::ceil<std::chrono::seconds>(failures.forgotten_at - now));
  }
  ++failures.count;
}

void Door::forgive(const std::string& key) {
  if (const std::scoped_lock lock(mutex_); failures_.contains(key)) --failures_[key].count;
}

std::string Door::sign_in(course::Course& course, const std::string& token, const http::Request& request) {
  const std::string client = "from " + client_of(request);
  count_attempt(client, "from your address");
  const auto caller = course::authenticate(course, token);
  if (caller && caller->kind != course::TokenKind::full && caller->kind != course::TokenKind::link)
    throw course::Refusal(course::Refusal::forbidden,
                          "That kind of token cannot sign in. Use your full token, or a sign-in link.");
  const auto secret =
      caller ? course::start_session(course.database(), {*caller}, request.cookie(api::kSessionCookie))
             : std::nullopt;
  if (!secret) {
    throw course::Refusal(course::Refusal::forbidden,
                          course::why_not_admitted(course, token)
                              .value_or("That token or link is not valid. A link works once, for "
                                        "seven days; ask the course staff for a new one."));
  }
  forgive(client);
  return *secret;
}

std::string Door::sign_in(course::Course& course, const std::string& login, const std::string& password,
                          const http::Request& request) {
  const std::string client = "from " + client_of(request);
  const std::string name = "as " + lowercase(printable_line(login));
  count_attempt(client, "from your address");
  count_attempt(name, "with that login");
  const std::vector<course::User> enrolments =
      course::enrolments_with_password(course.database(), login, password);
  if (enrolments.empty())
    throw course::Refusal(
        course::Refusal::forbidden,
        "That login and password do not match. If you have forgotten yours, or not yet set one, "
        "ask the course staff for a link.");
  forgive(client);
  forgive(name);
  std::vector<course::Caller> callers;
  for (const course::User& user : enrolments) {
    if (user.active) callers.push_back({user});
  }
  if (callers.empty())
    throw course::Refusal(
        course::Refusal::forbidden,
        "You are no longer on the course's roster. Your work is kept; if that is a mistake, ask "
        "the course staff.");
  return course::start_session(course.database(), callers, request.cookie(api::kSessionCookie)).value_or("");
}

http::Response with_cookie(course::Course& course, const std::string& name, const std::string& value,
                           const http::Request& request, http::Response response) {
  const bool secure =
      request.header("x-forwarded-proto") == "https" || course.rules().url.starts_with("https:");
  response.headers["Set-Cookie"] = fmt::format("{}={}; Path={}; Max-Age={}; HttpOnly; SameSite=Lax{}", name,
                                               value, request.prefix.empty() ? "/" : request.prefix,
                                               value.empty() ? 0 : 14 * 24 * 3600, secure ? "; Secure" : "");
  return response;
}

}  // namespace heapgrade::web
