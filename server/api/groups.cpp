// Extensions and teams.
#include <fmt/core.h>

#include "grader/base/text.hpp"
#include "server/api/call.hpp"
#include "server/course/roster.hpp"

namespace heapgrade::api {
namespace {

std::vector<User> users_named(const Call& call) {
  std::vector<User> users;
  for (const std::string& name : call.list("user")) users.push_back(user_called(call.database(), name));
  if (const std::string section = call.text("section"); !section.empty()) {
    const size_t named = users.size();
    for (const User& user : all_users(call.database())) {
      if (lowercase(user.section) == lowercase(section) && user.active && !user.is_staff())
        users.push_back(user);
    }
    if (users.size() == named)
      throw InputError(fmt::format("Nobody is in a section called {}.", printable_line(section)));
  }
  return users;
}

std::optional<Time> extended_time(const Assignment& assignment, const std::string& due,
                                  const std::string& days) {
  if (lowercase(due) == "none" || days == "0") return std::nullopt;
  if (due.empty() == days.empty())
    throw InputError("Give either due, the new time, or days. due=none takes an extension away.");
  if (!due.empty()) return assignment.calendar().parse(due);
  const auto count = parse_integer(days);
  if (!count || *count < 0 || *count > 365) throw InputError("days must be a whole number from 0 to 365.");
  return assignment.calendar().add_days(
      assignment.rules.due.value_or(assignment.rules.close.value_or(time_now())), *count);
}

// What a section is given must not shorten what one of its students has, or take it away unnoticed.
std::vector<std::string> keep_longer_ones(const Call& call, const Assignment& assignment,
                                          std::vector<Extension>& extensions) {
  std::vector<std::string> warnings;
  for (const Extension& existing : extensions_of(call.database(), assignment)) {
    for (Extension& wanted : extensions) {
      if (wanted.user.id != existing.user.id) continue;
      if (!wanted.due)
        warnings.push_back(fmt::format("{} loses an extension to {}{}.", existing.user.name,
                                       assignment.calendar().in_words(existing.due.value_or(Time())),
                                       existing.reason.empty() ? "" : " (" + existing.reason + ")"));
      if (!wanted.due || wanted.due >= existing.due) continue;
      wanted = existing;
      warnings.push_back(existing.user.name + " keeps a longer extension.");
    }
  }
  return warnings;
}

Answer grant_extensions(const Call& call) {
  const Assignment assignment = call.assignment();
  std::vector<Extension> extensions;
  for (const User& user : users_named(call))
    extensions.push_back(
        {user, extended_time(assignment, call.text("due"), call.text("days")), call.text("reason")});
  std::vector<std::string> warnings;
  if (!call.text("section").empty()) warnings = keep_longer_ones(call, assignment, extensions);
  if (const auto given = call.sheet()) {
    const auto [sheet, rows] = read_user_sheet(call.database(), *given);
    for (const auto& [row, user] : rows) {
      const std::string due = sheet.cell(row, sheet.column({"new due date", "new due", "new deadline", "due",
                                                            "due date", "until", "deadline"}));
      const std::string days = sheet.cell(row, sheet.column({"days", "extra days"}));
      const std::string reason = sheet.cell(row, sheet.column({"reason", "note", "comment"}));
      try {
        extensions.push_back({user,
                              (due + days).empty()
                                  ? extended_time(assignment, call.text("due"), call.text("days"))
                                  : extended_time(assignment, due, days),
                              reason.empty() ? call.text("reason") : reason});
      } catch (const InputError& error) {
        sheet.refuse(row, error.what());
      }
    }
  }
  if (extensions.empty()) throw InputError("Say whom it is for: users, a section, or a file.");
  set_extensions(call.database(), call.actor(), assignment, extensions);
  return call.answer(
      {{"message", fmt::format("Set the deadline of {}.", counted(extensions.size(), "student"))},
       {"warnings", warnings}});
}

Answer list_extensions(const Call& call) {
  const Assignment assignment = call.assignment();
  Json items = Json::array();
  for (const auto& [user, due, reason] : extensions_of(call.database(), assignment))
    items.push_back(
        {{"user", user.name}, {"due", assignment.calendar().iso(due.value_or(Time()))}, {"reason", reason}});
  return call.page(items, "user");
}

Answer form_teams(const Call& call) {
  const Assignment assignment = call.assignment();
  const auto team_called = [](const std::string& name) { return lowercase(name) == "none" ? "" : name; };
  std::vector<std::pair<User, std::string>> places;
  for (const User& user : users_named(call)) places.emplace_back(user, team_called(call.text("team")));
  if (!places.empty() && call.text("team").empty())
    throw InputError("Name the team. team=none takes users out of theirs.");
  if (const auto given = call.sheet()) {
    const auto [sheet, rows] = read_user_sheet(call.database(), *given);
    const auto column = sheet.column({"team", "team name", "group", "group name"});
    if (!column) sheet.refuse(sheet.header, "there is no column headed Team or Group.");
    for (const auto& [row, user] : rows) places.emplace_back(user, team_called(sheet.cell(row, column)));
  }
  if (places.empty()) throw InputError("Name a team and its users, or send a file.");
  set_teams(call.database(), call.actor(), assignment, places);
  return call.answer({{"message", fmt::format("Set the team of {}.", counted(places.size(), "student"))}});
}

Answer list_teams(const Call& call) {
  std::map<std::string, std::vector<std::string>> teams;
  const std::vector<User> users = all_users(call.database());
  const auto groups = all_groups(call.database(), call.assignment(), users);
  for (const User& user : users) teams[groups.at(user.id).team].push_back(user.name);
  teams.erase("");
  Json items = Json::array();
  for (const auto& [name, members] : teams) items.push_back({{"name", name}, {"members", members}});
  return call.page(items, "name");
}

Answer join_own_team(const Call& call) {
  const Assignment assignment = call.assignment();
  join_team(call.database(), assignment, call.caller.user, call.text("code"));
  const Group group = group_of(call.database(), assignment, call.caller.user.id);
  return call.answer(team_json(call.database(), assignment, group));
}

}  // namespace

Json team_json(Database& database, const Assignment& assignment, const Group& group) {
  Json json{{"name", group.team},
            {"code", team_code(database, assignment, group.team)},
            {"members", Json::array()}};
  for (const auto& [id, name] : group.members) json["members"].push_back(name);
  return json;
}

std::vector<Operation> group_operations() {
  const Field users{"user", "A student's login", list};
  return {
      {"extensions.list", "GET", "/api/v1/assignments/{assignment}/extensions", Access::ta,
       "List the extensions", "Page<Extension>", list_extensions, paged()},
      {"extensions.set", "POST", "/api/v1/assignments/{assignment}/extensions", Access::ta,
       "Give, change or take away extensions", "Done", grant_extensions,
       with_sheet("A CSV of students, with optional columns Due, Days and Reason", false,
                  {users,
                   {"section", "Everyone in this section"},
                   {"due", "The new due time; `none` takes the extension away"},
                   {"days", "Or how many days after the assignment's own"},
                   {"reason", "Why, for the audit log"}}),
       200, kMaxSheetBytes},
      {"teams.list", "GET", "/api/v1/assignments/{assignment}/teams", Access::ta, "List the teams",
       "Page<Team>", list_teams, paged()},
      {"teams.set", "POST", "/api/v1/assignments/{assignment}/teams", Access::ta, "Put students in teams",
       "Done", form_teams,
       with_sheet("A CSV of students, with a column Team", false,
                  {{"team", "The team's name; `none` takes them out of theirs"}, users}),
       200, kMaxSheetBytes},
      {"teams.join",
       "POST",
       "/api/v1/assignments/{assignment}/team",
       Access::student,
       "Start a team, or join one",
       "Team",
       join_own_team,
       {{"code", "The code of the team to join; leave it out to start one"}}},
  };
}

}  // namespace heapgrade::api
