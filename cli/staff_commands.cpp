#include <array>

#include "cli/staff.hpp"

namespace heapgrade::cli {

std::span<const StaffGroup> staff_groups() {
  static constexpr std::array kGroups{
      StaffGroup{"course", "Show and change the course's settings"},
      StaffGroup{"user", "Manage users"},
      StaffGroup{"roster", "Import the class, and give it tokens"},
      StaffGroup{"token", "List and revoke tokens"},
      StaffGroup{"assignment", "Manage assignments"},
      StaffGroup{"extension", "Move deadlines for some students"},
      StaffGroup{"team", "Manage teams"},
      StaffGroup{"submission", "Look at submissions, or upload a class's"},
      StaffGroup{"regrade", "Grade an assignment again"},
      StaffGroup{"grades", "Show and export grades"},
  };
  return kGroups;
}

std::span<const StaffCommand> staff_commands() {
  static const std::vector<StaffCommand> commands{
      {"course show", "course.get", {}, "", "settings"},
      {"course set", "course.set", {}, "--time-zone America/New_York --grace-days 3", "settings"},
      {"user add", "users.add", {"name"}, "s1001 --role student", "token"},
      {"user set", "users.set", {"user"}, "s1001 --role ta"},
      {"user list", "users.list", {}, "", "items: name role full_name email student_id section active"},
      {"user token", "tokens.add", {"user"}, "s1001 --kind submit", "token"},
      {"roster import", "roster.import", {"file"}, "roster.csv", "message"},
      {"roster invite", "roster.invite", {}, "--kind link -o links.csv"},
      {"token list", "tokens.list", {"user"}, "s1001", "items: id kind created_at label"},
      {"token revoke", "tokens.revoke", {"user", "token"}, "s1001 all", "message"},
      {"assignment add", "assignments.add", {"name"}, "lab5 --lab malloc-32 --due 2027-03-05 --late-penalty 20 --late-days 2", "message"},
      {"assignment set", "assignments.set", {"assignment"}, "lab5 --due '2027-03-08 17:00'", "message"},
      {"assignment show", "assignments.get", {"assignment"}, "lab5", "name lab lab_version toolchain state accepted_until max_points url settings"},
      {"assignment list", "assignments.list", {}, "", "items: name lab state due max_points"},
      {"assignment starter", "assignments.starter", {"assignment"}, "lab5 -o lab5.zip"},
      {"extension set", "extensions.set", {"assignment", "user"}, "lab5 s1001 s1002 --days 2 --reason illness", "message"},
      {"extension list", "extensions.list", {"assignment"}, "lab5", "items: user due reason"},
      {"team set", "teams.set", {"assignment", "user"}, "lab5 s1001 s1002 --team red", "message"},
      {"team list", "teams.list", {"assignment"}, "lab5", "items: name members"},
      {"submission list", "submissions.list", {"assignment"}, "lab5 --user s1001", "items: id user received_at days_late status score flagged"},
      {"submission show", "submissions.get", {"id"}, "ID"},
      {"submission files", "submissions.files", {"id"}, "ID -o files.zip"},
      {"submission results", "submissions.results", {"id"}, "ID", "items: regrade graded_at stands report.status report.score report.lab_version"},
      {"submission upload", "batches.add", {"assignment", "file"}, "lab5 submissions.zip", "submissions: student user id"},
      {"mark", "marks.set", {"assignment", "user", "item", "points"}, "lab5 s1001 style 4 --comment 'Clear and tidy'", "message"},
      {"regrade start", "regrades.add", {"assignment"}, "lab5", "message"},
      {"regrade list", "regrades.list", {"assignment"}, "lab5", "items: id started_at done total failed"},
      {"regrade show", "regrades.get", {"assignment", "regrade"}, "lab5 1", "moved: user submission old_status old_score status score"},
      {"grades list", "grades.list", {"assignment"}, "lab5 --format csv", "items: user full_name total score days_late grace_used penalty submissions"},
      {"grades show", "grades.get", {"assignment", "user"}, "lab5 s1001"},
      {"grades summary", "grades.summary", {"assignment"}, "lab5", "text"},
      {"grades fill", "grades.gradebook", {"assignment", "file"}, "lab5 canvas.csv -o filled.csv", "csv"},
      {"grades export", "grades.export", {"assignment"}, "lab5 -o lab5.zip"},
      {"queue", "queue.get", {}, "", "lanes: assignment lane waiting running oldest_seconds"},
      {"audit", "audit.list", {}, "--assignment lab5", "items: at actor action assignment user detail"},
  };
  return commands;
}

}  // namespace heapgrade::cli
