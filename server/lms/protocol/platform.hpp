// An LMS, or a campus's sign-in service, as an administrator has registered it.
#pragma once

#include <string>
#include <vector>

namespace heapgrade::lms {

struct Platform {
  std::string id;
  bool is_lms = true;
  std::string name;
  std::string issuer;
  std::string client_id;
  std::string auth_url;
  std::string token_url;
  std::string jwks_url;

  // An LMS's.
  std::string audience;  // of our requests for a token, if it is not the token_url
  std::vector<std::string> deployments;
  std::vector<std::string> hosts;  // that its services may be on, beside those above

  // A sign-in service's.
  std::string secret;
  std::string userinfo_url;
  std::string claim;
  std::string match;     // the field of a user that the claim must equal: login, email or student_id
  std::string domain;    // if the claim is an address, it must be in this, which is not part of a login
  std::string required;  // CLAIM=VALUE

  bool operator==(const Platform&) const = default;
};

}  // namespace heapgrade::lms
