#include "server/lms/launch.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "grader/base/text.hpp"
#include "server/lms/identities.hpp"
#include "server/lms/protocol/jose.hpp"

namespace heapgrade::lms {
namespace {

constexpr const char* kAwaitingCode = "launch";
constexpr std::chrono::minutes kTimeToFindCode{30};

[[noreturn]] void forbid(const std::string& why) {
  throw course::Refusal(course::Refusal::forbidden, why);
}

void check_deployment(store::Database& database, Platform& platform, const Launch& launch) {
  if (platform.deployments.empty() && !launch.deployment.empty()) {
    platform.deployments = {launch.deployment};
    save_platform(database, platform);
  }
  if (std::ranges::count(platform.deployments, launch.deployment) == 0)
    forbid(
        fmt::format("The deployment \"{}\" is not one of those registered for {}. An administrator of "
                    "heapgrade can add it.",
                    printable_line(launch.deployment), platform.name));
}

}  // namespace

Platform platform_for_login(store::Database& database, const std::string& issuer,
                            const std::string& client_id) {
  std::vector<Platform> found = all_platforms(database);
  std::erase_if(found, [&](const Platform& each) {
    return !each.is_lms || each.issuer != issuer || (!client_id.empty() && each.client_id != client_id);
  });
  if (found.size() != 1)
    forbid(
        fmt::format("The issuer \"{}\" is not registered here with the client id \"{}\". An administrator of "
                    "heapgrade can register it.",
                    printable_line(issuer), printable_line(client_id)));
  return found[0];
}

VerifiedLaunch verify_launch(store::Database& database, const ExpectedLaunch& expected,
                             const std::string& id_token) {
  Platform platform = platform_called(database, expected.platform_id);
  const RemoteJson claims = verified_claims(
      id_token, {platform.issuer, platform.client_id, expected.nonce, {"RS256"}}, keys_at(platform.jwks_url));
  const Launch launch = read_launch(claims);
  if (expected.must_pick && !launch.picks)
    forbid("The LMS began by asking to pick an assignment, and then sent another kind of launch.");
  check_deployment(database, platform, launch);
  return {platform, claims, launch};
}

std::string keep_for_connecting(store::Database& database, const VerifiedLaunch& verified) {
  if (verified.launch.member.role < LmsRole::instructor)
    forbid("This course is not connected to heapgrade yet. Its instructor must open the link first.");
  return issue_ticket(database, kAwaitingCode,
                      {{"platform", verified.platform.id}, {"claims", verified.claims}}, kTimeToFindCode);
}

VerifiedLaunch kept_launch(store::Database& database, const std::string& ticket) {
  const RemoteJson kept = read_ticket(database, kAwaitingCode, ticket);
  if (kept.is_null()) forbid("That took too long. Open the link in the LMS again.");
  return {platform_called(database, text_at(kept, "platform")), member_at(kept, "claims"),
          read_launch(member_at(kept, "claims"))};
}

LmsCourse connect_kept_launch(course::Installation& installation, const VerifiedLaunch& kept,
                              const std::string& ticket, const std::string& code) {
  LmsCourse link = connect_lms_course(installation, kept.platform, kept.launch, code);
  use_ticket(installation.database(), kAwaitingCode, ticket);
  return link;
}

Arrival admit_launch(course::Installation& installation, const LmsCourse& link, const Launch& launch) {
  course::Course& course = installation.course(link.course_id);
  const course::User user = admit_from_launch(course, link, launch.member);
  learn_from_launch(course, link, launch);
  const bool as_staff = user.is_staff() && launch.member.role >= LmsRole::assistant;
  if (launch.picks && !as_staff) forbid("Only course staff may pick an assignment.");
  return {course, user, as_staff};
}

std::vector<SignedPick> signed_picks(course::Course& course, const VerifiedLaunch& verified,
                                     const ToolAddresses& tool) {
  const std::string key = signing_key(course.database());
  std::vector<SignedPick> picks;
  for (const course::Assignment& each : course.assignments()) {
    if (each.rules.archived) continue;
    const PickedItem item{each.seed_name, each.rules.title.empty() ? each.name : each.rules.title,
                          course::to_number(each.max_points())};
    picks.push_back({each, item.title,
                     signed_token(answer_to_pick(verified.platform, verified.launch, tool, item), key)});
  }
  return picks;
}

void check_registration_secret(store::Database& database, const std::string& secret) {
  if (read_ticket(database, kRegistering, secret).is_null())
    forbid(
        "That registration address has been used, or is more than a day old. An administrator of heapgrade "
        "can make another.");
}

void register_platform(course::Installation& installation, const Registration& registration,
                       const ToolAddresses& tool) {
  store::Database& database = installation.database();
  check_registration_secret(database, registration.secret);
  const Platform platform = register_with(registration.configuration_url, registration.token, tool);
  database.write([&](store::Connection& /*both or neither*/) {
    if (use_ticket(database, kRegistering, registration.secret).is_null())
      forbid("That registration address has just been used.");
    save_platform(database, platform);
    course::audit(installation.first(), {"(LMS)", "platform", "", "",
                                         fmt::format("registered {}, {}", platform.name, platform.issuer)});
  });
}

}  // namespace heapgrade::lms
