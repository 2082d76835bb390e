#include "server/lms/protocol/lti.hpp"

#include <fmt/core.h>
#include <algorithm>
#include "grader/base/digest.hpp"
#include "grader/base/text.hpp"

namespace heapgrade::lms {
namespace {

const std::string kSpec = "https://purl.imsglobal.org/spec/";
const std::string kLtiClaim = kSpec + "lti/claim/";
const std::string kToolConfiguration = kSpec + "lti-tool-configuration";
constexpr int64_t kPickSeconds = 1800;

// Returns the first text that has a real value. A variable that the platform cannot fill in arrives as its
// own name, such as "$User.username", and is skipped.
std::string first_given(std::initializer_list<std::string> texts, size_t limit = 200) {
  for (const std::string& text : texts) {
    if (!trim(text).empty() && !text.starts_with('$')) return printable_line(trim(text), limit - 4);
  }
  return {};
}

RemoteJson registration_request(const ToolAddresses& tool, bool is_canvas) {
  const std::string origin = origin_to_call(tool.launch, "url");
  RemoteJson pick{{"type", "LtiDeepLinkingRequest"}, {"target_link_uri", tool.pick}, {"label", "heapgrade"}};
  RemoteJson configuration{
      {"domain", origin.substr(origin.find("//") + 2)},
      {"target_link_uri", tool.launch},
      {"description", "An autograder for memory-allocator labs"},
      {"claims", {"iss", "sub", "name", "given_name", "family_name", "email"}},
      {"custom_parameters", {{"login", is_canvas ? "$Canvas.user.loginId" : "$User.username"}}}};
  if (is_canvas) {
    pick["placements"] = {"assignment_selection", "link_selection"};
    configuration["https://canvas.instructure.com/lti/privacy_level"] = "public";
  }
  configuration["messages"] = RemoteJson::array({pick});
  return {
      {"application_type", "web"},
      {"grant_types", {"implicit", "client_credentials"}},
      {"response_types", {"id_token"}},
      {"initiate_login_uri", tool.login},
      {"redirect_uris", {tool.launch}},
      {"client_name", "heapgrade"},
      {"jwks_uri", tool.keys},
      {"token_endpoint_auth_method", "private_key_jwt"},
      {"scope",
       fmt::format(
           "{0}lti-ags/scope/score {0}lti-ags/scope/lineitem {0}lti-nrps/scope/contextmembership.readonly",
           kSpec)},
      {kToolConfiguration, configuration}};
}

}  // namespace

// Returns the highest course role among LTI's `roles`, except that a TA is never an instructor: Canvas gives
// its TAs both roles. A bare name such as "Instructor" counts as a role in the course, because
// institution-wide roles are always written as full URIs.
LmsRole lms_role_among(const std::vector<std::string>& roles) {
  const std::string membership = "http://purl.imsglobal.org/vocab/lis/v2/membership";
  const auto has = [&](const std::string& name) {
    return std::ranges::count(roles, membership + "#" + name) + std::ranges::count(roles, name) != 0;
  };
  if (std::ranges::count(roles, membership + "/Instructor#TeachingAssistant") != 0 ||
      has("TeachingAssistant"))
    return LmsRole::assistant;
  return has("Instructor") ? LmsRole::instructor : has("Learner") ? LmsRole::learner : LmsRole::none;
}

LmsMember read_member(const RemoteJson& entry) {
  const RemoteJson& messages = member_at(entry, "message");
  const RemoteJson& claims = messages.is_array() && !messages.empty() ? messages.front() : entry;
  const std::string status = text_at(entry, "status");
  return {
      .subject = entry.contains("sub") ? text_at(entry, "sub") : text_at(entry, "user_id"),
      .person = {.full_name = first_given({text_at(entry, "name"), text_at(entry, "given_name") + " " +
                                                                       text_at(entry, "family_name")}),
                 .login = first_given({text_at(member_at(claims, kLtiClaim + "custom"), "login"),
                                       text_at(entry, "ext_user_username"),
                                       text_at(member_at(entry, kLtiClaim + "ext"), "user_username")},
                                      80),
                 .email = first_given({text_at(entry, "email")}),
                 .student_id = first_given({text_at(member_at(entry, kLtiClaim + "lis"), "person_sourcedid"),
                                            text_at(entry, "lis_person_sourcedid")})},
      .role = lms_role_among(texts_at(entry, entry.contains("sub") ? kLtiClaim + "roles" : "roles")),
      .active = status.empty() || status == "Active"};
}

Launch read_launch(const RemoteJson& claims) {
  const std::string type = text_at(claims, kLtiClaim + "message_type");
  if (text_at(claims, kLtiClaim + "version") != "1.3.0" ||
      (type != "LtiResourceLinkRequest" && type != "LtiDeepLinkingRequest"))
    throw InputError("The LMS sent something other than an LTI 1.3 launch.");
  const RemoteJson& context = member_at(claims, kLtiClaim + "context");
  const RemoteJson& grades = member_at(claims, kSpec + "lti-ags/claim/endpoint");
  const RemoteJson& picking = member_at(claims, kSpec + "lti-dl/claim/deep_linking_settings");
  Launch launch{.picks = type == "LtiDeepLinkingRequest",
                .deployment = text_at(claims, kLtiClaim + "deployment_id"),
                .context = text_at(context, "id"),
                .context_title = first_given(
                    {text_at(context, "title"), text_at(context, "label"), text_at(context, "id")}),
                .member = read_member(claims),
                .assignment = first_given({text_at(member_at(claims, kLtiClaim + "custom"), "assignment")}),
                .members_url = text_at(member_at(claims, kSpec + "lti-nrps/claim/namesroleservice"),
                                       "context_memberships_url"),
                .columns_url = text_at(grades, "lineitems"),
                .column_url = text_at(grades, "lineitem"),
                .return_url = text_at(picking, "deep_link_return_url"),
                .data = member_at(picking, "data")};
  if (launch.context.empty()) throw InputError("This link must be opened from within a course in the LMS.");
  if (launch.context.size() > kMaxRemoteIdBytes)
    throw InputError(fmt::format("The LMS's id for this course has more than {} bytes.", kMaxRemoteIdBytes));
  if (launch.picks) origin_to_call(launch.return_url);
  return launch;
}

std::string resource_id_of(const std::string& assignment) {
  return "heapgrade:" + assignment;
}

RemoteJson answer_to_pick(const Platform& platform, const Launch& launch, const ToolAddresses& tool,
                          const PickedItem& item) {
  RemoteJson link{{"type", "ltiResourceLink"},
                  {"title", item.title},
                  {"url", tool.launch},
                  {"custom", {{"assignment", item.assignment}}}};
  if (item.max_points > 0)
    link["lineItem"] = {{"scoreMaximum", item.max_points},
                        {"resourceId", resource_id_of(item.assignment)},
                        {"label", item.title}};
  const int64_t now = std::time(nullptr);
  RemoteJson claims{{"iss", platform.client_id},
                    {"aud", platform.issuer},
                    {"iat", now - 30},
                    {"exp", now + kPickSeconds},
                    {"nonce", random_hex(16)},
                    {kLtiClaim + "deployment_id", launch.deployment},
                    {kLtiClaim + "version", "1.3.0"},
                    {kLtiClaim + "message_type", "LtiDeepLinkingResponse"},
                    {kSpec + "lti-dl/claim/content_items", RemoteJson::array({link})}};
  if (!launch.data.is_null()) claims[kSpec + "lti-dl/claim/data"] = launch.data;
  return claims;
}

Platform register_with(const std::string& configuration_url, const std::string& token,
                       const ToolAddresses& tool) {
  RemoteFields headers{{"Accept", "application/json"}};
  if (!token.empty()) headers["Authorization"] = "Bearer " + token;
  const RemoteJson offer = call_remote({configuration_url, headers}).json;
  const std::string origin = origin_to_call(configuration_url);
  const std::string endpoint = text_at(offer, "registration_endpoint");
  if (origin_to_call(endpoint) != origin)
    throw InputError("The LMS asks for registration on another host than its own. Register it by hand.");

  const std::string product = first_given(
      {text_at(member_at(offer, kSpec + "lti-platform-configuration"), "product_family_code"), "LMS"}, 40);
  headers["Content-Type"] = "application/json";
  const RemoteJson answer =
      call_remote({endpoint, headers, registration_request(tool, product == "canvas").dump()}).json;
  Platform platform{.name = fmt::format("{} at {}", product, origin.substr(origin.find("//") + 2)),
                    .issuer = text_at(offer, "issuer"),
                    .client_id = text_at(answer, "client_id"),
                    .auth_url = text_at(offer, "authorization_endpoint"),
                    .token_url = text_at(offer, "token_endpoint"),
                    .jwks_url = text_at(offer, "jwks_uri"),
                    .hosts = {origin}};
  // Brightspace needs its authorization_server as the audience. Canvas puts a bare host name in that field,
  // and needs the token URL instead.
  if (const std::string server = text_at(offer, "authorization_server"); server.starts_with("https://"))
    platform.audience = server;
  for (const RemoteJson* place : {&member_at(answer, kToolConfiguration), &answer}) {
    if (const std::string id = text_at(*place, "deployment_id"); !id.empty()) platform.deployments = {id};
  }
  return platform;
}

}  // namespace heapgrade::lms
