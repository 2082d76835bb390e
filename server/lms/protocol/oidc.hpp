// Campus sign-in by OpenID Connect: discovery, and the authorization code flow with PKCE.
#pragma once

#include "server/lms/protocol/platform.hpp"
#include "server/lms/protocol/remote.hpp"

namespace heapgrade::lms {

// Fills in the provider's addresses from its issuer's discovery document. Throws InputError on failure.
void discover(Platform& provider);

struct CodeFlow {
  std::string redirect_url;
  std::string state;
  std::string nonce;
  std::string verifier;
};
// Returns the provider's address to which the browser is sent to sign in.
std::string sign_in_address(const Platform& provider, const CodeFlow& flow);

struct CampusIdentity {
  std::string subject;
  std::string value;  // the claim's value, ready to match with a roster; empty if it cannot be trusted
};
// Exchanges an authorization code for the person's identity. Throws InputError if that fails or is refused.
CampusIdentity redeem_code(const Platform& provider, const CodeFlow& flow, const std::string& code);

}  // namespace heapgrade::lms
