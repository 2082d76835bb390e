#include "server/operations/platforms.hpp"

#include <fmt/core.h>
#include "grader/base/text.hpp"
#include "server/lms/launch.hpp"
#include "server/lms/lms_courses.hpp"
#include "server/lms/protocol/oidc.hpp"

namespace heapgrade::operations {
namespace {

std::string server_url(const Call& call) {
  return call.base_url(call.course.installation().first());
}

Done saved_platform(const Call& call, const lms::Platform& given) {
  const lms::Platform platform = lms::save_platform(call.database(), given);
  course::audit(call.course, {call.actor(), "platform", "", "",
                              fmt::format("saved {}, {}", platform.name, platform.issuer)});
  return {fmt::format("Saved {}, with the id {}.", platform.name, platform.id)};
}

}  // namespace

ToolView get_tool(const Call& call, const Nothing& /*request*/) {
  const lms::ToolAddresses tool(server_url(call));
  return {tool.login, tool.launch, tool.pick, tool.keys, tool.campus_callback};
}

Page<PlatformView> list_platforms(const Call& call, const Listing& request) {
  std::vector<PlatformView> all;
  for (const lms::Platform& each : lms::all_platforms(call.database()))
    all.push_back({each.id, each.is_lms, each.name, each.issuer, each.client_id, each.deployments, each.hosts,
                   each.is_lms ? std::nullopt : std::optional(each.claim)});
  return page_at_offset(std::move(all), request.page);
}

SecretView invite_platform(const Call& call, const Nothing& /*request*/) {
  const std::string url = server_url(call) + "/lti/register";
  lms::origin_to_call(url, "url");
  course::audit(call.course, {call.actor(), "platform", "", "", "made an address for registering an LMS"});
  return {
      "Paste this into the LMS, where it asks for a tool's registration URL. It works once, for a day.",
      url + "?secret=" + lms::issue_ticket(call.database(), lms::kRegistering, true, std::chrono::days(1))};
}

void AddPlatform::declare(Form& form) {
  form.add(lms.name, {.name = "name", .help = "What staff see it called", .required = true});
  form.add(lms.issuer, {.name = "issuer", .help = "The LMS's issuer, or platform id", .required = true});
  form.add(lms.client_id, {.name = "client_id", .help = "The id that it gave this tool", .required = true});
  form.add(lms.auth_url,
           {.name = "auth_url", .help = "Its address for authentication requests", .required = true});
  form.add(lms.token_url, {.name = "token_url", .help = "Its address for access tokens", .required = true});
  form.add(lms.jwks_url, {.name = "jwks_url", .help = "The address of its public keys", .required = true});
  form.add(lms.deployments, {"deployment", "A deployment's id; with none, that of the first launch"});
  form.add(lms.hosts, {"host", "A further https address that its services are under"});
  form.add(lms.audience, {"audience", "The audience of token requests, if it is not the token's address"});
}

Done add_platform(const Call& call, const AddPlatform& request) {
  return saved_platform(call, request.lms);
}

void AddSignIn::declare(Form& form) {
  form.add(provider.name, {.name = "name", .help = "What the sign-in page calls it", .required = true});
  form.add(provider.issuer, {.name = "issuer", .help = "The provider's issuer", .required = true});
  form.add(provider.client_id,
           {.name = "client_id", .help = "The id that it gave this server", .required = true});
  form.add(provider.secret, {.name = "secret", .help = "The client's secret", .is_option = false});
  form.add(secret_file, {"secret_file", "A file that holds the client's secret"});
  form.add(provider.claim, {"claim", "The claim that says who someone is; by default email"});
  form.add(provider.match,
           {"match",
            "What in the roster it must equal: login, email or student_id. By default email for that "
            "claim, and otherwise login"});
  form.add(provider.domain, {"domain", "The claim must end in @DOMAIN, which is not part of a login"});
  form.add(provider.required,
           {"require", "CLAIM=VALUE that every account must have, such as hd=example.edu"});
}

Done add_sign_in(const Call& call, const AddSignIn& request) {
  lms::Platform provider = request.provider;
  if (provider.secret.empty()) provider.secret = checked_text("secret_file", request.secret_file.content);
  if (provider.claim.empty()) provider.claim = "email";
  provider.match = lowercase(provider.match);
  if (provider.match.empty()) provider.match = provider.claim == "email" ? "email" : "login";
  if (provider.match != "login" && provider.match != "email" && provider.match != "student_id")
    throw InputError("match must be login, email or student_id.", {"match"});
  if (!provider.required.empty() && provider.required.find('=') == std::string::npos)
    throw InputError("Write what is required as CLAIM=VALUE.", {"require"});
  lms::discover(provider);
  return saved_platform(call, provider);
}

void SetPlatform::declare(Form& form) {
  form.id_in_path(platform, "platform");
  form.add(deployments, {"deployment", "A further deployment's id"});
  form.add(hosts, {"host", "A further https address that its services are under"});
  form.add(audience, {"audience", "The audience of token requests"});
  form.add(secret, {"secret", "A sign-in service's new secret"});
  form.add(remove, {"remove", "Trust it no longer, and disconnect its courses"});
}

Done set_platform(const Call& call, const SetPlatform& request) {
  store::Database& database = call.database();
  lms::Platform platform = lms::platform_called(database, request.platform);
  platform.deployments.insert(platform.deployments.end(), request.deployments.begin(),
                              request.deployments.end());
  platform.hosts.insert(platform.hosts.end(), request.hosts.begin(), request.hosts.end());
  if (!request.audience.empty()) platform.audience = request.audience;
  if (!request.secret.empty()) platform.secret = request.secret;
  if (!request.remove) return saved_platform(call, platform);
  database.write([&](store::Connection& connection) {
    for (const lms::LmsCourse& link : lms::lms_courses_of(database, 0)) {
      if (link.platform_id == platform.id) lms::disconnect_lms_course(database, link);
    }
    for (const char* statement : {"remove_platform_identities", "remove_platform"})
      connection.run(statement, {platform.id});
    course::audit(call.course, {call.actor(), "platform", "", "", "removed " + platform.name});
  });
  return {platform.name + " is removed."};
}

void RotateKeys::declare(Form& form) {
  form.add(drop_old, {"drop_old", "Withdraw the old keys at once, as after a leak"});
}

Done rotate_tool_keys(const Call& call, const RotateKeys& request) {
  lms::rotate_keys(call.database(), request.drop_old);
  course::audit(call.course, {call.actor(), "platform", "", "", "made a new signing key"});
  return {request.drop_old ? "A new key signs from now on, and the old ones are gone."
                           : "A new key signs from now on. The old one stays published for a week."};
}

}  // namespace heapgrade::operations
