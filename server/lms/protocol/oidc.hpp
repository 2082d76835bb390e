// OpenID Connect: discovery, and the code flow with PKCE.
#pragma once

#include "server/lms/protocol/platform.hpp"
#include "server/lms/protocol/remote.hpp"

namespace heapgrade::lms {

// Fills in the addresses of the provider whose issuer it has. Throws InputError.
void discover(Platform& provider);

struct CodeFlow {
  std::string redirect_url;
  std::string state;
  std::string nonce;
  std::string verifier;
};
// Where to send the browser.
std::string sign_in_address(const Platform& provider, const CodeFlow& flow);

struct CampusIdentity {
  std::string subject;
  std::string value;  // of the provider's claim, ready to be matched; empty if it cannot be relied on
};
// Throws InputError.
CampusIdentity redeem_code(const Platform& provider, const CodeFlow& flow, const std::string& code);

}  // namespace heapgrade::lms
