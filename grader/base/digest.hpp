// Hashes, base64 and random tokens, built on libsodium.
#pragma once

#include <sodium.h>

#include <string>
#include <string_view>

#include "grader/base/files.hpp"

namespace heapgrade {

// Computes a BLAKE2b hash of a sequence of fields. Each field's length is hashed too, so ("ab", "c") and
// ("a", "bc") give different hashes.
class Digest {
 public:
  Digest();
  Digest& add(std::string_view field);
  Digest& add(const FileSet& files);
  // Returns the hash as 64 hex digits.
  std::string hex() const;

 private:
  crypto_generichash_state state_{};
};

// Returns the 32 raw bytes of a SHA-256 hash, for external formats that require it.
std::string sha256(std::string_view bytes);

enum class Base64 : uint8_t {
  padded = sodium_base64_VARIANT_ORIGINAL,
  for_urls = sodium_base64_VARIANT_URLSAFE_NO_PADDING
};
std::string to_base64(const std::string& bytes, Base64 kind);

// Returns `bytes` bytes from the system's random source, as hex digits.
std::string random_hex(size_t bytes);

}  // namespace heapgrade
