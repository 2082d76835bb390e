// Administrators' operations on the LMSs and campus sign-in services that the server trusts.
#pragma once

#include "server/lms/protocol/platform.hpp"
#include "server/operations/call.hpp"

namespace heapgrade::operations {

struct PlatformView {
  std::string id;
  bool is_lms = true;
  std::string name;
  std::string issuer;
  std::string client_id;
  std::vector<std::string> deployments;
  std::vector<std::string> hosts;
  std::optional<std::string> claim;
};
HEAPGRADE_DESCRIBE_AS("Platform", PlatformView, id, is_lms, name, issuer, client_id, deployments, hosts,
                      claim);

// The addresses of this server that an LMS or a sign-in service must be given.
struct ToolView {
  std::string login_url;
  std::string launch_url;
  std::string deep_linking_url;
  std::string jwks_url;
  std::string oidc_redirect_url;
};
HEAPGRADE_DESCRIBE_AS("Tool", ToolView, login_url, launch_url, deep_linking_url, jwks_url, oidc_redirect_url);

struct SecretView {
  std::string message;
  std::optional<std::string> token;
};
HEAPGRADE_DESCRIBE_AS("Secret", SecretView, message, token);

struct AddPlatform {
  lms::Platform lms;
  void declare(Form& form);
};

struct AddSignIn {
  lms::Platform provider{.is_lms = false};
  Attachment secret_file;
  void declare(Form& form);
};

struct SetPlatform {
  std::string platform;
  std::vector<std::string> deployments;
  std::vector<std::string> hosts;
  std::string audience;
  std::string secret;
  bool remove = false;
  void declare(Form& form);
};

struct RotateKeys {
  bool drop_old = false;
  void declare(Form& form);
};

ToolView get_tool(const Call& call, const Nothing& request);
Page<PlatformView> list_platforms(const Call& call, const Listing& request);
SecretView invite_platform(const Call& call, const Nothing& request);
Done add_platform(const Call& call, const AddPlatform& request);
Done add_sign_in(const Call& call, const AddSignIn& request);
Done set_platform(const Call& call, const SetPlatform& request);
Done rotate_tool_keys(const Call& call, const RotateKeys& request);

}  // namespace heapgrade::operations
