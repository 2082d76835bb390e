#include "server/operations/groups.hpp"

#include <fmt/core.h>

#include "grader/base/text.hpp"
#include "server/course/people/roster.hpp"
#include "server/sheets/memberships.hpp"

namespace heapgrade::operations {
namespace {

constexpr const char* kUserHelp = "A student's login";

std::optional<store::Time> extended_time(const course::Assignment& assignment, const std::string& due,
                                         const std::string& days) {
  if (lowercase(due) == "none" || days == "0") return std::nullopt;
  if (due.empty() == days.empty())
    throw InputError("Give either due, the new time, or days. due=none takes an extension away.");
  try {
    if (!due.empty()) return assignment.calendar().parse_deadline(due);
  } catch (const InputError& error) {
    throw InputError(error.what(), {"due"});
  }
  const auto count = course::parse_count(days);
  if (!count || *count < 0 || *count > 365)
    throw InputError("days must be a whole number from 0 to 365.", {"days"});
  return assignment.calendar().add_days(
      assignment.rules.due.value_or(assignment.rules.close.value_or(store::time_now())), *count);
}

// Adjusts the `extensions` for a whole section so that a student who already has a longer one keeps it. Warns
// of each such student, and of each student whose extension is being removed.
void keep_longer_ones(course::Plan& plan, const course::Assignment& assignment,
                      std::vector<course::Extension>& extensions) {
  for (const course::Extension& existing : course::extensions_of(plan.course(), assignment)) {
    for (course::Extension& wanted : extensions) {
      if (wanted.user.id != existing.user.id) continue;
      if (!wanted.due)
        plan.warn(fmt::format("{} loses an extension to {}{}.", existing.user.name,
                              assignment.calendar().deadline_in_words(existing.due.value_or(store::Time())),
                              existing.reason.empty() ? "" : " (" + existing.reason + ")"));
      if (!wanted.due || wanted.due >= existing.due) continue;
      wanted = existing;
      plan.warn(existing.user.name + " keeps a longer extension.");
    }
  }
}

// Adds an extension for each row of the sheet. The request supplies any value that a row leaves out.
void add_extensions_from(const course::UserSheet& given, const GrantExtensions& request,
                         const course::Assignment& assignment, std::vector<course::Extension>& extensions) {
  const sheets::Sheet& sheet = given.sheet;
  for (const auto& [row, user] : given.rows) {
    const std::string due = sheet.cell(row, sheet.column({"new due date", "new due", "new deadline", "due",
                                                          "due date", "until", "deadline"}));
    const std::string days = sheet.cell(row, sheet.column({"days", "extra days"}));
    const std::string reason = sheet.cell(row, sheet.column({"reason", "note", "comment"}));
    try {
      extensions.push_back({user,
                            (due + days).empty() ? extended_time(assignment, request.due, request.days)
                                                 : extended_time(assignment, due, days),
                            reason.empty() ? request.reason : reason});
    } catch (const InputError& error) {
      sheet.refuse(row, error.what());
    }
  }
}

}  // namespace

std::vector<course::User> users_named(course::Course& course, const std::vector<std::string>& names,
                                      const std::string& section) {
  std::vector<course::User> users;
  users.reserve(names.size());
  for (const std::string& name : names) users.push_back(course::user_called(course, name));
  if (section.empty()) return users;
  for (const course::User& user : course::all_users(course)) {
    if (user.is_graded() && user.is_in_section(section)) users.push_back(user);
  }
  if (users.size() == names.size())
    throw InputError(fmt::format("Nobody is in a section called {}.", printable_line(section)), {"section"});
  return users;
}

TeamView own_team(course::Course& course, const course::Assignment& assignment, const course::Group& group) {
  TeamView team{.name = group.team, .code = course::team_code(course, assignment, group.team)};
  for (const auto& [id, name] : group.members) team.members.push_back(name);
  return team;
}

Page<ExtensionView> list_extensions(const Call& call, const AssignmentListing& request) {
  const course::Assignment assignment = call.assignment(request.assignment);
  std::vector<ExtensionView> extensions;
  for (const course::Extension& each : course::extensions_of(call.course, assignment))
    extensions.push_back({.user = each.user.name,
                          .due = assignment.calendar().deadline(each.due).value_or(Moment()),
                          .reason = each.reason});
  return page_of(std::move(extensions), &ExtensionView::user, request.page);
}

void GrantExtensions::declare(Form& form) {
  form.name_in_path(assignment, "assignment");
  form.add(users, {"user", kUserHelp});
  form.add(section, {"section", "Everyone in this section"});
  form.add(due, {"due", "The new due time; `none` takes the extension away"});
  form.add(days, {"days", "Or how many days after the assignment's own"});
  form.add(reason, {"reason", "Why, for the audit log"});
  form.sheet(sheet, "A CSV of students, with optional columns Due, Days and Reason");
}

Done grant_extensions(const Call& call, const GrantExtensions& request) {
  std::vector<course::Extension> extensions;
  course::Planned planned = call.change([&](course::Plan& plan) {
    const course::Assignment assignment = call.assignment(request.assignment);
    for (const course::User& user : users_named(call.course, request.users, request.section))
      extensions.push_back({user, extended_time(assignment, request.due, request.days), request.reason});
    if (!request.section.empty()) keep_longer_ones(plan, assignment, extensions);
    if (request.sheet)
      add_extensions_from(course::read_user_sheet(call.course, *request.sheet), request, assignment,
                          extensions);
    if (extensions.empty()) throw InputError("Say whom it is for: users, a section, or a file.", {"user"});
    course::set_extensions(plan, assignment, extensions);
  });
  return done(std::move(planned),
              fmt::format("Set the deadline of {}.", counted(extensions.size(), "student")));
}

Page<TeamView> list_teams(const Call& call, const AssignmentListing& request) {
  std::map<std::string, std::vector<std::string>> members;
  for (const store::Row& row : call.database().read("team_members", {call.assignment(request.assignment).id}))
    members[row.text("team")].push_back(row.text("name"));
  std::vector<TeamView> teams;
  for (auto& [name, names] : members) {
    std::ranges::sort(names);
    teams.push_back({.name = name, .members = names});
  }
  return page_of(std::move(teams), &TeamView::name, request.page);
}

void FormTeams::declare(Form& form) {
  form.name_in_path(assignment, "assignment");
  form.add(team, {"team", "The team's name; `none` takes them out of theirs"});
  form.add(users, {"user", kUserHelp});
  form.add(separate_work, {"separate_work", "Those who are parted keep only what they sent themselves"});
  form.sheet(sheet, "A CSV of students, with a column Team");
}

Done form_teams(const Call& call, const FormTeams& request) {
  const course::Assignment assignment = call.assignment(request.assignment);
  const auto team_called = [](const std::string& name) { return lowercase(name) == "none" ? "" : name; };
  std::vector<std::pair<course::User, std::string>> places;
  for (const course::User& user : users_named(call.course, request.users))
    places.emplace_back(user, team_called(request.team));
  if (!places.empty() && request.team.empty())
    throw InputError("Name the team. team=none takes users out of theirs.", {"team"});
  if (request.sheet) {
    const auto [sheet, rows] = course::read_user_sheet(call.course, *request.sheet);
    const auto own = sheet.column({"team", "team name", "group"});
    const auto column = own ? own : sheets::group_column(sheet);
    if (!column) sheet.refuse(sheet.header, "there is no column headed Team or Group.");
    for (const auto& [row, user] : rows) places.emplace_back(user, team_called(sheet.cell(row, column)));
  }
  if (places.empty()) throw InputError("Name a team and its users, or send a file.", {"user"});
  const course::Parting parting =
      request.separate_work ? course::Parting::keep_own_work : course::Parting::keep_shared_work;
  return done(call.change([&](course::Plan& plan) { course::set_teams(plan, assignment, places, parting); }),
              fmt::format("Set the team of {}.", counted(places.size(), "student")));
}

void JoinTeam::declare(Form& form) {
  form.name_in_path(assignment, "assignment");
  form.add(code, {"code", "The code of the team to join; leave it out to start one"});
}

TeamView join_own_team(const Call& call, const JoinTeam& request) {
  const course::Assignment assignment = call.assignment(request.assignment);
  call.change(
      [&](course::Plan& plan) { course::join_team(plan, assignment, call.caller.user, request.code); });
  return own_team(call.course, assignment,
                  course::group_of(call.database(), assignment, call.caller.user.id));
}

}  // namespace heapgrade::operations
