// Teams and extensions: who works together on an assignment, and until when.
#pragma once

#include "server/course/course.hpp"
#include "server/course/users.hpp"

namespace heapgrade {

// A team, or a student alone. Its members share their submissions, their quota and their latest extension.
struct Group {
  std::string team;
  std::map<int64_t, std::string> members;  // names by id
  Deadline deadline;
};

Group group_of(Database& database, const Assignment& assignment, int64_t user_id);
// For every user at once, by id.
std::map<int64_t, Group> all_groups(Database& database, const Assignment& assignment,
                                    const std::vector<User>& users);

struct Extension {
  User user;
  std::optional<Time> due;  // none takes it away
  std::string reason;
};
std::vector<Extension> extensions_of(Database& database, const Assignment& assignment);
void set_extensions(Database& database, const std::string& actor, const Assignment& assignment,
                    const std::vector<Extension>& extensions);

// Staff's way. An empty team takes the user out of theirs.
void set_teams(Database& database, const std::string& actor, const Assignment& assignment,
               const std::vector<std::pair<User, std::string>>& places);

// A student's way: start a team, or join the one whose code a member has passed on. Only staff can undo it,
// since a member has seen the others' code.
void join_team(Database& database, const Assignment& assignment, const User& user, const std::string& code);
std::string team_code(Database& database, const Assignment& assignment, const std::string& team);

}  // namespace heapgrade
