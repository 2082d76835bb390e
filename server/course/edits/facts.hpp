#pragma once

// Everything that a plan can change is a fact: one value, as text, which is empty for none. That is what lets
// one mechanism show, check, store and undo every kind of change.

#include "server/course/model/course.hpp"

namespace heapgrade::course {

// Their names are stored.
enum class FactKind : uint8_t {
  setting,  // item: its name. The course's own have assignment 0
  lab,
  assignment,  // item: kName or kAbsent
  user,        // item: a field of User
  mark,        // item: the rubric's
  extension,
  team,
  excused,    // why
  chosen,     // the id of the submission that counts
  kept,       // the numbers of the submissions that a student has from a former team
  exclusion,  // item: a submission's id; why it does not count
  sender,     // item: a submission's id; the number of its user
  regrade,    // item: its id; whether its results stand
  criterion,  // item: its id; a rubric item, points and a description
  applied,    // item: the id of a criterion that the user has
  comment,    // item: its id; a submission, file, line, author and text
  dispute,    // item: its id; a time, rubric item and reason
  answer,     // item: the id of a dispute; a time, author and text
};
std::string_view name_of(FactKind kind);
FactKind parse_fact_kind(std::string_view name);

struct Fact {
  FactKind kind = FactKind::setting;
  int64_t assignment = 0;
  int64_t user = 0;
  std::string item;

  auto operator<=>(const Fact&) const = default;
};

constexpr const char* kName = "name";
constexpr const char* kAbsent = "absent";
// For a row that holds no name just now.
std::string dormant_key();

inline Fact setting_fact(int64_t assignment, const std::string& name) {
  return {FactKind::setting, assignment, 0, name};
}
inline Fact extension_fact(const Assignment& assignment, int64_t user) {
  return {FactKind::extension, assignment.id, user};
}

// A value of several parts has one on each line, and only its last may have line breaks of its own.
std::vector<std::string> parts_of(std::string_view value, size_t count);
std::vector<std::string> lines_of(std::string_view text);
std::string mark_value(Points points, const std::string& comment);
std::string extension_value(store::Time due, const std::string& reason);
std::string lab_value(const Assignment& assignment);

std::string read_fact(Course& course, const Fact& fact);
// Only within a transaction. Throws a Refusal if a name is taken.
void write_fact(Course& course, const Fact& fact, const std::string& value);

}  // namespace heapgrade::course
