// Operations on deadline extensions and teams.
#pragma once

#include "server/course/people/groups.hpp"
#include "server/operations/call.hpp"

namespace heapgrade::operations {

struct ExtensionView {
  std::string user;
  Moment due;
  std::string reason;
};
HEAPGRADE_DESCRIBE_AS("Extension", ExtensionView, user, due, reason);

struct TeamView {
  std::string name;
  std::optional<std::string> code;  // the code for joining the team; shown only to its members
  std::vector<std::string> members;
};
HEAPGRADE_DESCRIBE_AS("Team", TeamView, name, code, members);
TeamView own_team(course::Course& course, const course::Assignment& assignment, const course::Group& group);

// Returns the named users, and also the active students of `section` if a section is given.
std::vector<course::User> users_named(course::Course& course, const std::vector<std::string>& names,
                                      const std::string& section = {});

struct GrantExtensions {
  std::string assignment;
  std::vector<std::string> users;
  std::string section;
  std::string due;
  std::string days;
  std::string reason;
  std::optional<sheets::SheetFile> sheet;

  void declare(Form& form);
};

struct FormTeams {
  std::string assignment;
  std::string team;
  std::vector<std::string> users;
  bool separate_work = false;
  std::optional<sheets::SheetFile> sheet;

  void declare(Form& form);
};

struct JoinTeam {
  std::string assignment;
  std::string code;

  void declare(Form& form);
};

Page<ExtensionView> list_extensions(const Call& call, const AssignmentListing& request);
Done grant_extensions(const Call& call, const GrantExtensions& request);
Page<TeamView> list_teams(const Call& call, const AssignmentListing& request);
Done form_teams(const Call& call, const FormTeams& request);
TeamView join_own_team(const Call& call, const JoinTeam& request);

}  // namespace heapgrade::operations
