// Reads and writes the messages of LTI 1.3: launches, Deep Linking responses, and registration.
//
// This folder speaks the protocols and never touches the database. register_with registers heapgrade with an
// LMS and returns a Platform. When a launch arrives, verified_claims (jose.hpp) checks its token and
// read_launch reads the claims. If the launch asks staff to pick an assignment, answer_to_pick builds the
// response. LmsServices (services.hpp) reads rosters and sends scores, and oidc.hpp handles campus sign-in.
// Every outgoing request goes through call_remote (remote.hpp), which checks the address and limits the
// answer.
#pragma once

#include <optional>
#include "server/lms/protocol/platform.hpp"
#include "server/lms/protocol/remote.hpp"
#include "server/sheets/people.hpp"

namespace heapgrade::lms {

// A person's role in the LMS course, in rising order of authority. Roles outside the course do not count.
enum class LmsRole : uint8_t { none, learner, assistant, instructor };
LmsRole lms_role_among(const std::vector<std::string>& roles);

struct LmsMember {
  std::string subject;
  sheets::Person person;
  LmsRole role = LmsRole::none;
  bool active = true;
};
// Reads a member from a launch's claims, or from an entry in the member list.
LmsMember read_member(const RemoteJson& entry);

struct Launch {
  bool picks = false;  // whether this is a Deep Linking request, to pick an assignment
  std::string deployment;
  std::string context;
  std::string context_title;
  LmsMember member;
  std::string assignment;  // the name that heapgrade gave the assignment when it was picked
  std::string members_url;
  std::string columns_url;
  std::string column_url;
  std::string return_url;
  RemoteJson data;
};
// Reads a launch from verified claims. Throws InputError if they are not an LTI 1.3 launch.
Launch read_launch(const RemoteJson& claims);

// The addresses of heapgrade that a platform uses. `base` is the URL at which the server's own paths begin.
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
  std::string campus_callback;  // the address to which campus sign-in returns
};

// Returns the resource id that marks a gradebook column as belonging to this assignment.
std::string resource_id_of(const std::string& assignment);

struct PickedItem {
  std::string assignment;
  std::string title;
  double max_points = 0;
};
// Returns the claims of the Deep Linking response that picks `item`.
RemoteJson answer_to_pick(const Platform& platform, const Launch& launch, const ToolAddresses& tool,
                          const PickedItem& item);

// Registers heapgrade with the LMS whose configuration is at `configuration_url`. Throws InputError on
// failure.
Platform register_with(const std::string& configuration_url, const std::string& token,
                       const ToolAddresses& tool);

}  // namespace heapgrade::lms
