// Teams and extensions: who works together on an assignment, and until when.
#pragma once

#include "server/course/edits/plan.hpp"

namespace heapgrade::course {

// A team, or a student alone. Its members share their submissions, their quota and their latest extension.
struct Group {
  std::string team;
  std::map<int64_t, std::string> members;  // names by id
  Deadline deadline;
};

Group group_of(store::Database& database, const Assignment& assignment, int64_t user_id);
// For each of `users`, in their order.
std::vector<Group> groups_of(store::Database& database, const Assignment& assignment,
                             const std::vector<User>& users);

struct Extension {
  User user;
  std::optional<store::Time> due;  // none takes it away
  std::string reason;
};
std::vector<Extension> extensions_of(Course& course, const Assignment& assignment);
void set_extensions(Plan& plan, const Assignment& assignment, const std::vector<Extension>& extensions);

// What team-mates who are parted keep of each other's submissions and extensions so far.
enum class Parting : uint8_t { keep_shared_work, keep_own_work };
// Staff's way. An empty team takes the user out of theirs. An inactive member holds no seat.
void set_teams(Plan& plan, const Assignment& assignment,
               const std::vector<std::pair<User, std::string>>& wanted,
               Parting parting = Parting::keep_shared_work);
// A student's way: start a team, or join the one whose code a member has passed on. Only staff can undo it,
// since a member has seen the others' code.
void join_team(Plan& plan, const Assignment& assignment, const User& user, const std::string& code);
std::string team_code(Course& course, const Assignment& assignment, const std::string& team);

}  // namespace heapgrade::course
