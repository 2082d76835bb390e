#include "server/lms/protocol/services.hpp"

#include <date/date.h>
#include <fmt/core.h>
#include <algorithm>
#include <set>
#include "grader/base/digest.hpp"
#include "grader/base/text.hpp"
#include "server/lms/protocol/jose.hpp"

namespace heapgrade::lms {
namespace {

constexpr size_t kMaxPages = 1000;
constexpr const char* kScoreScope = "https://purl.imsglobal.org/spec/lti-ags/scope/score";
constexpr const char* kColumnScope = "https://purl.imsglobal.org/spec/lti-ags/scope/lineitem";
constexpr const char* kMemberScope =
    "https://purl.imsglobal.org/spec/lti-nrps/scope/contextmembership.readonly";

std::string stamp_of(std::chrono::system_clock::time_point time) {
  return date::format("%FT%T+00:00", std::chrono::floor<std::chrono::milliseconds>(time));
}

void check_registered(const Platform& platform, const std::string& url) {
  const std::string origin = origin_to_call(url);
  std::vector<std::string> known = platform.hosts;
  known.insert(known.end(), {platform.auth_url, platform.token_url, platform.jwks_url});
  if (platform.issuer.starts_with("https://")) known.push_back(platform.issuer);
  if (std::ranges::none_of(known, [&](const std::string& each) { return origin_to_call(each) == origin; }))
    throw InputError(
        fmt::format("The LMS's service is at {}, which is not registered. An administrator can add it to the "
                    "platform's hosts.",
                    origin));
}

}  // namespace

// Returns an access token for `scope`, fetching one if needed. The request is dated slightly in the past,
// because a platform refuses one that is dated even a moment ahead of its clock.
const std::string& LmsServices::token_for(const std::string& scope) {
  AccessToken& token = tokens_[scope];
  if (std::chrono::steady_clock::now() < token.ends_at) return token.text;
  const int64_t now = std::time(nullptr);
  const RemoteJson claims{{"iss", platform_.client_id},
                          {"sub", platform_.client_id},
                          {"aud", platform_.audience.empty() ? platform_.token_url : platform_.audience},
                          {"iat", now - 30},
                          {"exp", now + 120},
                          {"jti", random_hex(16)}};
  const std::string form =
      form_encoded({{"grant_type", "client_credentials"},
                    {"client_assertion_type", "urn:ietf:params:oauth:client-assertion-type:jwt-bearer"},
                    {"scope", scope},
                    {"client_assertion", signed_token(claims, private_key_)}});
  RemoteJson answer;
  try {
    answer = call_remote({platform_.token_url, {{"Accept", "application/json"}}, form, stop_}).json;
  } catch (const RemoteError& error) {
    throw RemoteError(std::string("The LMS gave no access. ") + error.what());
  }
  if (text_at(answer, "access_token").empty() ||
      (answer.contains("scope") && std::ranges::count(split_words(text_at(answer, "scope")), scope) == 0))
    throw RemoteError(
        fmt::format("The LMS does not let this tool use its {} service. Its administrator can allow that.",
                    scope.substr(scope.rfind('/') + 1)));
  const int64_t seconds =
      std::clamp<int64_t>(parse_integer(text_at(answer, "expires_in")).value_or(60), 0, 3600);
  token = {text_at(answer, "access_token"),
           std::chrono::steady_clock::now() + std::chrono::seconds(seconds * 3 / 4)};
  return token.text;
}

RemoteAnswer LmsServices::call(const std::string& scope, RemoteRequest request) {
  check_registered(platform_, request.url);
  request.headers["Authorization"] = "Bearer " + token_for(scope);
  request.stop = stop_;
  try {
    return call_remote(request);
  } catch (const RemoteError& error) {
    if (error.status == 401) tokens_.erase(scope);
    throw;
  }
}

std::vector<RemoteJson> LmsServices::pages(const std::string& scope, const std::string& url,
                                           const char* media_type) {
  std::vector<RemoteJson> all;
  std::set<std::string> visited;
  for (std::string next = url; !next.empty();) {
    if (!visited.insert(next).second || origin_to_call(next) != origin_to_call(url))
      throw RemoteError("The pages of the LMS's list go round in a circle, or lead to another host.");
    if (visited.size() > kMaxPages)
      throw RemoteError(fmt::format("The LMS's list has more than {} pages.", kMaxPages));
    RemoteAnswer answer = call(scope, {next, {{"Accept", media_type}}});
    all.push_back(std::move(answer.json));
    next = answer.next;
  }
  return all;
}

std::vector<LmsMember> LmsServices::members(const std::string& url) {
  std::vector<LmsMember> all;
  for (const RemoteJson& page :
       pages(kMemberScope, url, "application/vnd.ims.lti-nrps.v2.membershipcontainer+json")) {
    if (!member_at(page, "members").is_array())
      throw RemoteError("A page of the LMS's member list could not be read.");
    for (const RemoteJson& entry : page["members"]) {
      all.push_back(read_member(entry));
      if (all.back().subject.empty()) throw RemoteError("The LMS lists a member with no id.");
      if (all.back().subject.size() > kMaxRemoteIdBytes)
        throw RemoteError(
            fmt::format("The LMS lists a member whose id has more than {} bytes.", kMaxRemoteIdBytes));
    }
  }
  return all;
}

RemoteFields LmsServices::columns(const std::string& url) {
  RemoteFields all;
  for (const RemoteJson& page :
       pages(kColumnScope, url, "application/vnd.ims.lis.v2.lineitemcontainer+json")) {
    for (const RemoteJson& column : page) all[text_at(column, "id")] = text_at(column, "resourceId");
  }
  return all;
}

void LmsServices::prepare_to_score() {
  token_for(kScoreScope);
}

void LmsServices::send_score(const std::string& column_url, const LmsScore& score) {
  RemoteJson body{
      {"userId", score.subject},          {"scoreGiven", score.points},
      {"scoreMaximum", score.max_points}, {"activityProgress", "Completed"},
      {"gradingProgress", "FullyGraded"}, {"timestamp", stamp_of(std::chrono::system_clock::now())}};
  // Tell Canvas that the score is not a new submission. Otherwise Canvas counts each score as a new attempt,
  // submitted when the score was sent.
  RemoteJson& for_canvas =
      body["https://canvas.instructure.com/lti/submission"] = {{"new_submission", false}};
  if (score.submitted_at)
    body["submission"]["submittedAt"] = for_canvas["submitted_at"] = stamp_of(*score.submitted_at);
  const size_t query = std::min(column_url.find('?'), column_url.size());
  call(kScoreScope, {column_url.substr(0, query) + "/scores" + column_url.substr(query),
                     {{"Content-Type", "application/vnd.ims.lis.v1.score+json"}},
                     body.dump()});
}

}  // namespace heapgrade::lms
