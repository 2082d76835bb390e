#include "server/web/sign_in/lti_routes.hpp"

#include <fmt/core.h>
#include "grader/base/digest.hpp"
#include "grader/base/text.hpp"
#include "server/api/router.hpp"
#include "server/lms/identities.hpp"
#include "server/lms/protocol/jose.hpp"
#include "server/operations/platforms.hpp"
#include "server/web/parts/actions.hpp"
#include "server/web/sign_in/handshake.hpp"
#include "server/web/sign_in/sign_in.hpp"

namespace heapgrade::web {
namespace {

constexpr const char* kLti = "lti";
constexpr const char* kAwaitingCode = "launch";
constexpr std::chrono::minutes kTimeToFindCode{30};

class LtiRoutes {
 public:
  LtiRoutes(course::Installation& installation, const http::Request& request)
      : installation_(installation),
        database_(installation.database()),
        request_(request),
        input_(api::read_input(request)),
        tool_(server_url(installation.first(), request)) {}

  Passage pass() {
    const std::string step = request_.path.size() == 2 ? request_.path[1] : "";
    if (step == "jwks")
      return http::Response{
          200, "application/json", lms::public_keys(database_).dump(), {{"Cache-Control", "max-age=60"}}};
    if (step == "login") return login();
    if (step == "register") return register_platform();
    if (step == "launch" && request_.method == "POST") return launch();
    if (step == "connect" && request_.method == "POST") return connect();
    throw course::Refusal(course::Refusal::not_found,
                          "This address is for an LMS. Open heapgrade from a link in your course there.");
  }

 private:
  // As it was sent, since the hints must go back unchanged.
  std::string field(const std::string& name) const {
    const auto found = input_.fields.find(name);
    return found == input_.fields.end() ? "" : found->second;
  }

  lms::Platform platform_asked() const {
    std::vector<lms::Platform> found = lms::all_platforms(database_);
    std::erase_if(found, [&](const lms::Platform& each) {
      return !each.is_lms || each.issuer != field("iss") ||
             (!field("client_id").empty() && each.client_id != field("client_id"));
    });
    if (found.size() != 1)
      throw course::Refusal(
          course::Refusal::forbidden,
          fmt::format("The issuer \"{}\" is not registered here with the client id \"{}\". An "
                      "administrator of heapgrade can register it.",
                      printable_line(field("iss")), printable_line(field("client_id"))));
    return found[0];
  }

  // A frame may get no cookies. Picking must stay in it, and needs none; anything else moves to a new window.
  Passage login() {
    const lms::Platform platform = platform_asked();
    const bool picks = field("target_link_uri") == tool_.pick;
    if (!picks && request_.header("sec-fetch-dest").ends_with("frame")) {
      lms::RemoteFields again;
      for (const char* name : {"iss", "client_id", "login_hint", "lti_message_hint", "target_link_uri"})
        again[name] = field(name);
      return StandalonePage{.head = {"heapgrade opens in its own window"},
                            .new_window = lms::with_query(tool_.login, again)};
    }
    const std::string nonce = random_hex(16);
    const Handshake handshake =
        begin_handshake(database_, request_, kLti,
                        {{"platform", platform.id}, {"nonce", nonce}, {kNeedsNoCookie, picks}}, true);
    http::Response response =
        redirect(lms::with_query(platform.auth_url, {{"scope", "openid"},
                                                     {"response_type", "id_token"},
                                                     {"response_mode", "form_post"},
                                                     {"prompt", "none"},
                                                     {"client_id", platform.client_id},
                                                     {"redirect_uri", tool_.launch},
                                                     {"state", handshake.state},
                                                     {"nonce", nonce},
                                                     {"login_hint", field("login_hint")},
                                                     {"lti_message_hint", field("lti_message_hint")}}));
    response.status = 302;
    if (!picks) response.headers["Set-Cookie"] = handshake.cookie;
    return response;
  }

  Passage launch() {
    const lms::RemoteJson begun = finish_handshake(database_, request_, kLti, field("state"));
    if (!field("error").empty())
      throw course::Refusal(course::Refusal::forbidden,
                            "The LMS did not sign you in: " +
                                printable_line(field("error") + " " + field("error_description")));
    lms::Platform platform = lms::platform_called(database_, lms::text_at(begun, "platform"));
    const lms::RemoteJson claims = lms::verified_claims(
        field("id_token"), {platform.issuer, platform.client_id, lms::text_at(begun, "nonce"), {"RS256"}},
        lms::keys_at(platform.jwks_url));
    const lms::Launch launch = lms::read_launch(claims);
    if (lms::member_at(begun, kNeedsNoCookie) == true && !launch.picks)
      throw course::Refusal(
          course::Refusal::forbidden,
          "The LMS began by asking to pick an assignment, and then sent another kind of launch.");
    check_deployment(platform, launch);
    if (const auto link = lms::find_lms_course(database_, platform, launch))
      return arrive(platform, *link, launch);
    if (launch.member.role < lms::LmsRole::instructor)
      throw course::Refusal(
          course::Refusal::forbidden,
          "This course is not connected to heapgrade yet. Its instructor must open the link first.");
    return ask_for_code(lms::issue_ticket(database_, kAwaitingCode,
                                          {{"platform", platform.id}, {"claims", claims}}, kTimeToFindCode),
                        "");
  }

  void check_deployment(lms::Platform& platform, const lms::Launch& launch) {
    if (platform.deployments.empty() && !launch.deployment.empty()) {
      platform.deployments = {launch.deployment};
      lms::save_platform(database_, platform);
    }
    if (std::ranges::count(platform.deployments, launch.deployment) == 0)
      throw course::Refusal(course::Refusal::forbidden,
                            fmt::format("The deployment \"{}\" is not one of those registered "
                                        "for {}. An administrator of heapgrade can add it.",
                                        printable_line(launch.deployment), platform.name));
  }

  static StandalonePage ask_for_code(const std::string& ticket, const std::string& problem) {
    return {.head = {"Connect this course"},
            .explanation =
                "Sign in to your course in heapgrade, open its LMS page, and make a connection code. You do "
                "this once.",
            .problem = problem,
            .ticket = ticket};
  }

  // Nothing ties this step to a browser, so it starts no session.
  Passage connect() {
    const lms::RemoteJson waiting = lms::read_ticket(database_, kAwaitingCode, field("ticket"));
    if (waiting.is_null())
      throw course::Refusal(course::Refusal::forbidden,
                            "That took too long. Open the link in the LMS again.");
    const lms::Platform platform = lms::platform_called(database_, lms::text_at(waiting, "platform"));
    const lms::Launch launch = lms::read_launch(lms::member_at(waiting, "claims"));
    lms::LmsCourse link;
    try {
      link = lms::connect_lms_course(installation_, platform, launch, field("code"));
    } catch (const course::Refusal& refusal) {
      return ask_for_code(field("ticket"), refusal.what());
    }
    lms::use_ticket(database_, kAwaitingCode, field("ticket"));
    if (launch.picks) return arrive(platform, link, launch);
    return StandalonePage{.head = {"The course is connected"},
                          .explanation = "Open the link in the LMS again."};
  }

  Passage arrive(const lms::Platform& platform, const lms::LmsCourse& link, const lms::Launch& launch) {
    course::Course& course = installation_.course(link.course_id);
    const course::User user = lms::admit_from_launch(course, link, launch.member);
    lms::learn_from_launch(course, link, launch);
    const bool as_staff = user.is_staff() && launch.member.role >= lms::LmsRole::assistant;
    if (launch.picks && !as_staff)
      throw course::Refusal(course::Refusal::forbidden, "Only course staff may pick an assignment.");
    if (launch.picks) return picker(course, platform, launch);

    const auto assignment = lms::linked_assignment(course, launch.assignment);
    const std::string page =
        !assignment ? "/" : (as_staff ? "/staff/assignments/" : "/assignments/") + assignment->name;
    const std::string secret =
        course::start_session(database_, {{user}}, request_.cookie(api::kSessionCookie)).value_or("");
    return with_cookie(course, api::kSessionCookie, secret, request_,
                       redirect(request_.prefix + course.path() + page));
  }

  // Each answer is signed beforehand, so that the choice goes straight back to the LMS.
  StandalonePage picker(course::Course& course, const lms::Platform& platform,
                        const lms::Launch& launch) const {
    StandalonePage page{.head = {"Pick an assignment"}, .return_url = launch.return_url};
    const std::string key = lms::signing_key(database_);
    for (const course::Assignment& each : course.assignments()) {
      if (each.rules.archived) continue;
      const lms::PickedItem item{each.seed_name, each.rules.title.empty() ? each.name : each.rules.title,
                                 course::to_number(each.max_points())};
      const std::string due =
          each.rules.due ? ", due " + each.calendar().deadline_in_words(*each.rules.due) : "";
      page.picks.push_back({item.title,
                            fmt::format("{} points{}", course::points_text(each.max_points()), due),
                            lms::signed_token(lms::answer_to_pick(platform, launch, tool_, item), key)});
    }
    if (page.picks.empty())
      page.explanation = course.rules().title + " has no assignments yet. Add one in heapgrade first.";
    return page;
  }

  // The secret is what lets a request make us call an address, and trust what is there.
  Passage register_platform() {
    const std::string secret = field("secret");
    if (lms::read_ticket(database_, operations::kRegistering, secret).is_null())
      throw course::Refusal(
          course::Refusal::forbidden,
          "That registration address has been used, or is more than a day old. An administrator of "
          "heapgrade can make another.");
    if (field("openid_configuration").empty())
      return StandalonePage{
          .head = {"Register heapgrade"},
          .explanation =
              "Paste this page's address into the LMS, where it asks for a tool's registration URL."};
    const lms::Platform platform =
        lms::register_with(field("openid_configuration"), field("registration_token"), tool_);
    database_.write([&](store::Connection& /*both or neither*/) {
      if (lms::use_ticket(database_, operations::kRegistering, secret).is_null())
        throw course::Refusal(course::Refusal::forbidden, "That registration address has just been used.");
      lms::save_platform(database_, platform);
      course::audit(
          installation_.first(),
          {"(LMS)", "platform", "", "", fmt::format("registered {}, {}", platform.name, platform.issuer)});
    });
    return StandalonePage{.head = {"heapgrade is registered"},
                          .explanation = "Now activate it in the LMS.",
                          .is_registered = true};
  }

  course::Installation& installation_;
  store::Database& database_;
  const http::Request& request_;
  operations::Input input_;
  lms::ToolAddresses tool_;
};

}  // namespace

Passage handle_lti_route(course::Installation& installation, const http::Request& request) {
  return LtiRoutes(installation, request).pass();
}

}  // namespace heapgrade::web
