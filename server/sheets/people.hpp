// Telling that a line in one system and a file from another mean the same person.
#pragma once

#include <map>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "server/sheets/sheet.hpp"

namespace heapgrade::sheets {

// Whatever is known. Any of it may be empty.
struct Person {
  std::string full_name;
  std::string login;
  std::string email;
  std::string student_id;
  std::string lms_id;
  std::string participant_id;       // Moodle's, which is different in each assignment
  std::string alias;                // one of the above, but there is no telling which
  std::vector<std::string> groups;  // that they belong to
  bool may_be_group = false;        // a download puts a group's name where it would a student's
};

// The columns of a sheet that say who a row is about, under the headings that registrars and LMSs use.
class PersonColumns {
 public:
  explicit PersonColumns(const Sheet& sheet);

  bool any() const;
  Person read(size_t row) const;

 private:
  const Sheet& sheet_;
  std::optional<size_t> name_, first_name_, last_name_, login_, email_, student_id_, lms_id_, participant_id_;
  bool has_hash_marks_ = false;  // Brightspace writes # before each id
};

// In GitHub Classroom's roster, the column of whatever staff chose to list their students by.
std::optional<size_t> classroom_identifier(const Sheet& sheet);
// Whether this is the row in which Canvas gives each column's points.
bool is_points_row(const Sheet& sheet, size_t row);

class Directory {
 public:
  explicit Directory(std::vector<Person> people);

  // The position of the one person who matches. Ids go before names, and two people whose ids differ are
  // never the same. A number counts only if the names agree, or a second id does. With no match, or several,
  // it is nothing: a grade must not go to a namesake.
  std::optional<size_t> find(const Person& wanted) const;
  // The members of the group that `sender` names, or else the one person who matches, or nobody.
  std::vector<size_t> find_all(const Person& sender) const;
  // The one who has this person's number, whatever their name.
  std::optional<size_t> find_by_number(const Person& wanted) const;

 private:
  std::vector<size_t> members_of(const std::string& group, const Person& sender) const;
  std::set<size_t> candidates(const std::string& key, const Person& wanted) const;

  std::vector<Person> people_;
  std::multimap<std::string, size_t> by_key_;
};

}  // namespace heapgrade::sheets
