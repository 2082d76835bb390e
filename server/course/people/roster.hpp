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

// Adds or updates a user for each row, all or none. With `drop_missing`, students who are not in it become
// inactive: they keep their work, but cannot sign in and get no grade.
RosterChanges import_roster(Plan& plan, const sheets::SheetFile& file, bool drop_missing);

// A sheet with a row for each of some users, such as one of extensions or marks.
struct UserSheet {
  sheets::Sheet sheet;
  std::vector<std::pair<size_t, User>> rows;
};
// Throws InputError if a row names nobody in the course.
UserSheet read_user_sheet(Course& course, const sheets::SheetFile& file);

// Whether their full names are one, however each is written.
bool has_name_of(const User& known, const sheets::Person& person);
// A login, an address or a number can each pass to another person, so what else is known must not disagree.
bool is_someone_else(const User& known, const sheets::Person& person);
sheets::Directory directory_of(const std::vector<User>& users);

}  // namespace heapgrade::course
