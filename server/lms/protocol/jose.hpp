// Keys and signed tokens. cjose does the cryptography, and the checks on claims are here.
#pragma once

#include <ctime>
#include <functional>
#include <optional>
#include "server/lms/protocol/remote.hpp"

namespace heapgrade::lms {

// A new RSA key, as a JWK with its private parts.
std::string new_private_key(const std::string& kid);
RemoteJson public_key_of(const std::string& private_key);
// With RS256.
std::string signed_token(const RemoteJson& claims, const std::string& private_key);

struct Expected {
  std::string issuer;
  std::string client_id;
  std::string nonce;
  std::vector<std::string> algorithms;
  std::optional<std::time_t> now;  // by default, the clock's
};
// Gives the issuer's keys that may have this id.
using KeyFinder = std::function<std::vector<RemoteJson>(const std::string& kid)>;
// An ID token's claims. Throws InputError, saying which check failed.
RemoteJson verified_claims(const std::string& token, const Expected& expected, const KeyFinder& find_keys);

// The first few in a key set that have this id, or any id if it is empty.
std::vector<RemoteJson> keys_among(const RemoteJson& set, const std::string& kid);
// From a cache, which is filled again when it is old or lacks the id, but not more than every few seconds.
KeyFinder keys_at(const std::string& url);

}  // namespace heapgrade::lms
