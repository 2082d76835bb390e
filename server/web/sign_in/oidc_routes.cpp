#include "server/web/sign_in/oidc_routes.hpp"

#include <fmt/core.h>
#include "grader/base/digest.hpp"
#include "grader/base/text.hpp"
#include "server/api/router.hpp"
#include "server/lms/identities.hpp"
#include "server/web/parts/actions.hpp"
#include "server/web/sign_in/handshake.hpp"
#include "server/web/sign_in/sign_in.hpp"

namespace heapgrade::web {
namespace {

constexpr const char* kOidc = "oidc";

lms::CodeFlow flow_of(course::Installation& installation, const http::Request& request,
                      const std::string& state, const lms::RemoteJson& begun) {
  return {lms::ToolAddresses(server_url(installation.first(), request)).campus_callback, state,
          lms::text_at(begun, "nonce"), lms::text_at(begun, "verifier")};
}

}  // namespace

http::Response begin_campus_sign_in(course::Course& course, const http::Request& request,
                                    const std::string& next) {
  const lms::Platform provider = lms::platform_called(course.database(), request.parameter("provider"));
  if (provider.is_lms)
    throw course::Refusal(course::Refusal::not_found,
                          "That is an LMS. Open heapgrade from a link in your course there.");
  const lms::RemoteJson begun{{"provider", provider.id},
                              {"nonce", random_hex(16)},
                              {"verifier", random_hex(32)},
                              {"course", course.id()},
                              {"next", next}};
  const Handshake handshake = begin_handshake(course.database(), request, kOidc, begun, false);
  http::Response response = redirect(
      lms::sign_in_address(provider, flow_of(course.installation(), request, handshake.state, begun)));
  response.headers["Set-Cookie"] = handshake.cookie;
  return response;
}

http::Response finish_campus_sign_in(course::Installation& installation, const http::Request& request) {
  store::Database& database = installation.database();
  const lms::RemoteJson begun = finish_handshake(database, request, kOidc, request.parameter("state"));
  const lms::Platform provider = lms::platform_called(database, lms::text_at(begun, "provider"));
  if (request.query.contains("iss") && request.parameter("iss") != provider.issuer)
    throw course::Refusal(course::Refusal::forbidden,
                          "The sign-in was refused: its answer is from another issuer.");
  if (request.parameter("code").empty())
    throw course::Refusal(course::Refusal::forbidden,
                          fmt::format("{} did not sign you in: {}", provider.name,
                                      printable_line(request.parameter("error") + " " +
                                                     request.parameter("error_description"))));

  const lms::CampusIdentity identity =
      lms::redeem_code(provider, flow_of(installation, request, "", begun), request.parameter("code"));
  const std::vector<course::User> enrolments = lms::admit_from_campus(database, provider, identity);
  if (enrolments.empty()) {
    throw course::Refusal(
        course::Refusal::forbidden,
        identity.value.empty()
            ? fmt::format("{} gave no {} that can be relied on, so you cannot be found on a "
                          "roster. Ask the course staff for a link.",
                          provider.name, provider.claim)
            : fmt::format("You are signed in as {}, who is on no course's roster here. Ask the "
                          "course staff to add you.",
                          identity.value));
  }
  std::vector<course::Caller> callers;
  callers.reserve(enrolments.size());
  for (const course::User& user : enrolments) callers.push_back({user});
  const int64_t asked = begun.at("course");
  const bool is_in_it = std::ranges::count(enrolments, asked, &course::User::course_id) != 0;
  course::Course& course = installation.course(is_in_it ? asked : enrolments.back().course_id);
  const std::string page = is_in_it ? lms::text_at(begun, "next") : enrolments.size() > 1 ? "/courses" : "/";
  return with_cookie(
      course, api::kSessionCookie,
      course::start_session(database, callers, request.cookie(api::kSessionCookie)).value_or(""), request,
      redirect(request.prefix + course.path() + page));
}

}  // namespace heapgrade::web
