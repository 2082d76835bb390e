#pragma once

// Points given by hand.

#include "server/course/edits/plan.hpp"

namespace heapgrade::course {

// This item is always there, and may be negative.
constexpr std::string_view kAdjustment = "adjustment";

struct ManualMark {
  std::string item;
  std::optional<Points> points;  // none takes the mark away
  std::string comment;
  bool keeps_comment = false;  // the one that is there
};

// The rubric's, and then the adjustment.
std::vector<std::string> item_names(const Assignment& assignment);
// In that order. A mark for an item that has left the rubric is kept, but does not count. A user of 0 gives
// everyone's.
std::map<int64_t, std::vector<ManualMark>> marks_by_user(store::Database& database,
                                                         const Assignment& assignment, int64_t user_id);
ManualMark mark_in(const std::string& item, const std::string& value);
// For a mark or a criterion. Throws InputError.
Points read_points(const std::string& typed);
// As it was typed. Points of `none` take the mark away.
ManualMark read_mark(const std::string& item, const std::string& points, const std::string& comment);
// Throws InputError unless it is fit to show to a student.
void check_comment(const std::string& comment, const std::string& field = "comment");

// The ids of those who get a mark that is given to this user: their whole team, unless it is an adjustment.
std::vector<int64_t> sharers_of_mark(store::Database& database, const Assignment& assignment,
                                     const User& user, const std::string& item);

struct MarkEntry {
  User user;
  ManualMark mark;
  std::optional<int64_t> as_of;  // if it is not the plan's
};
// A mark goes to all who share it. Two that would change one mark in different ways are refused. Returns how
// many students' marks changed.
size_t set_marks(Plan& plan, const Assignment& assignment, const std::vector<MarkEntry>& entries);

struct ExportedSums {
  std::optional<Points> score;  // less its penalty
  std::optional<Points> total;
};
// An exported row does not say when it was made, but its total does: that is the score and the marks of the
// time. Returns the last change before the export, or nothing if there is no telling. `cells` are the marks
// now in the row.
std::optional<int64_t> exported_as_of(Course& course, const Assignment& assignment, const User& user,
                                      const ExportedSums& sums, const std::vector<ManualMark>& cells);

}  // namespace heapgrade::course
