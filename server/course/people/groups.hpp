// Teams and extensions: who works together on an assignment, and until when.
#pragma once

#include "server/course/edits/plan.hpp"

namespace heapgrade::course {

// A team, or a student working alone. Members share their submissions, their quota and their latest
// extension.
struct Group {
  std::string team;
  std::map<int64_t, std::string> members;  // the members' names, by user id
  Deadline deadline;
};

Group group_of(store::Database& database, const Assignment& assignment, int64_t user_id);
// Returns the group of each of `users`, in the same order.
std::vector<Group> groups_of(store::Database& database, const Assignment& assignment,
                             const std::vector<User>& users);

struct Extension {
  User user;
  std::optional<store::Time> due;  // nullopt removes the extension
  std::string reason;
};
std::vector<Extension> extensions_of(Course& course, const Assignment& assignment);
void set_extensions(Plan& plan, const Assignment& assignment, const std::vector<Extension>& extensions);

// Whether team-mates who are separated keep each other's submissions and extensions so far.
enum class Parting : uint8_t { keep_shared_work, keep_own_work };
// Assigns users to teams, on behalf of staff. An empty team name removes the user from their team. Inactive
// members do not count towards the team's size.
void set_teams(Plan& plan, const Assignment& assignment,
               const std::vector<std::pair<User, std::string>>& wanted,
               Parting parting = Parting::keep_shared_work);
// Lets a student start a team, if `code` is empty, or join the team whose code a member has shared. Only
// staff can undo this, since a member has seen the others' source code.
void join_team(Plan& plan, const Assignment& assignment, const User& user, const std::string& code);
std::string team_code(Course& course, const Assignment& assignment, const std::string& team);

}  // namespace heapgrade::course
