// Reads and writes facts. A fact is anything that a plan can change, such as one setting or one mark. Its
// value is always text, and is empty if unset, so one mechanism can show, check, store and undo every kind of
// change.
#pragma once

#include "server/course/model/course.hpp"

namespace heapgrade::course {

// The kinds of fact. Their names are stored in the database. The comments say what `Fact::item` and the
// fact's value hold.
enum class FactKind : uint8_t {
  setting,  // item: the setting's name. A course's own settings have assignment 0
  lab,
  assignment,  // item: kName or kAbsent
  user,        // item: a field of User
  mark,        // item: the name of a rubric item
  extension,
  team,
  excused,    // value: why the student is excused
  chosen,     // value: the public id of the submission that counts
  kept,       // value: the ids of the submissions that a student keeps from a former team
  exclusion,  // item: a submission's public id; value: why it does not count
  sender,     // item: a submission's public id; value: the id of its user
  regrade,    // item: the regrade's id; value: "stands", unless it was withdrawn
  criterion,  // item: the criterion's id; value: a rubric item, points and a description
  applied,    // item: the id of a criterion that the user has been given
  comment,    // item: the comment's id; value: a submission, file, line, author and text
  dispute,    // item: the dispute's id; value: a time, rubric item and reason
  answer,     // item: the id of a dispute; value: a time, author and text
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
// Returns a random unique key for the row of a removed or not yet created user or assignment. The row holds
// this key instead of its name, which leaves the name free for reuse.
std::string dormant_key();

inline Fact setting_fact(int64_t assignment, const std::string& name) {
  return {FactKind::setting, assignment, 0, name};
}
inline Fact extension_fact(const Assignment& assignment, int64_t user) {
  return {FactKind::extension, assignment.id, user};
}

// Splits a value into `count` parts, one on each line. Only the last part may contain line breaks.
std::vector<std::string> parts_of(std::string_view value, size_t count);
std::vector<std::string> lines_of(std::string_view text);
std::string mark_value(Points points, const std::string& comment);
std::string extension_value(store::Time due, const std::string& reason);
std::string lab_value(const Assignment& assignment);

std::string read_fact(Course& course, const Fact& fact);
// Stores `value` as the fact's value. Must be called inside a transaction. Throws a Refusal if the value is a
// name that is already taken.
void write_fact(Course& course, const Fact& fact, const std::string& value);

}  // namespace heapgrade::course
