// Imports a course's roster, and matches the rows of other sheets to the course's users.
//
// `import_roster` reads each row as a person, looks for an existing user with the same login, email or id,
// and checks with `is_someone_else` that the other details agree. It then plans `add_user` or `update_user`
// (user_edits.hpp). Elsewhere in this folder, groups.hpp gives users teams and extensions, and tokens.hpp and
// passwords.hpp sign them in.
//
// An import applies every row or none. It never matches users by full name alone, never lowers a role and
// never deletes a user.
#pragma once

#include "server/course/edits/plan.hpp"

namespace heapgrade::course {

struct RosterChanges {
  size_t added = 0;
  size_t updated = 0;
  size_t unchanged = 0;
  size_t dropped = 0;

  std::string in_words() const;
};

// Adds or updates a user for each row. With `drop_missing`, students who are not in the file become inactive:
// they keep their work, but cannot sign in and get no grade.
RosterChanges import_roster(Plan& plan, const sheets::SheetFile& file, bool drop_missing);

// A sheet whose rows have been matched to users, such as a sheet of extensions or marks.
struct UserSheet {
  sheets::Sheet sheet;
  std::vector<std::pair<size_t, User>> rows;
};
// Throws InputError if a row does not match exactly one user in the course.
UserSheet read_user_sheet(Course& course, const sheets::SheetFile& file);

// Returns whether the two have the same full name, allowing for different ways of writing it.
bool has_name_of(const User& known, const sheets::Person& person);
// Returns whether the details of `person` contradict those of `known`. One matching login, email address or
// id is not proof, because each can be reassigned to another person.
bool is_someone_else(const User& known, const sheets::Person& person);
sheets::Directory directory_of(const std::vector<User>& users);

}  // namespace heapgrade::course
