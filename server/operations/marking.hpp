// Operations for marking a class by hand: criteria, comments on source lines, and who is marking whose work.
#pragma once

#include "server/operations/submissions.hpp"

namespace heapgrade::operations {

struct CriterionView {
  std::string id;
  std::string item;
  double points = 0;
  std::string text;
  int64_t students = 0;  // how many students have been given this criterion
};
HEAPGRADE_DESCRIBE_AS("Criterion", CriterionView, id, item, points, text, students);

struct CommentView {
  std::string id;
  std::string file;
  int64_t line = 0;
  std::string author;
  std::string text;
};
HEAPGRADE_DESCRIBE_AS("Comment", CommentView, id, file, line, author, text);

struct MarkerView {
  std::string name;
  bool is_here = false;  // whether this marker has the same work open as the caller
};
HEAPGRADE_DESCRIBE_AS("Marker", MarkerView, name, is_here);

// A marker's position in the class. Students are identified by number, so that a URL need not reveal a name.
// A team's work is marked once.
struct MarkingView {
  std::optional<int64_t> number;  // the student's number; absent if there is nothing to mark
  std::string user;
  std::vector<std::string> criteria;  // the ids of the criteria that this student has been given
  int64_t marked = 0;
  int64_t to_mark = 0;  // the total, including work that is already marked
  std::optional<int64_t> previous;
  std::optional<int64_t> next;
  std::optional<int64_t> next_unmarked;  // the next unmarked work that no other marker has open
  std::vector<MarkerView> others;
};
HEAPGRADE_DESCRIBE_AS("Marking", MarkingView, number, user, criteria, marked, to_mark, previous, next,
                      next_unmarked, others);

struct OpenMarking {
  std::string assignment;
  std::optional<int64_t> number;
  std::string user;
  void declare(Form& form);
};

struct SaveCriterion {
  std::string assignment;
  std::string criterion;
  std::string item;
  std::string points;
  std::string text;
  bool remove = false;
  void declare(Form& form);
};

struct GiveCriterion {
  std::string assignment;
  std::string user;
  std::string criterion;
  bool remove = false;
  void declare(Form& form);
};

struct AddComment {
  std::string id;
  std::string file;
  std::optional<int64_t> line;
  std::string text;
  void declare(Form& form);
};

struct RemoveComment {
  std::string id;
  std::string comment;
  void declare(Form& form);
};

MarkingView open_marking(const Call& call, const OpenMarking& request);
Page<CriterionView> list_criteria(const Call& call, const AssignmentListing& request);
Done set_criterion(const Call& call, const SaveCriterion& request);
Done apply_criterion(const Call& call, const GiveCriterion& request);
Page<CommentView> list_comments(const Call& call, const ListResults& request);
Done comment_on_line(const Call& call, const AddComment& request);
Done remove_line_comment(const Call& call, const RemoveComment& request);

}  // namespace heapgrade::operations
