// The messages of LTI 1.3: a launch, Deep Linking's answer, and registration.
#pragma once

#include <optional>
#include "server/lms/protocol/platform.hpp"
#include "server/lms/protocol/remote.hpp"
#include "server/sheets/people.hpp"

namespace heapgrade::lms {

// Only a role in the course itself counts. In order of authority.
enum class LmsRole : uint8_t { none, learner, assistant, instructor };
LmsRole lms_role_among(const std::vector<std::string>& roles);

struct LmsMember {
  std::string subject;
  sheets::Person person;
  LmsRole role = LmsRole::none;
  bool active = true;
};
// From a launch's claims, or from an entry of the member list.
LmsMember read_member(const RemoteJson& entry);

struct Launch {
  bool picks = false;  // whether it is for Deep Linking
  std::string deployment;
  std::string context;
  std::string context_title;
  LmsMember member;
  std::string assignment;  // as we named it when it was picked
  std::string members_url;
  std::string columns_url;
  std::string column_url;
  std::string return_url;
  RemoteJson data;
};
// Throws InputError if these verified claims are not a launch.
Launch read_launch(const RemoteJson& claims);

// `base` is where the server's own paths begin.
struct ToolAddresses {
  explicit ToolAddresses(const std::string& base)
      : login(base + "/lti/login"),
        launch(base + "/lti/launch"),
        pick(base + "/lti/pick"),
        keys(base + "/lti/jwks"),
        campus_callback(base + "/oidc/callback") {}
  std::string login;
  std::string launch;  // both the redirect URI and the target of a link
  std::string pick;    // the target of Deep Linking
  std::string keys;
  std::string campus_callback;  // where campus sign-in comes back
};

// What marks a gradebook column as this assignment's.
std::string resource_id_of(const std::string& assignment);

struct PickedItem {
  std::string assignment;
  std::string title;
  double max_points = 0;
};
// The claims of Deep Linking's answer.
RemoteJson answer_to_pick(const Platform& platform, const Launch& launch, const ToolAddresses& tool,
                          const PickedItem& item);

// Registers with the LMS whose configuration is at that address. Throws InputError.
Platform register_with(const std::string& configuration_url, const std::string& token,
                       const ToolAddresses& tool);

}  // namespace heapgrade::lms
