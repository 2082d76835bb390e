// Keys and signed tokens (JWK and JWT). The cjose library does the cryptography, and this module checks
// claims.
#pragma once

#include <ctime>
#include <functional>
#include <optional>
#include "server/lms/protocol/remote.hpp"

namespace heapgrade::lms {

// Returns a new RSA key as a JWK that includes its private parts.
std::string new_private_key(const std::string& kid);
RemoteJson public_key_of(const std::string& private_key);
// Signs the claims with RS256, and returns the token.
std::string signed_token(const RemoteJson& claims, const std::string& private_key);

struct Expected {
  std::string issuer;
  std::string client_id;
  std::string nonce;
  std::vector<std::string> algorithms;
  std::optional<std::time_t> now;  // the time to check against; by default the current time
};
// Returns the issuer's keys that could have the id `kid`.
using KeyFinder = std::function<std::vector<RemoteJson>(const std::string& kid)>;
// Verifies an ID token and returns its claims. Throws InputError, saying which check failed.
RemoteJson verified_claims(const std::string& token, const Expected& expected, const KeyFinder& find_keys);

// Returns the first few keys in a key set that have the id `kid`, or that have any id if `kid` is empty.
std::vector<RemoteJson> keys_among(const RemoteJson& set, const std::string& kid);
// Returns a finder for the key set at `url`. The set is cached, and is fetched again when it has expired or
// lacks the wanted id, but at most once every few seconds.
KeyFinder keys_at(const std::string& url);

}  // namespace heapgrade::lms
