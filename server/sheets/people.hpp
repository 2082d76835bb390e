// Matches people across systems, such as the sender of a file in an LMS download to a row of a roster.
#pragma once

#include <map>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "server/sheets/sheet.hpp"

namespace heapgrade::sheets {

// What one source knows about a person. Any field may be empty.
struct Person {
  std::string full_name;
  std::string login;
  std::string email;
  std::string student_id;
  std::string lms_id;
  std::string participant_id;       // Moodle's id, which is different in each assignment
  std::string alias;                // a name or id of unknown kind; it may be any of the above
  std::vector<std::string> groups;  // the groups that the person belongs to
  bool may_be_group = false;        // the download may have a group's name in place of a student's
};

// Finds the columns that identify each row's person, by the headings that registrars and LMSs use.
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

// Returns the column by which staff chose to identify students in a GitHub Classroom roster, or nullopt if
// the sheet is not such a roster.
std::optional<size_t> classroom_identifier(const Sheet& sheet);
// Returns whether `row` is Canvas's "Points Possible" row, which gives each column's maximum.
bool is_points_row(const Sheet& sheet, size_t row);

class Directory {
 public:
  explicit Directory(std::vector<Person> people);

  // Returns the index of the one person who matches. Ids take priority over names, and two people whose ids
  // differ never match. A numeric id is enough only if the names agree or a second id does. Returns nullopt
  // if nobody or several people match, because a grade must not go to someone who only shares a name.
  std::optional<size_t> find(const Person& wanted) const;
  // Returns the members of the group that `sender` names, or else the one person who matches, or else nobody.
  std::vector<size_t> find_all(const Person& sender) const;
  // Returns the person who has the student id, LMS id or participant id of `wanted`, ignoring names.
  std::optional<size_t> find_by_number(const Person& wanted) const;

 private:
  std::vector<size_t> members_of(const std::string& group, const Person& sender) const;
  std::set<size_t> candidates(const std::string& key, const Person& wanted) const;

  std::vector<Person> people_;
  std::multimap<std::string, size_t> by_key_;
};

}  // namespace heapgrade::sheets
