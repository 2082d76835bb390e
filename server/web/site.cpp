#include "server/web/site.hpp"

#include <fmt/core.h>
#include "grader/base/digest.hpp"
#include "grader/base/text.hpp"
#include "server/api/respond.hpp"
#include "server/api/router.hpp"
#include "server/course/model/installation.hpp"
#include "server/lms/platforms.hpp"
#include "server/web/forms.hpp"
#include "server/web/pages/pages.hpp"
#include "server/web/parts/render.hpp"
#include "server/web/sign_in/lti_routes.hpp"
#include "server/web/sign_in/oidc_routes.hpp"

namespace heapgrade::web {
namespace {

std::string path_of(const http::Request& request) {
  std::string path;
  for (const std::string& segment : request.path) path += "/" + http::percent_encode(segment);
  return path.empty() ? "/" : path;
}

// Returns `asked` if it is a path on this site, and "/" otherwise, so that a link cannot redirect someone to
// another site after they sign in.
std::string next_path(const std::string& asked) {
  const auto is_plain = [](unsigned char c) {
    return std::isalnum(c) != 0 ||
           std::string_view("/-_.%").find(static_cast<char>(c)) != std::string_view::npos;
  };
  return asked.starts_with('/') && !asked.starts_with("//") && std::ranges::all_of(asked, is_plain) ? asked
                                                                                                    : "/";
}

std::pair<const Page*, http::Fields> find_page(const http::Request& request) {
  for (const Page& page : pages()) {
    if (auto variables = api::match_path(page.path, request.path)) return {&page, std::move(*variables)};
  }
  throw course::Refusal(course::Refusal::not_found,
                        "There is no such page. Check the address, or start from the list of assignments.");
}

// Renders the template `name` as a response, after adding the course's and the visitor's details to `frame`.
http::Response show(course::Course& course, const http::Request& request,
                    const std::optional<Visitor>& visitor, Frame frame, const std::string& name,
                    const Value& model, const api::Error& failure) {
  frame.root = request.root;
  frame.own_root = request.prefix + course.path();
  frame.course_title = course::CourseRules().title;
  try {
    frame.course_title = course.rules().title;
    frame.has_other_courses =
        visitor && (visitor->caller.user.is_admin ||
                    course::holders_of(course.database(), visitor->caller.browser).size() > 1);
  } catch (const store::StoreError&) {  // NOLINT(bugprone-empty-catch): the error page must still appear
  }
  if (visitor) {
    const course::User& user = visitor->caller.user;
    frame.me = operations::view_of(user);
    frame.is_staff = user.is_staff();
    frame.is_instructor = user.role == course::Role::instructor;
    frame.is_viewing = !visitor->caller.viewer.empty();
    frame.csrf = form_token(visitor->secret);
  }
  http::Response response{failure.status, "text/html; charset=utf-8", render(name, to_value(frame), model),
                          failure.headers};
  response.headers["Content-Security-Policy"] =
      "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; "
      "form-action 'self'; base-uri 'none'; frame-ancestors 'none'";
  response.headers["Referrer-Policy"] = "no-referrer";
  return response;
}

const char* title_for(unsigned status) {
  switch (status) {
    case 403:
      return "Not allowed";
    case 404:
      return "Not found";
    case 413:
      return "Too large";
    default:
      return "That did not work";
  }
}

http::Response show_error(course::Course& course, const http::Request& request,
                          const std::optional<Visitor>& visitor, const api::Error& failure) {
  const ErrorPage page{.head = {title_for(failure.status)}, .explanation = printable(failure.detail)};
  return show(course, request, visitor, {}, ErrorPage::kTemplate, to_value(page), failure);
}

http::Response asset(const std::string& name) {
  if (name == "highlighter.js")
    return {200, "text/javascript; charset=utf-8", highlighter_script(), {{"Cache-Control", "max-age=300"}}};
  const auto found = web_files().find("static/" + name);
  if (found == web_files().end()) throw course::Refusal(course::Refusal::not_found, "There is no such file.");
  const char* type = name.ends_with(".css")  ? "text/css"
                     : name.ends_with(".js") ? "text/javascript"
                                             : "image/svg+xml";
  return {200, type + std::string("; charset=utf-8"), found->second, {{"Cache-Control", "max-age=300"}}};
}

PageRequest page_request_for(course::Course& course, const course::Caller& caller,
                             const http::Request& request, const operations::Input& input,
                             const http::Fields& variables) {
  PageRequest page_request{{course, caller, input.origin, request.prefix}, request.root};
  for (const auto& [name, value] : variables)
    page_request.variables[name] = operations::checked_text(name, value);
  for (const auto& [name, value] : request.query)
    page_request.query[printable_line(name)] = operations::checked_text(name, value);
  return page_request;
}

// Returns the form's fields without the URL's query parameters, which only select what the page shows.
operations::Input form_of(const http::Request& request) {
  operations::Input input = api::read_input(request);
  for (const auto& [name, value] : request.query) input.fields.erase(input.fields.find(name));
  return input;
}

http::Response serve_page(course::Course& course, const Visitor& visitor, const http::Request& request) {
  const auto [page, variables] = find_page(request);
  operations::Input input = form_of(request);
  PageRequest page_request = page_request_for(course, visitor.caller, request, input, variables);
  Frame frame{.seen = page_request.last_change()};
  Posted posted;
  if (request.method == "POST") {
    require_form_token(take_field(input, "csrf"), visitor.secret);
    const std::string id = take_field(input, "action");
    if (id == "sign-out") {
      course::end_sessions(course.database(), visitor.secret);
      return with_cookie(course, api::kSessionCookie, "", request,
                         redirect(request.prefix + course.path() + "/sign-in"));
    }
    posted = post_form(*page, id, std::move(input), page_request, frame);
  }
  if (posted.response) return std::move(*posted.response);
  const auto show_as = [&](const std::string& name, const Value& model) {
    return show(course, request, visitor, frame, name, model,
                {.status = posted.status, .headers = posted.headers});
  };
  if (posted.preview) return show_as(PreviewPage::kTemplate, to_value(*posted.preview));
  const Value done = to_value(ErrorPage{{"Done"}});
  if (frame.outcome && !frame.outcome->then.empty()) return show_as(ErrorPage::kTemplate, done);
  try {
    return show_as(page->its_template.name, page->model(page_request));
  } catch (const course::Refusal&) {
    if (!frame.outcome) throw;
    return show_as(ErrorPage::kTemplate, done);  // the form renamed or removed the page's subject
  }
}

bool is_lti_or_oidc(const http::Request& request) {
  return !request.path.empty() && (request.path[0] == "lti" || request.path[0] == "oidc");
}

// Serves the LTI and OIDC routes. The LTI pages have no session to abuse, so any LMS may show them in a
// frame. The page for picking an assignment posts to the LMS, so its form may target any address.
http::Response handle_lti_or_oidc(course::Course& course, const http::Request& request) {
  if (path_of(request) == "/oidc/start")
    return begin_campus_sign_in(course, request, next_path(request.parameter("next")));
  if (path_of(request) == "/oidc/callback") return finish_campus_sign_in(course.installation(), request);
  Passage passage;
  api::Error failure{200};
  try {
    passage = handle_lti_route(course.installation(), request);
  } catch (const std::exception&) {
    failure = api::current_error();
    passage = StandalonePage{.head = {title_for(failure.status)}, .problem = printable(failure.detail)};
  }
  if (auto* response = std::get_if<http::Response>(&passage)) return std::move(*response);
  const StandalonePage& page = std::get<StandalonePage>(passage);
  http::Response response = show(course, request, std::nullopt, {.is_bare = true}, StandalonePage::kTemplate,
                                 to_value(page), failure);
  response.headers["Content-Security-Policy"] = fmt::format(
      "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; base-uri 'none'; form-action "
      "{}",
      page.picks.empty() ? "'self'" : "*");
  return response;
}

// Returns the page to start from for someone who is signed in to other courses but not to this one.
std::optional<std::string> other_home(course::Course& course, const http::Request& request,
                                      const std::string& secret) {
  std::vector<course::Caller> enrolments = course::holders_of(course.database(), secret);
  std::erase_if(enrolments, [](const course::Caller& each) {
    return each.kind != course::TokenKind::session || !each.user.active;
  });
  if (enrolments.empty()) return std::nullopt;
  return request.prefix + course.installation().course(enrolments[0].user.course_id).path() +
         (enrolments.size() > 1 ? "/courses" : "/");
}

}  // namespace

// Shows the sign-in form, and signs in when it is posted. Opening a sign-in link only fills in the form,
// because mail scanners follow links and would otherwise use the link up.
http::Response Site::sign_in(course::Course& course, const http::Request& request) {
  operations::Input input = api::read_input(request);
  const std::string token(trim(take_field(input, "token")));
  const std::string login(trim(take_field(input, "login")));
  const std::string next = next_path(take_field(input, "next"));
  SignInPage page{.next = next,
                  .link = request.method == "POST" ? "" : printable_line(token),
                  .login = printable_line(login)};
  for (const lms::Platform& each : lms::all_platforms(course.database())) {
    if (!each.is_lms) page.services.push_back({each.id, each.name});
  }
  api::Error failure{200};
  if (request.method == "POST") {
    try {
      require_form_token(take_field(input, "csrf"), request.cookie(kSignInCookie));
      const std::string secret =
          login.empty()
              ? door_.sign_in(course, token, request)
              : door_.sign_in(course, login,
                              operations::checked_text("password", take_field(input, "password")), request);
      const std::string to = course::authenticate(course, secret)
                                 ? request.root + next
                                 : other_home(course, request, secret).value_or(request.root + "/");
      return with_cookie(course, api::kSessionCookie, secret, request, redirect(to));
    } catch (const InputError&) {
      failure = api::current_error();
    }
  } else if (token.empty()) {
    failure.detail = course::why_not_admitted(course, request.cookie(api::kSessionCookie)).value_or("");
  }
  const std::string secret =
      request.cookie(kSignInCookie).size() == 32 ? request.cookie(kSignInCookie) : random_hex(16);
  http::Response response =
      show(course, request, std::nullopt, {.csrf = form_token(secret), .error = failure.detail},
           SignInPage::kTemplate, to_value(page), failure);
  return with_cookie(course, kSignInCookie, secret, request, std::move(response));
}

std::variant<http::Response, http::BodyLimit> Site::screen(course::Course& course,
                                                           const http::Request& request) {
  std::optional<Visitor> visitor;
  try {
    size_t most = 0;
    if (path_of(request) != "/sign-in" && !is_lti_or_oidc(request)) {
      visitor = door_.recognise(course, request);
      if (!visitor)
        throw course::Refusal(
            course::Refusal::forbidden,
            "You are no longer signed in, so nothing was stored. Sign in, and send it again.");
      for (const Action& action : find_page(request).first->actions) {
        const operations::Operation& operation = *action.operation;
        if (operation.access <= operations::Access::student || visitor->caller.user.is_staff())
          most = std::max(most, operation.max_upload);
      }
    }
    http::BodyLimit limit = api::body_limit(most);
    if (parse_integer(request.header("content-length")).value_or(0) > static_cast<int64_t>(limit.bytes))
      return show_error(course, request, visitor, {413, limit.advice});
    return limit;
  } catch (const std::exception&) {
    return show_error(course, request, visitor, api::current_error());
  }
}

http::Reply Site::handle(course::Course& course, const http::Request& request) {
  std::optional<Visitor> visitor;
  try {
    if (request.path.size() == 2 && request.path[0] == "static") return asset(request.path[1]);
    if (path_of(request) == "/sign-in") return sign_in(course, request);
    if (is_lti_or_oidc(request)) return handle_lti_or_oidc(course, request);
    visitor = door_.recognise(course, request);
    if (!visitor) {
      const bool names_nothing = request.path.empty() && course.path().empty();
      const auto home =
          names_nothing ? other_home(course, request, request.cookie(api::kSessionCookie)) : std::nullopt;
      return redirect(
          home.value_or(request.root + "/sign-in?next=" + http::percent_encode(path_of(request))));
    }
    visitor->caller = course::viewing_as(course, visitor->caller, request.viewed_as);
    http::Response response = serve_page(course, *visitor, request);
    return visitor->is_new
               ? with_cookie(course, api::kSessionCookie, visitor->secret, request, std::move(response))
               : response;
  } catch (const std::exception&) {
    return show_error(course, request, visitor, api::current_error());
  }
}

http::Response Site::failure(course::Course& course, const http::Request& request) {
  return show_error(course, request, std::nullopt, api::current_error());
}

}  // namespace heapgrade::web
