#include "server/web/site.hpp"

#include "grader/base/digest.hpp"
#include "grader/base/text.hpp"
#include "server/api/router.hpp"
#include "server/web/page.hpp"

namespace heapgrade::web {
namespace {

http::Response redirect(const std::string& path) {
  return {303, "text/plain; charset=utf-8", "", {{"Location", path}}};
}

std::string path_of(const http::Request& request) {
  std::string path;
  for (const std::string& segment : request.path) path += "/" + http::percent_encode(segment);
  return path.empty() ? "/" : path;
}

std::string take_field(api::Input& input, const std::string& name) {
  const auto field = input.fields.extract(name);
  return field.empty() ? "" : field.mapped();
}

// Only a path of our own, so that a link cannot send someone elsewhere once they have signed in.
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
  throw Refusal(Refusal::not_found,
                "There is no such page. Check the address, or start from the list of assignments.");
}

http::Response show(Course& course, const std::optional<Visitor>& visitor, const std::string& name,
                    Json model, unsigned status = 200) {
  CourseRules rules;
  try {
    rules = course.rules();
  } catch (const StoreError&) {  // NOLINT(bugprone-empty-catch): the page that says so must still appear
  }
  model["course_title"] = rules.title;
  if (visitor) {
    const User& user = visitor->caller.user;
    model["me"] = api::user_json(user);
    model["is_staff"] = user.is_staff();
    model["is_instructor"] = user.role == Role::instructor;
    model["csrf"] = form_token(visitor->secret);
  }
  return {status,
          "text/html; charset=utf-8",
          render(name, model, rules.calendar),
          {{"Content-Security-Policy",
            "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; "
            "form-action 'self'; base-uri 'none'; frame-ancestors 'none'"},
           {"Referrer-Policy", "no-referrer"}}};
}

http::Response show_current_trouble(Course& course, const std::optional<Visitor>& visitor) {
  api::Trouble trouble = api::current_trouble();
  const char* title = trouble.status == 404   ? "Not found"
                      : trouble.status == 403 ? "Not allowed"
                                              : "That did not work";
  http::Response response =
      show(course, visitor, "trouble", {{"page_title", title}, {"explanation", printable(trouble.detail)}},
           trouble.status);
  response.headers.merge(trouble.headers);
  return response;
}

http::Response asset(const std::string& name) {
  const auto found = web_files().find("static/" + name);
  if (found == web_files().end()) throw Refusal(Refusal::not_found, "There is no such file.");
  const char* type = name.ends_with(".css")  ? "text/css"
                     : name.ends_with(".js") ? "text/javascript"
                                             : "image/svg+xml";
  return {200, type + std::string("; charset=utf-8"), found->second, {{"Cache-Control", "max-age=300"}}};
}

// A form's operation gives a response of its own, or else an outcome to show above the page.
std::optional<http::Response> act(const Visit& visit, const std::string& action, api::Input input,
                                  Json& outcome) {
  if (action == "submissions.add") {
    // A second click counts once, but other files sent from the same page are a new submission.
    Digest key;
    key.add(take_field(input, "idempotency_key"));
    for (const api::Attachment& file : input.files) key.add(file.name).add(file.content);
    input.fields.insert({{"wait", "0"}, {"idempotency_key", key.hex()}});
  }
  const bool heed_warnings = take_field(input, "regardless").empty();
  http::Response response = visit.invoke(action, input);
  if (response.content_type != "application/json") return response;
  outcome = Json::parse(response.body);
  if (action == "submissions.add") return redirect("/submissions/" + outcome["id"].get<std::string>());
  if (action == "assignments.add" && outcome["warnings"].empty())
    return redirect("/staff/assignments/" + std::string(trim(take_field(input, "name"))));
  if (action == "grades.gradebook") {
    if (outcome["warnings"].empty() || !heed_warnings)
      return api::download("gradebook.csv", "text/csv; charset=utf-8", outcome["csv"]);
    outcome["message"] =
        "Nothing was downloaded. Read these, and to go ahead send it again with “Download despite warnings”.";
  }
  if (!outcome.contains("message")) outcome["message"] = "Saved.";
  return std::nullopt;
}

http::Response serve_page(Course& course, Door& door, const Visitor& visitor, const http::Request& request) {
  auto [page, variables] = find_page(request);
  api::Input input = api::read_input(request);
  Visit visit{course, visitor.caller, std::move(variables), input.origin, request.parameter("after")};
  Json notice = Json::object();
  api::Trouble trouble{200};
  if (request.method == "POST") {
    require_form_token(take_field(input, "csrf"), visitor.secret);
    const std::string action = take_field(input, "action");
    if (action == "sign-out") return door.sign_out(visitor, request, redirect("/sign-in"));
    if (std::ranges::count(page->actions, action) == 0)
      throw InputError("That form does not belong to this page. Load the page again.");
    input.fields.erase("after");
    try {
      if (auto response = act(visit, action, input, notice["outcome"])) return std::move(*response);
    } catch (const InputError&) {
      trouble = api::current_trouble();
      notice = {{"error", printable(trouble.detail)}};
      notice["failed"][action.substr(0, action.find('.'))] = true;  // so that its form stays open
      for (const auto& [name, value] : input.fields) visit.entered[name] = printable(value);
    }
  }
  Json model = page->describe(visit);
  model.update(notice);
  model["entered"] = visit.entered;
  http::Response response = show(course, visitor, page->name, std::move(model), trouble.status);
  response.headers.merge(trouble.headers);
  return response;
}

}  // namespace

// A link only fills in the form: mail scanners follow links, and would use it up.
http::Response Site::sign_in(const http::Request& request) {
  api::Input input = api::read_input(request);
  const std::string token(trim(take_field(input, "token")));
  const std::string next = next_path(take_field(input, "next"));
  Json model{{"page_title", "Sign in"},
             {"next", next},
             {"link", request.method == "POST" ? "" : printable_line(token)}};
  api::Trouble trouble{200};
  if (request.method == "POST") {
    try {
      require_form_token(take_field(input, "csrf"), request.cookie(kSignInCookie));
      return door_.sign_in(token, request, redirect(next));
    } catch (const InputError&) {
      trouble = api::current_trouble();
      model["error"] = trouble.detail;
    }
  }
  const std::string secret =
      request.cookie(kSignInCookie).size() == 32 ? request.cookie(kSignInCookie) : random_hex(16);
  model["csrf"] = form_token(secret);
  http::Response response = show(course_, std::nullopt, "sign-in", std::move(model), trouble.status);
  response.headers.merge(trouble.headers);
  return door_.with_cookie(kSignInCookie, secret, request, std::move(response));
}

std::variant<http::Response, http::BodyLimit> Site::screen(const http::Request& request) {
  std::optional<Visitor> visitor;
  try {
    size_t most = 0;
    if (path_of(request) != "/sign-in") {
      visitor = door_.recognise(request);
      if (!visitor)
        throw Refusal(Refusal::forbidden,
                      "You are no longer signed in, so nothing was stored. Sign in, and send it again.");
      for (const std::string& action : find_page(request).first->actions) {
        const api::Operation& operation = api::operation(action);
        if (operation.access <= api::Access::student || visitor->caller.user.is_staff())
          most = std::max(most, operation.max_upload);
      }
    }
    http::BodyLimit limit = api::body_limit(most);
    if (parse_integer(request.header("content-length")).value_or(0) > static_cast<int64_t>(limit.bytes))
      return show(course_, visitor, "trouble", {{"page_title", "Too large"}, {"explanation", limit.advice}},
                  413);
    return limit;
  } catch (const std::exception&) {
    return show_current_trouble(course_, visitor);
  }
}

http::Reply Site::handle(const http::Request& request) {
  std::optional<Visitor> visitor;
  try {
    if (request.path.size() == 2 && request.path[0] == "static") return asset(request.path[1]);
    if (path_of(request) == "/sign-in") return sign_in(request);
    visitor = door_.recognise(request);
    if (!visitor) return redirect("/sign-in?next=" + http::percent_encode(path_of(request)));
    http::Response response = serve_page(course_, door_, *visitor, request);
    return visitor->is_new
               ? door_.with_cookie(api::kSessionCookie, visitor->secret, request, std::move(response))
               : response;
  } catch (const std::exception&) {
    return show_current_trouble(course_, visitor);
  }
}

}  // namespace heapgrade::web
