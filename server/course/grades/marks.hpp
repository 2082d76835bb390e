// Reads, checks and sets marks, which are the points that staff give by hand.
#pragma once

#include "server/course/edits/plan.hpp"

namespace heapgrade::course {

// The name of the adjustment: a mark that staff can give in any assignment, in addition to the rubric's
// items. Its points may be negative.
constexpr std::string_view kAdjustment = "adjustment";

struct ManualMark {
  std::string item;
  std::optional<Points> points;  // nullopt removes the mark
  std::string comment;
  bool keeps_comment = false;  // keep the stored comment instead of using `comment`
};

// Returns the names of the rubric's items, followed by kAdjustment.
std::vector<std::string> item_names(const Assignment& assignment);
// Returns a user's marks in the order of `item_names`, keyed by user id. A `user_id` of 0 returns everyone's.
// A mark for an item that was removed from the rubric stays stored, but is not returned and does not count.
std::map<int64_t, std::vector<ManualMark>> marks_by_user(store::Database& database,
                                                         const Assignment& assignment, int64_t user_id);
ManualMark mark_in(const std::string& item, const std::string& value);
// Parses the points of a mark or a criterion. Throws InputError if they are not a number in range.
Points read_points(const std::string& typed);
// Parses a mark as staff typed it. If `points` is "none", the result removes the mark.
ManualMark read_mark(const std::string& item, const std::string& points, const std::string& comment);
// Throws InputError unless `comment` is printable and short enough to show to a student.
void check_comment(const std::string& comment, const std::string& field = "comment");

// Returns the ids of everyone who gets a mark given to this user: the whole team, or only the user if the
// item is the adjustment.
std::vector<int64_t> sharers_of_mark(store::Database& database, const Assignment& assignment,
                                     const User& user, const std::string& item);

struct MarkEntry {
  User user;
  ManualMark mark;
  std::optional<int64_t> as_of;  // overrides the plan's `as_of` for this entry
};
// Gives each mark to everyone who shares it. Throws InputError if two entries give a shared mark different
// points. Returns the number of students' marks that changed.
size_t set_marks(Plan& plan, const Assignment& assignment, const std::vector<MarkEntry>& entries);

struct ExportedSums {
  std::optional<Points> score;  // the automatic score minus its late penalty
  std::optional<Points> total;
};
// Works out when a row of a grades sheet was exported. The row has no date, but its total is the score plus
// the marks of that time, which can be matched against the history of marks. `cells` are the marks now in the
// row. Returns the number of the last change before the export, or nullopt if no point in history matches.
std::optional<int64_t> exported_as_of(Course& course, const Assignment& assignment, const User& user,
                                      const ExportedSums& sums, const std::vector<ManualMark>& cells);

}  // namespace heapgrade::course
