// Operations for what staff enter by hand: marks, excusals, and rulings on which submission counts.
#pragma once

#include "server/course/grades/marks.hpp"
#include "server/operations/call.hpp"

namespace heapgrade::operations {

// One rubric item, as a marker typed it into the form.
struct TypedMark {
  std::string item;
  std::string points;  // empty for no mark
  std::string comment;
};

struct EnterMarks {
  std::string assignment;
  std::string user;
  std::string item;
  std::string points;
  std::optional<std::string> comment;  // if absent, the existing comment is kept
  std::optional<sheets::SheetFile> sheet;
  std::vector<TypedMark> typed;  // sent only by a web page

  void declare(Form& form);
};

struct ExcuseStudents {
  std::string assignment;
  std::vector<std::string> users;
  std::string reason;
  bool remove = false;
  void declare(Form& form);
};

struct ChooseSubmission {
  std::string assignment;
  std::string user;
  std::string submission;
  void declare(Form& form);
};

struct ExcludeSubmission {
  std::string id;
  std::string reason;
  bool remove = false;
  void declare(Form& form);
};

Done enter_marks(const Call& call, const EnterMarks& request);
Done excuse_students(const Call& call, const ExcuseStudents& request);
Done choose_counted(const Call& call, const ChooseSubmission& request);
Done exclude_submission(const Call& call, const ExcludeSubmission& request);

}  // namespace heapgrade::operations
