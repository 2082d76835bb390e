#include "server/course/people/groups.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "grader/base/digest.hpp"
#include "grader/base/encoding.hpp"
#include "grader/base/text.hpp"

namespace heapgrade::course {
namespace {

constexpr size_t kMostToAskSingly = 8;

struct Member {
  std::string team;
  std::string name;
  bool active = true;
};
using Teams = std::map<int64_t, Member>;

Teams teams_of(store::Database& database, const Assignment& assignment) {
  Teams teams;
  for (const store::Row& row : database.read("team_members", {assignment.id}))
    teams[row.integer("user_id")] = {row.text("team"), row.text("name"), row.flag("active")};
  return teams;
}

int64_t seats_taken(const Teams& teams, const std::string& team) {
  return std::ranges::count_if(
      teams, [&](const auto& each) { return each.second.team == team && each.second.active; });
}

std::string code_for(const std::string& secret, const Assignment& assignment, const std::string& team) {
  return Digest().add(secret).add("team").add(assignment.seed_name).add(team).hex().substr(0, 12);
}

void check_not_due(const Deadline& deadline) {
  if (is_past(deadline.due ? deadline.due : deadline.last, store::time_now()))
    throw Refusal(Refusal::forbidden, "Teams cannot change after the due time. Ask the course staff.");
}

// Lets `user` keep the submissions and extension of their team-mate `mate`, so that splitting the team cannot
// lower the user's grade.
void keep_share(Plan& plan, const Assignment& assignment, int64_t user, int64_t mate) {
  const Fact kept{FactKind::kept, assignment.id, user};
  const std::vector<std::string> earlier = split_words(plan.planned(kept));
  std::set<std::string> ids(earlier.begin(), earlier.end());
  for (const store::Row& row : plan.database().read("receipts_of_user", {assignment.id, mate}))
    ids.insert(std::to_string(row.integer("id")));
  plan.set(kept, join({ids.begin(), ids.end()}, " "));

  if (ids.empty() && plan.database().read("receipts_of_user", {assignment.id, user}).empty()) return;
  const auto due_in = [](const std::string& value) {
    return store::Time(std::chrono::milliseconds(parse_integer(parts_of(value, 2)[0]).value_or(0)));
  };
  const store::Time theirs = due_in(read_fact(plan.course(), extension_fact(assignment, mate)));
  if (theirs > due_in(plan.planned(extension_fact(assignment, user))))
    plan.set(extension_fact(assignment, user), extension_value(theirs, "kept from a former team"));
}

void keep_shares(Plan& plan, const Assignment& assignment, const Teams& before, const Teams& after) {
  std::map<std::string, std::vector<int64_t>> members;
  for (const auto& [id, member] : before) members[member.team].push_back(id);
  for (const auto& [id, member] : before) {
    const std::string& team = after.at(id).team;
    for (const int64_t mate : members[member.team]) {
      if (mate != id && (team.empty() || team != after.at(mate).team)) keep_share(plan, assignment, id, mate);
    }
  }
}

// Corrects the spelling of any team name that differs from an existing one only in letter case.
std::vector<std::pair<User, std::string>> in_one_spelling(
    Plan& plan, const Teams& teams, std::vector<std::pair<User, std::string>> enrolments) {
  std::set<std::string> stored;
  std::map<std::string, std::string> by_lowercase;
  std::map<std::string, std::string> by_letters;
  for (const auto& [id, member] : teams) {
    stored.insert(member.team);
    by_lowercase.emplace(lowercase(member.team), member.team);
    by_letters.emplace(fold_name(member.team), member.team);
  }
  for (auto& [user, team] : enrolments) {
    if (team.empty() || stored.contains(team)) continue;
    const auto [known, is_new] = by_lowercase.emplace(lowercase(team), team);
    team = known->second;
    if (const auto [alike, is_first] = by_letters.emplace(fold_name(team), team);
        is_new && !is_first && !alike->first.empty())
      plan.warn(fmt::format("{} and {} are spelt differently, and so are two teams.", alike->second, team));
  }
  return enrolments;
}

// Warns if the members of a changed team have different marks. A mark is shared only among those who were in
// the team when it was given.
void warn_of_unshared_marks(Plan& plan, const Assignment& assignment, const Teams& before,
                            const Teams& after) {
  std::map<std::string, std::vector<int64_t>> members;
  std::set<std::string> joined;
  for (const auto& [id, member] : after) {
    members[member.team].push_back(id);
    if (!member.team.empty() && (!before.contains(id) || before.at(id).team != member.team))
      joined.insert(member.team);
  }
  for (const std::string& team : joined) {
    for (const RubricItem& item : assignment.rules.manual) {
      std::set<std::string> points;
      for (const int64_t id : members[team])
        points.insert(parts_of(plan.planned({FactKind::mark, assignment.id, id, item.name}), 2)[0]);
      if (points.size() > 1)
        plan.warn(
            fmt::format("The members of {} were marked apart for {}, and keep their own marks. Change one "
                        "member's, and all will have it.",
                        team, item.name));
    }
  }
}

}  // namespace

Group group_of(store::Database& database, const Assignment& assignment, int64_t user_id) {
  Group group;
  store::Time latest;
  for (const store::Row& row : database.read("group_of_user", {assignment.id, user_id})) {
    group.members[row.integer("id")] = row.text("name");
    group.team = row.text("team");
    latest = std::max(latest, row.time("due_at"));
  }
  group.deadline = deadline_for(assignment.rules, assignment.calendar(), latest);
  return group;
}

std::vector<Group> groups_of(store::Database& database, const Assignment& assignment,
                             const std::vector<User>& users) {
  std::vector<Group> groups;
  groups.reserve(users.size());
  if (users.size() <= kMostToAskSingly) {
    for (const User& user : users) groups.push_back(group_of(database, assignment, user.id));
    return groups;
  }
  const Teams teams = teams_of(database, assignment);
  std::map<std::string, std::map<int64_t, std::string>> members;
  for (const auto& [id, member] : teams) members[member.team][id] = member.name;
  std::map<int64_t, store::Time> extensions;
  for (const store::Row& row : database.read("extensions", {assignment.id}))
    extensions[row.integer("user_id")] = row.time("due_at");

  const Deadline usual = deadline_for(assignment.rules, assignment.calendar());
  for (const User& user : users) {
    const auto own = teams.find(user.id);
    Group& group =
        groups.emplace_back(own == teams.end() ? Group{"", {{user.id, user.name}}}
                                               : Group{own->second.team, members[own->second.team]});
    store::Time latest;
    for (const auto& [id, name] : group.members)
      latest = extensions.contains(id) ? std::max(latest, extensions[id]) : latest;
    group.deadline =
        latest == store::Time() ? usual : deadline_for(assignment.rules, assignment.calendar(), latest);
  }
  return groups;
}

std::vector<Extension> extensions_of(Course& course, const Assignment& assignment) {
  std::map<int64_t, Extension> by_user;
  for (const store::Row& row : course.database().read("extensions", {assignment.id})) {
    by_user[row.integer("user_id")] = {.due = row.time("due_at"), .reason = row.text("reason")};
  }
  std::vector<Extension> extensions;
  for (const User& user : all_users(course)) {
    if (const auto found = by_user.find(user.id); found != by_user.end())
      extensions.push_back({user, found->second.due, found->second.reason});
  }
  return extensions;
}

void set_extensions(Plan& plan, const Assignment& assignment, const std::vector<Extension>& extensions) {
  const auto usual = assignment.rules.due ? assignment.rules.due : assignment.rules.close;
  std::map<int64_t, std::optional<store::Time>> given;
  for (const auto& [user, due, reason] : extensions) {
    check_line(reason, "reason", "A reason");
    if (given.emplace(user.id, due).first->second != due)
      throw InputError(user.name + " is given two different extensions. Nothing was changed.");
    if (due && !usual) throw InputError(assignment.name + " has no due time to extend. Set one first.");
    if (due && usual && *due <= *usual) {
      throw InputError(fmt::format("The extension for {} ends no later than the assignment's own time, {}.",
                                   user.name, assignment.calendar().deadline_in_words(*usual)),
                       {"due"});
    }
    plan.set(extension_fact(assignment, user.id), due ? extension_value(*due, reason) : "");
  }
}

void set_teams(Plan& plan, const Assignment& assignment,
               const std::vector<std::pair<User, std::string>>& wanted, Parting parting) {
  const Teams before = teams_of(plan.database(), assignment);
  const auto enrolments = in_one_spelling(plan, before, wanted);
  Teams after = before;
  std::map<int64_t, std::string> given;
  for (const auto& [user, team] : enrolments) {
    check_line(team, "team", "A team's name", 120);
    if (given.emplace(user.id, team).first->second != team)
      throw InputError(user.name + " is put in two teams. Nothing was changed.");
    if (plan.set({FactKind::team, assignment.id, user.id}, team))
      after[user.id] = {team, user.name, user.active};
  }
  std::map<std::string, int64_t> seats;
  for (const auto& [id, member] : after) seats[member.team] += member.active ? 1 : 0;
  for (const auto& [user, team] : enrolments) {
    if (team.empty() || seats[team] <= assignment.rules.team_size) continue;
    throw InputError(
        fmt::format("{} would have {} members, but the assignment's team_size is {}. Nothing was changed; "
                    "raise that setting first.",
                    team, seats[team], assignment.rules.team_size));
  }
  warn_of_unshared_marks(plan, assignment, before, after);
  if (parting == Parting::keep_shared_work) keep_shares(plan, assignment, before, after);
}

void join_team(Plan& plan, const Assignment& assignment, const User& user, const std::string& code) {
  if (assignment.rules.team_size == 1) throw Refusal(Refusal::forbidden, "This assignment is done alone.");
  const Group own = group_of(plan.database(), assignment, user.id);
  check_not_due(own.deadline);
  if (own.members.size() > 1)
    throw Refusal(Refusal::conflict, "You are in a team already. Only the course staff can change that.");
  const Fact place{FactKind::team, assignment.id, user.id};
  if (code.empty()) {
    plan.set(place, "team-" + random_hex(4));
    return;
  }
  const Teams teams = teams_of(plan.database(), assignment);
  const auto member =
      std::ranges::find_if(teams, [&, secret = plan.course().secret_seed()](const auto& each) {
        return code_for(secret, assignment, each.second.team) == lowercase(code);
      });
  if (member == teams.end())
    throw Refusal(Refusal::not_found, "No team has that code. Ask a member to copy it again.", {"code"});
  // Refuse to join a team whose own deadline has passed. Otherwise a student could lend an extension to a
  // team that is already late.
  check_not_due(group_of(plan.database(), assignment, member->first).deadline);
  if (seats_taken(teams, member->second.team) >= assignment.rules.team_size)
    throw Refusal(Refusal::conflict, "That team is full.");
  plan.set(place, member->second.team);
}

std::string team_code(Course& course, const Assignment& assignment, const std::string& team) {
  return code_for(course.secret_seed(), assignment, team);
}

}  // namespace heapgrade::course
