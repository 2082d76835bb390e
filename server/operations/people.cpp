#include "server/operations/people.hpp"

#include <fmt/core.h>

#include "grader/base/encoding.hpp"
#include "grader/base/text.hpp"
#include "server/course/admin/accounts.hpp"
#include "server/course/edits/user_fields.hpp"
#include "server/course/people/passwords.hpp"
#include "server/course/people/roster.hpp"
#include "server/course/people/user_edits.hpp"

namespace heapgrade::operations {
namespace {

course::User with_details(course::User user, const UserDetails& details) {
  user.full_name = details.full_name.value_or(user.full_name);
  user.email = details.email.value_or(user.email);
  user.student_id = details.student_id.value_or(user.student_id);
  user.lms_id = details.lms_id.value_or(user.lms_id);
  user.section = details.section.value_or(user.section);
  if (!details.role.empty()) user.role = course::parse_role(details.role);
  if (!details.extra_grace_days.empty()) {
    const auto days = course::parse_count(details.extra_grace_days);
    if (!days || std::abs(*days) > 365)
      throw InputError("extra_grace_days must be a whole number from -365 to 365.", {"extra_grace_days"});
    user.extra_grace = *days;
  }
  return user;
}

// Returns the named user if the caller may manage them. The check matters because anyone who can issue a
// user's tokens can act as that user.
course::User managed_user(const Call& call, const std::string& name) {
  course::User user = call.user(name, course::Role::instructor);
  course::check_may_manage(user, call.caller.user.is_admin);
  return user;
}

void refuse_if_self(const Call& call, const course::User& user) {
  if (user.id == call.caller.user.id)
    throw course::Refusal(course::Refusal::conflict,
                          "You would lock yourself out. Ask another instructor, or use the command line.");
}

// Returns the user as the sender of a form last saw them. A form sends every field, so only values that
// differ from these count as changes.
course::User as_seen_by(course::Plan& plan, course::User user) {
  for (const char* field : course::kUserFields)
    user = course::with_field(user, field, plan.seen({course::FactKind::user, 0, user.id, field}));
  return user;
}

course::TokenKind kind_called(const std::string& name) {
  return name.empty() ? course::TokenKind::full : course::parse_token_kind(name);
}

// Returns the text to give to a token's owner: a URL for a sign-in link, and otherwise the secret itself.
std::string as_handed_over(const std::string& base_url, const course::Token& token) {
  return token.kind == course::TokenKind::link ? base_url + "/sign-in?token=" + token.secret : token.secret;
}

TokenView token_view(const course::Token& token, const course::Calendar& calendar) {
  return {.id = token.id,
          .kind = token.kind,
          .label = token.label,
          .created_at = calendar.moment(token.created_at)};
}

}  // namespace

UserView view_of(const course::User& user) {
  return {.name = user.name,
          .role = user.role,
          .full_name = user.full_name,
          .email = user.email,
          .student_id = user.student_id,
          .lms_id = user.lms_id,
          .section = user.section,
          .nickname = user.nickname,
          .active = user.active,
          .extra_grace_days = user.extra_grace,
          .admin = user.is_admin,
          .has_password = user.has_password};
}

void UserDetails::declare(Form& form) {
  form.add(role, {"role", "student, ta or instructor"});
  form.add(full_name, {"full_name", "Their name as a person"});
  form.add(email, {"email", "Their email address"});
  form.add(student_id, {"student_id", "The registrar's id for them"});
  form.add(lms_id, {"lms_id", "Canvas's id for them"});
  form.add(section, {"section", "Their section"});
  form.add(extra_grace_days, {"extra_grace_days", "Grace days that they have beside the course's"});
}

UserView get_me(const Call& call, const Nothing& /*request*/) {
  return view_of(call.caller.user);
}

void SetMe::declare(Form& form) {
  form.add(nickname, {"nickname", "Your name on leaderboards; empty to stay off them"});
}

UserView set_me(const Call& call, const SetMe& request) {
  if (request.nickname) course::set_nickname(call.database(), call.caller.user, *request.nickname);
  return view_of(course::user_called(call.course, call.actor()));
}

void StudentSearch::declare(Form& form) {
  form.add(search, {"search", "Part of a login, name, email or id"});
  form.add(section, {"section", "Only this section"});
}

bool StudentSearch::finds(const course::User& user) const {
  if (!section.empty() && !user.is_in_section(section)) return false;
  if (search.empty()) return true;
  const std::string all = fold_name(join({user.name, user.full_name, user.email, user.student_id}, " "));
  return std::ranges::all_of(split_words(fold_name(search)),
                             [&](const std::string& word) { return all.find(word) != std::string::npos; });
}

void ListUsers::declare(Form& form) {
  who.declare(form);
  form.paging(page);
}

UserView get_user(const Call& call, const OfUser& request) {
  return view_of(course::user_called(call.course, request.user));
}

Page<UserView> list_users(const Call& call, const ListUsers& request) {
  std::vector<UserView> users;
  for (const course::User& user : course::all_users(call.course)) {
    if (request.who.finds(user)) users.push_back(view_of(user));
  }
  return page_of(std::move(users), &UserView::name, request.page);
}

void AddUser::declare(Form& form) {
  form.add(name, {.name = "name", .help = "Their login", .required = true});
  details.declare(form);
}

UserView add_one_user(const Call& call, const AddUser& request) {
  UserView added;
  call.database().write([&](store::Connection& /*connection*/) {
    course::User user;
    call.change([&](course::Plan& plan) {
      user = course::add_user(plan, with_details({.name = request.name}, request.details));
    });
    added = view_of(user);
    added.token = course::issue_token(call.course, call.actor(), user, course::TokenKind::full).secret;
  });
  return added;
}

void SetUser::declare(Form& form) {
  form.name_in_path(user, "user");
  form.add(name, {"name", "A new login for them"});
  form.add(active, {"active", "no shuts them out and leaves them out of grades; their work is kept"});
  details.declare(form);
}

UserView set_user(const Call& call, const SetUser& request) {
  const course::User user = call.user(request.user, course::Role::instructor);
  course::Planned planned = call.change([&](course::Plan& plan) {
    const course::User before = as_seen_by(plan, user);
    course::User after = with_details(before, request.details);
    if (!request.name.empty()) after.name = request.name;
    if (!request.active.empty()) {
      const auto active = parse_flag(request.active);
      if (!active) throw InputError("active must be yes or no.", {"active"});
      after.active = *active;
    }
    if (after.role != before.role || !after.active) refuse_if_self(call, before);
    course::update_user(plan, before, after);
  });
  UserView view = view_of(course::user_by_id(call.database(), user.id));
  view.plan = std::move(planned.plan);
  return view;
}

void MergeUser::declare(Form& form) {
  form.name_in_path(user, "user");
  form.add(into, {.name = "into", .help = "The user who is to remain", .required = true});
}

Done merge_user(const Call& call, const MergeUser& request) {
  const course::User from = course::user_called(call.course, request.user);
  const course::User into = course::user_called(call.course, request.into);
  refuse_if_self(call, from);
  return done(call.change([&](course::Plan& plan) { course::merge_users(plan, from, into); }),
              fmt::format("All that {} had is now {}'s.", from.name, into.name));
}

Done erase_one_user(const Call& call, const OfUser& request) {
  const std::vector<course::User> undone = course::undone_users(call.course, request.user);
  const course::User user = undone.empty() || course::find_user(call.course, request.user)
                                ? course::user_called(call.course, request.user)
                                : undone.front();
  refuse_if_self(call, user);
  return done(call.change([&](course::Plan& plan) {
    if (undone.size() > (user.absent.empty() ? 0U : 1U))
      plan.warn(fmt::format(
          "An earlier {} was added and undone, and is still stored. Erase the name again to reach them.",
          user.name));
    course::erase_user(plan, user);
  }),
              "Their data has been erased.");
}

void SetAdmin::declare(Form& form) {
  form.name_in_path(user, "user");
  form.add(remove, {"remove", "They are to be one no longer"});
}

// Making someone an administrator revokes their tokens and clears their password, because any instructor
// could have created those.
TokenView set_admin(const Call& call, const SetAdmin& request) {
  const course::User user = course::user_called(call.course, request.user);
  if (user.role != course::Role::instructor && !request.remove)
    throw InputError("An administrator must be an instructor here. Give them that role first.", {"user"});
  TokenView link;
  call.database().write([&](store::Connection& connection) {
    connection.run("set_admin", {user.id, !request.remove});
    course::audit(call.course, {call.actor(), "user", "", user.name,
                                request.remove ? "no longer an administrator" : "made an administrator"});
    if (!request.remove && !user.is_admin) course::revoke_tokens(call.course, call.actor(), user, 0);
    if (!request.remove && !user.is_admin) course::clear_password(call.course, call.actor(), user);
    link = sign_in_link(call, call.course, user, "/account");
  });
  return link;
}

void SetPassword::declare(Form& form) {
  form.add(password, {.name = "password", .help = "At least 10 characters", .required = true});
}

Done set_own_password(const Call& call, const SetPassword& request) {
  course::set_password(call.course, call.caller, request.password);
  return {fmt::format("Your password is set, for {}.",
                      counted(course::proven_enrolments(call.database(), call.caller).size(), "course"))};
}

TokenView reset_password(const Call& call, const OfUser& request) {
  const course::User user = managed_user(call, request.user);
  TokenView link;
  call.database().write([&](store::Connection& /*connection*/) {
    course::clear_password(call.course, call.actor(), user);
    link = sign_in_link(call, call.course, user, "/account");
  });
  return link;
}

TokenView sign_in_link(const Call& call, course::Course& course, const course::User& user,
                       const std::string& next) {
  const course::Token token = course::issue_token(course, call.actor(), user, course::TokenKind::link);
  TokenView link = token_view(token, course.rules().calendar);
  link.token = as_handed_over(call.base_url(course), token) + "&next=" + next;
  return link;
}

void ImportUsers::declare(Form& form) {
  form.add(drop_missing, {"drop_missing", "Make students who are not in it inactive"});
  form.required_sheet(sheet, "A CSV with a column of logins, emails or ids");
}

Done import_users(const Call& call, const ImportUsers& request) {
  course::RosterChanges changes;
  course::Planned planned = call.change([&](course::Plan& plan) {
    changes = course::import_roster(plan, request.sheet, request.drop_missing);
  });
  return done(std::move(planned), changes.in_words());
}

void InviteUsers::declare(Form& form) {
  form.add(kind, {"kind", "full (the default), submit, or link"});
  form.add(all, {"all", "Also for students who have one"});
}

File invite_users(const Call& call, const InviteUsers& request) {
  const course::TokenKind kind = kind_called(request.kind);
  const std::string base_url = call.base_url();
  std::vector<course::User> users = course::all_users(call.course);
  std::erase_if(users, [&](const course::User& user) { return !user.is_graded() || user.is_admin; });
  if (users.empty())
    throw course::Refusal(course::Refusal::conflict, "There are no students yet. Import a roster first.");
  if (!request.all)
    std::erase_if(
        users, [&](const course::User& user) { return !course::live_tokens(call.database(), user).empty(); });
  if (users.empty())
    throw course::Refusal(course::Refusal::conflict,
                          "Every student has a token or a link. To give each another, invite all.",
                          {"all", Remedy::give_field});
  std::vector<sheets::Cells> rows{
      {"user", "full_name", "email", kind == course::TokenKind::link ? "link" : "token"}};
  call.database().write([&](store::Connection& /*connection*/) {
    for (const course::User& user : users)
      rows.push_back({user.name, user.full_name, user.email,
                      as_handed_over(base_url, course::issue_token(call.course, call.actor(), user, kind))});
  });
  return csv_file("invitations.csv", sheets::for_excel(sheets::write_csv(rows)));
}

void ListTokens::declare(Form& form) {
  form.name_in_path(user, "user");
  form.paging(page);
}

Page<TokenView> list_tokens(const Call& call, const ListTokens& request) {
  const course::Calendar calendar = call.course.rules().calendar;
  std::vector<TokenView> tokens;
  if (!call.caller.viewer.empty()) return {};
  for (const course::Token& token :
       course::live_tokens(call.database(), call.user(request.user, course::Role::instructor)))
    tokens.push_back(token_view(token, calendar));
  return page_of(std::move(tokens), &TokenView::id, request.page);
}

void AddToken::declare(Form& form) {
  form.name_in_path(user, "user");
  form.add(kind,
           {"kind", "full (the default); submit, for CI; metrics, for Prometheus; or link, to sign in once"});
  form.add(label, {"label", "What it is for"});
}

TokenView add_token(const Call& call, const AddToken& request) {
  const course::Token token = course::issue_token(call.course, call.actor(), managed_user(call, request.user),
                                                  kind_called(request.kind), request.label);
  TokenView added = token_view(token, call.course.rules().calendar);
  added.token = as_handed_over(call.base_url(), token);
  return added;
}

void RevokeToken::declare(Form& form) {
  form.name_in_path(user, "user");
  form.id_in_path(token, "token");
}

Done revoke_token(const Call& call, const RevokeToken& request) {
  const course::User user = managed_user(call, request.user);
  const bool all = request.token == "all";
  const int64_t id = all ? 0 : parse_integer(request.token).value_or(0);
  const size_t ended = all || id > 0 ? course::revoke_tokens(call.course, call.actor(), user, id) : 0;
  if (ended == 0 && !all)
    throw course::Refusal(course::Refusal::not_found,
                          user.name + " has no token with that id. Name an id from their list, or `all`.",
                          {"token"});
  return {fmt::format("Revoked {} of {}'s.", counted(ended, "token"), user.name)};
}

}  // namespace heapgrade::operations
