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
  LtiRoutes(Installation& installation, const http::Request& request)
      : installation_(installation),
        database_(installation.database()),
        request_(request),
        input_(api::read_input(request)),
        tool_(server_url(installation.first(), request)) {}

  Passage pass() {
    const std::string step = request_.path.size() == 2 ? request_.path[1] : "";
    if (step == "jwks")
      return http::Response{
          200, "application/json", public_keys(database_).dump(), {{"Cache-Control", "max-age=60"}}};
    if (step == "login") return login();
    if (step == "register") return register_platform();
    if (step == "launch" && request_.method == "POST") return launch();
    if (step == "connect" && request_.method == "POST") return connect();
    throw Refusal(Refusal::not_found,
                  "This address is for an LMS. Open heapgrade from a link in your course there.");
  }

 private:
  // As it was sent, since the hints must go back unchanged.
  std::string field(const std::string& name) const {
    const auto found = input_.fields.find(name);
    return found == input_.fields.end() ? "" : found->second;
  }

  Platform platform_asked() const {
    std::vector<Platform> found = all_platforms(database_);
    std::erase_if(found, [&](const Platform& each) {
      return !each.is_lms || each.issuer != field("iss") ||
             (!field("client_id").empty() && each.client_id != field("client_id"));
    });
    if (found.size() != 1)
      throw Refusal(Refusal::forbidden,
                    fmt::format("The issuer \"{}\" is not registered here with the client id \"{}\". An "
                                "administrator of heapgrade can register it.",
                                printable_line(field("iss")), printable_line(field("client_id"))));
    return found[0];
  }

  // A frame may get no cookies. Picking must stay in it, and needs none; anything else moves to a new window.
  Passage login() {
    const Platform platform = platform_asked();
    const bool picks = field("target_link_uri") == tool_.pick;
    if (!picks && request_.header("sec-fetch-dest").ends_with("frame")) {
      RemoteFields again;
      for (const char* name : {"iss", "client_id", "login_hint", "lti_message_hint", "target_link_uri"})
        again[name] = field(name);
      return StandalonePage{.head = {"heapgrade opens in its own window"},
                            .new_window = with_query(tool_.login, again)};
    }
    const std::string nonce = random_hex(16);
    const Handshake handshake =
        begin_handshake(database_, request_, kLti,
                        {{"platform", platform.id}, {"nonce", nonce}, {kNeedsNoCookie, picks}}, true);
    http::Response response =
        redirect(with_query(platform.auth_url, {{"scope", "openid"},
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
    const RemoteJson begun = finish_handshake(database_, request_, kLti, field("state"));
    if (!field("error").empty())
      throw Refusal(Refusal::forbidden,
                    "The LMS did not sign you in: " +
                        printable_line(field("error") + " " + field("error_description")));
    Platform platform = platform_called(database_, text_at(begun, "platform"));
    const RemoteJson claims = verified_claims(
        field("id_token"), {platform.issuer, platform.client_id, text_at(begun, "nonce"), {"RS256"}},
        keys_at(platform.jwks_url));
    const Launch launch = read_launch(claims);
    if (member_at(begun, kNeedsNoCookie) == true && !launch.picks)
      throw Refusal(Refusal::forbidden,
                    "The LMS began by asking to pick an assignment, and then sent another kind of launch.");
    check_deployment(platform, launch);
    if (const auto link = find_lms_course(database_, platform, launch))
      return arrive(platform, *link, launch);
    if (launch.member.role < LmsRole::instructor)
      throw Refusal(
          Refusal::forbidden,
          "This course is not connected to heapgrade yet. Its instructor must open the link first.");
    return ask_for_code(issue_ticket(database_, kAwaitingCode,
                                     {{"platform", platform.id}, {"claims", claims}}, kTimeToFindCode),
                        "");
  }

  void check_deployment(Platform& platform, const Launch& launch) {
    if (platform.deployments.empty() && !launch.deployment.empty()) {
      platform.deployments = {launch.deployment};
      save_platform(database_, platform);
    }
    if (std::ranges::count(platform.deployments, launch.deployment) == 0)
      throw Refusal(Refusal::forbidden, fmt::format("The deployment \"{}\" is not one of those registered "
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
    const RemoteJson waiting = read_ticket(database_, kAwaitingCode, field("ticket"));
    if (waiting.is_null())
      throw Refusal(Refusal::forbidden, "That took too long. Open the link in the LMS again.");
    const Platform platform = platform_called(database_, text_at(waiting, "platform"));
    const Launch launch = read_launch(member_at(waiting, "claims"));
    LmsCourse link;
    try {
      link = connect_lms_course(installation_, platform, launch, field("code"));
    } catch (const Refusal& refusal) {
      return ask_for_code(field("ticket"), refusal.what());
    }
    use_ticket(database_, kAwaitingCode, field("ticket"));
    if (launch.picks) return arrive(platform, link, launch);
    return StandalonePage{.head = {"The course is connected"},
                          .explanation = "Open the link in the LMS again."};
  }

  Passage arrive(const Platform& platform, const LmsCourse& link, const Launch& launch) {
    Course& course = installation_.course(link.course_id);
    const User user = admit_from_launch(course, link, launch.member);
    learn_from_launch(course, link, launch);
    const bool as_staff = user.is_staff() && launch.member.role >= LmsRole::assistant;
    if (launch.picks && !as_staff)
      throw Refusal(Refusal::forbidden, "Only course staff may pick an assignment.");
    if (launch.picks) return picker(course, platform, launch);

    const auto assignment = linked_assignment(course, launch.assignment);
    const std::string page =
        !assignment ? "/" : (as_staff ? "/staff/assignments/" : "/assignments/") + assignment->name;
    const std::string secret =
        start_session(database_, {{user}}, request_.cookie(api::kSessionCookie)).value_or("");
    return with_cookie(course, api::kSessionCookie, secret, request_,
                       redirect(request_.prefix + course.path() + page));
  }

  // Each answer is signed beforehand, so that the choice goes straight back to the LMS.
  StandalonePage picker(Course& course, const Platform& platform, const Launch& launch) const {
    StandalonePage page{.head = {"Pick an assignment"}, .return_url = launch.return_url};
    const std::string key = signing_key(database_);
    for (const Assignment& each : course.assignments()) {
      if (each.rules.archived) continue;
      const PickedItem item{each.seed_name, each.rules.title.empty() ? each.name : each.rules.title,
                            to_number(each.max_points())};
      const std::string due =
          each.rules.due ? ", due " + each.calendar().deadline_in_words(*each.rules.due) : "";
      page.picks.push_back({item.title, fmt::format("{} points{}", points_text(each.max_points()), due),
                            signed_token(answer_to_pick(platform, launch, tool_, item), key)});
    }
    if (page.picks.empty())
      page.explanation = course.rules().title + " has no assignments yet. Add one in heapgrade first.";
    return page;
  }

  // The secret is what lets a request make us call an address, and trust what is there.
  Passage register_platform() {
    const std::string secret = field("secret");
    if (read_ticket(database_, api::kRegistering, secret).is_null())
      throw Refusal(Refusal::forbidden,
                    "That registration address has been used, or is more than a day old. An administrator of "
                    "heapgrade can make another.");
    if (field("openid_configuration").empty())
      return StandalonePage{
          .head = {"Register heapgrade"},
          .explanation =
              "Paste this page's address into the LMS, where it asks for a tool's registration URL."};
    const Platform platform =
        register_with(field("openid_configuration"), field("registration_token"), tool_);
    database_.write([&](Connection& /*both or neither*/) {
      if (use_ticket(database_, api::kRegistering, secret).is_null())
        throw Refusal(Refusal::forbidden, "That registration address has just been used.");
      save_platform(database_, platform);
      audit(installation_.first(),
            {"(LMS)", "platform", "", "", fmt::format("registered {}, {}", platform.name, platform.issuer)});
    });
    return StandalonePage{.head = {"heapgrade is registered"},
                          .explanation = "Now activate it in the LMS.",
                          .is_registered = true};
  }

  Installation& installation_;
  Database& database_;
  const http::Request& request_;
  api::Input input_;
  ToolAddresses tool_;
};

}  // namespace

Passage handle_lti_route(Installation& installation, const http::Request& request) {
  return LtiRoutes(installation, request).pass();
}

}  // namespace heapgrade::web
