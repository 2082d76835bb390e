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

  // These members apply only to an LMS.
  std::string audience;  // the audience of our token requests, if it is not token_url
  std::vector<std::string> deployments;
  std::vector<std::string> hosts;  // other hosts that the LMS's services may be on

  // These members apply only to a sign-in service.
  std::string secret;
  std::string userinfo_url;
  std::string claim;
  std::string match;     // the field of a user that the claim must equal: login, email or student_id
  std::string domain;    // if set, the claim must end in @DOMAIN, which is not part of a login
  std::string required;  // a CLAIM=VALUE that every account must have

  bool operator==(const Platform&) const = default;
};

}  // namespace heapgrade::lms
