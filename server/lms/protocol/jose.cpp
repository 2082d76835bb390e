#include "server/lms/protocol/jose.hpp"

#include <cjose/cjose.h>
#include <fmt/core.h>
#include <sodium.h>
#include <algorithm>
#include <memory>
#include <mutex>
#include "grader/base/late_library.hpp"
#include "grader/base/text.hpp"

namespace heapgrade::lms {
namespace {

using namespace std::chrono_literals;

constexpr const char* kLibcjose = "libcjose.so.0";
constexpr size_t kKeyBits = 2048;
constexpr size_t kMaxTokenBytes = size_t{64} << 10;
constexpr int64_t kClockSkewSeconds = 60;
constexpr auto kKeyCacheTime = 1h;
constexpr auto kRefetchInterval = 3s;

HEAPGRADE_LATE(kLibcjose, cjose_header_new);
HEAPGRADE_LATE(kLibcjose, cjose_header_release);
HEAPGRADE_LATE(kLibcjose, cjose_header_set);
HEAPGRADE_LATE(kLibcjose, cjose_jwk_create_RSA_random);
HEAPGRADE_LATE(kLibcjose, cjose_jwk_import);
HEAPGRADE_LATE(kLibcjose, cjose_jwk_release);
HEAPGRADE_LATE(kLibcjose, cjose_jwk_to_json);
HEAPGRADE_LATE(kLibcjose, cjose_jws_export);
HEAPGRADE_LATE(kLibcjose, cjose_jws_import);
HEAPGRADE_LATE(kLibcjose, cjose_jws_release);
HEAPGRADE_LATE(kLibcjose, cjose_jws_sign);
HEAPGRADE_LATE(kLibcjose, cjose_jws_verify);

using Key = std::unique_ptr<cjose_jwk_t, bool (*)(cjose_jwk_t*)>;
using Signed = std::unique_ptr<cjose_jws_t, void (*)(cjose_jws_t*)>;

Key imported(const std::string& jwk) {
  return {cjose_jwk_import(jwk.data(), jwk.size(), nullptr), cjose_jwk_release};
}

// Decodes one part of a token. Returns null if the part is not a JSON object in base64url.
RemoteJson decoded(std::string_view part) {
  std::string bytes(part.size(), '\0');
  size_t length = 0;
  if (part.empty() ||
      sodium_base642bin(reinterpret_cast<unsigned char*>(bytes.data()), bytes.size(), &part.front(),
                        part.size(), "=", &length, nullptr, sodium_base64_VARIANT_URLSAFE_NO_PADDING) != 0)
    return {};
  const auto shallow = [](int depth, RemoteJson::parse_event_t /*event*/, const RemoteJson& /*value*/) {
    return depth < 16;
  };
  RemoteJson json = RemoteJson::parse(bytes.substr(0, length), shallow, false);
  return json.is_object() ? json : RemoteJson();
}

// Returns whether `token` is signed by the key `jwk`. A key that names no algorithm is accepted for any
// algorithm of its key type.
bool is_signed_by(const std::string& token, const std::string& algorithm, const RemoteJson& jwk) {
  const auto allows = [&](const char* name, const std::string& wanted) {
    return text_at(jwk, name).empty() || text_at(jwk, name) == wanted;
  };
  if (text_at(jwk, "kty") != (algorithm.starts_with("ES") ? "EC" : "RSA") || !allows("alg", algorithm) ||
      !allows("use", "sig"))
    return false;
  const Key key = imported(jwk.dump());
  const Signed signature(cjose_jws_import(token.data(), token.size(), nullptr), cjose_jws_release);
  return key && signature && cjose_jws_verify(signature.get(), key.get(), nullptr);
}

void require_that(bool holds, const std::string& otherwise) {
  if (!holds) throw InputError("The sign-in was refused: " + otherwise + ".");
}

void check_claims(const RemoteJson& claims, const Expected& expected) {
  // Check the issuer. Google leaves "https://" out of the issuer in some of its tokens, so accept that form
  // too.
  const std::string issuer = text_at(claims, "iss");
  require_that(issuer == expected.issuer ||
                   (issuer == "accounts.google.com" && expected.issuer == "https://" + issuer),
               "its token is from another issuer");
  const std::vector<std::string> audience = texts_at(claims, "aud");
  const std::string party = text_at(claims, "azp");
  require_that(std::ranges::count(audience, expected.client_id) != 0 &&
                   (party.empty() ? audience.size() == 1 : party == expected.client_id),
               "its token is for another audience");

  const auto now = static_cast<double>(expected.now.value_or(std::time(nullptr)));
  const auto time_at = [&](const char* name) {
    return member_at(claims, name).is_number() ? member_at(claims, name).get<double>() : 0;
  };
  require_that(time_at("exp") + kClockSkewSeconds > now,
               "its token has expired. Try again, and if this lasts, have the servers' clocks checked");
  require_that(std::max(time_at("iat"), time_at("nbf")) - kClockSkewSeconds < now,
               "its token is dated in the future. Have the servers' clocks checked");
  require_that(!expected.nonce.empty() && text_at(claims, "nonce") == expected.nonce,
               "its token has another nonce than the one that was sent");
  require_that(!text_at(claims, "sub").empty(), "its token does not say who you are");
  require_that(text_at(claims, "sub").size() <= kMaxRemoteIdBytes,
               fmt::format("its token's id for you has more than {} bytes", kMaxRemoteIdBytes));
}

}  // namespace

std::string new_private_key(const std::string& kid) {
  const Key key(cjose_jwk_create_RSA_random(kKeyBits, nullptr, 0, nullptr), cjose_jwk_release);
  const std::unique_ptr<char, void (*)(void*)> text(
      key ? cjose_jwk_to_json(key.get(), true, nullptr) : nullptr, std::free);
  if (!text) throw std::runtime_error("a key could not be made");
  RemoteJson jwk = RemoteJson::parse(text.get());
  jwk["kid"] = kid;
  return jwk.dump();
}

RemoteJson public_key_of(const std::string& private_key) {
  const RemoteJson jwk = RemoteJson::parse(private_key);
  return {{"kty", "RSA"},         {"n", jwk.at("n")}, {"e", jwk.at("e")},
          {"kid", jwk.at("kid")}, {"alg", "RS256"},   {"use", "sig"}};
}

std::string signed_token(const RemoteJson& claims, const std::string& private_key) {
  const Key key = imported(private_key);
  const std::unique_ptr<cjose_header_t, void (*)(cjose_header_t*)> header(cjose_header_new(nullptr),
                                                                          cjose_header_release);
  for (const auto& [name, value] : RemoteFields{
           {"alg", "RS256"}, {"typ", "JWT"}, {"kid", text_at(RemoteJson::parse(private_key), "kid")}})
    cjose_header_set(header.get(), name.c_str(), value.c_str(), nullptr);
  const std::string payload = claims.dump(-1, ' ', true, RemoteJson::error_handler_t::replace);
  const Signed signature(
      cjose_jws_sign(key.get(), header.get(), reinterpret_cast<const uint8_t*>(payload.data()),
                     payload.size(), nullptr),
      cjose_jws_release);
  const char* token = nullptr;
  if (!signature || !cjose_jws_export(signature.get(), &token, nullptr))
    throw std::runtime_error("a token could not be signed");
  return token;
}

RemoteJson verified_claims(const std::string& token, const Expected& expected, const KeyFinder& find_keys) {
  std::string_view rest = token;
  require_that(token.size() <= kMaxTokenBytes, "its token is larger than " + byte_count(kMaxTokenBytes));
  require_that(std::ranges::count(token, '.') == 2, "its token is missing or malformed");
  const RemoteJson header = decoded(take_until(rest, '.'));
  RemoteJson claims = decoded(take_until(rest, '.'));
  require_that(header.is_object() && claims.is_object() && !header.contains("crit"),
               "its token is missing or malformed");
  const std::string algorithm = text_at(header, "alg");
  require_that(std::ranges::count(expected.algorithms, algorithm) != 0,
               "its token's algorithm is not " + join(expected.algorithms, " or "));
  require_that(
      std::ranges::any_of(find_keys(text_at(header, "kid")),
                          [&](const RemoteJson& key) { return is_signed_by(token, algorithm, key); }),
      "its token's signature is not the issuer's");
  check_claims(claims, expected);
  return claims;
}

std::vector<RemoteJson> keys_among(const RemoteJson& set, const std::string& kid) {
  std::vector<RemoteJson> keys;
  for (const RemoteJson& key : member_at(set, "keys")) {
    if (keys.size() < 8 && (kid.empty() || text_at(key, "kid") == kid)) keys.push_back(key);
  }
  return keys;
}

KeyFinder keys_at(const std::string& url) {
  struct Cached {
    std::timed_mutex turn;  // callers that miss the cache together wait for one fetch
    RemoteJson set;
    std::optional<std::chrono::steady_clock::time_point> asked_at;
    std::chrono::steady_clock::time_point fetched_at;
  };
  static std::mutex mutex;
  static std::map<std::string, Cached> cache;
  const std::scoped_lock lock(mutex);
  return [&cached = cache[url], url](const std::string& kid) {
    // Wait only briefly for the lock, because each waiting caller occupies one of the server's few threads.
    const std::unique_lock turn(cached.turn, std::chrono::system_clock::now() + 2s);
    if (!turn) throw RemoteError("The issuer's keys are slow to come. Try again in a moment.");
    const auto now = std::chrono::steady_clock::now();
    if (now - cached.fetched_at > kKeyCacheTime) cached.set = {};
    if (keys_among(cached.set, kid).empty() &&
        (!cached.asked_at || now - *cached.asked_at > kRefetchInterval)) {
      cached.asked_at = now;
      cached.set = call_remote({url, {{"Accept", "application/json"}}}).json;
      cached.fetched_at = now;
    }
    return keys_among(cached.set, kid);
  };
}

}  // namespace heapgrade::lms
