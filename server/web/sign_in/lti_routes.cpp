#include "server/web/sign_in/lti_routes.hpp"

#include <fmt/core.h>
#include "grader/base/digest.hpp"
#include "grader/base/text.hpp"
#include "server/api/router.hpp"
#include "server/lms/launch.hpp"
#include "server/web/parts/actions.hpp"
#include "server/web/sign_in/handshake.hpp"
#include "server/web/sign_in/sign_in.hpp"

namespace heapgrade::web {
namespace {

constexpr const char* kLti = "lti";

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
  // Returns a field exactly as it was sent, because the login hints must go back to the LMS unchanged.
  std::string field(const std::string& name) const {
    const auto found = input_.fields.find(name);
    return found == input_.fields.end() ? "" : found->second;
  }

  // Begins an LTI login. A page in a frame may get no cookies, so a login in a frame is moved to a new
  // window. The exception is picking an assignment, which must stay in the frame and needs no cookie.
  Passage login() {
    const lms::Platform platform = lms::platform_for_login(database_, field("iss"), field("client_id"));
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
    const lms::VerifiedLaunch verified =
        lms::verify_launch(database_,
                           {lms::text_at(begun, "platform"), lms::text_at(begun, "nonce"),
                            lms::member_at(begun, kNeedsNoCookie) == true},
                           field("id_token"));
    if (const auto link = lms::find_lms_course(database_, verified.platform, verified.launch))
      return arrive(verified, *link);
    return ask_for_code(lms::keep_for_connecting(database_, verified), "");
  }

  static StandalonePage ask_for_code(const std::string& ticket, const std::string& problem) {
    return {.head = {"Connect this course"},
            .explanation =
                "Sign in to your course in heapgrade, open its LMS page, and make a connection code. You do "
                "this once.",
            .problem = problem,
            .ticket = ticket};
  }

  // Connects the LMS course, using the code that the instructor entered. This starts no session, because
  // nothing proves that the request comes from the browser that made the launch.
  Passage connect() {
    const lms::VerifiedLaunch kept = lms::kept_launch(database_, field("ticket"));
    lms::LmsCourse link;
    try {
      link = lms::connect_kept_launch(installation_, kept, field("ticket"), field("code"));
    } catch (const course::Refusal& refusal) {
      return ask_for_code(field("ticket"), refusal.what());
    }
    if (kept.launch.picks) return arrive(kept, link);
    return StandalonePage{.head = {"The course is connected"},
                          .explanation = "Open the link in the LMS again."};
  }

  Passage arrive(const lms::VerifiedLaunch& verified, const lms::LmsCourse& link) {
    const auto [course, user, as_staff] = lms::admit_launch(installation_, link, verified.launch);
    if (verified.launch.picks) return picker(course, verified);

    const auto assignment = lms::linked_assignment(course, verified.launch.assignment);
    const std::string page =
        !assignment ? "/" : (as_staff ? "/staff/assignments/" : "/assignments/") + assignment->name;
    const std::string secret =
        course::start_session(database_, {{user}}, request_.cookie(api::kSessionCookie)).value_or("");
    return with_cookie(course, api::kSessionCookie, secret, request_,
                       redirect(request_.prefix + course.path() + page));
  }

  StandalonePage picker(course::Course& course, const lms::VerifiedLaunch& verified) const {
    StandalonePage page{.head = {"Pick an assignment"}, .return_url = verified.launch.return_url};
    for (const auto& [assignment, title, token] : lms::signed_picks(course, verified, tool_)) {
      const std::optional<store::Time> due = assignment.rules.due;
      const std::string when = due ? ", due " + assignment.calendar().deadline_in_words(*due) : "";
      page.picks.push_back(
          {title, fmt::format("{} points{}", course::points_text(assignment.max_points()), when), token});
    }
    if (page.picks.empty())
      page.explanation = course.rules().title + " has no assignments yet. Add one in heapgrade first.";
    return page;
  }

  Passage register_platform() {
    lms::check_registration_secret(database_, field("secret"));
    if (field("openid_configuration").empty())
      return StandalonePage{
          .head = {"Register heapgrade"},
          .explanation =
              "Paste this page's address into the LMS, where it asks for a tool's registration URL."};
    lms::register_platform(
        installation_, {field("secret"), field("openid_configuration"), field("registration_token")}, tool_);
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
