// What staff enter by hand: marks, and rulings on which work counts.
#pragma once

#include "server/course/grades/marks.hpp"
#include "server/operations/call.hpp"

namespace heapgrade::operations {

// An item as a marker's form has it.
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
  std::optional<std::string> comment;  // none keeps the one that is there
  std::optional<sheets::SheetFile> sheet;
  std::vector<TypedMark> typed;  // only a page sends these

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
