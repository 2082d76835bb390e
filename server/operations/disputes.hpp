// Operations on disputes: students' requests for a regrade, and the answers that staff give.
#pragma once

#include "server/operations/call.hpp"

namespace heapgrade::operations {

struct DisputeView {
  std::string id;
  Name assignment;
  Name user;
  std::string item;
  std::optional<double> points;  // the item's current points; shown only to staff
  std::string comment;
  Moment asked_at;
  std::string reason;
  std::optional<Moment> answered_at;
  std::optional<std::string> answered_by;
  std::optional<std::string> answer;
};
HEAPGRADE_DESCRIBE_AS("Dispute", DisputeView, id, assignment, user, item, points, comment, asked_at, reason,
                      answered_at, answered_by, answer);

struct ListDisputes {
  std::string assignment;
  std::string user;
  bool open = false;
  Paging page;
  void declare(Form& form);
};

struct AskForRegrade {
  std::string assignment;
  std::string item;
  std::string reason;
  void declare(Form& form);
};

struct AnswerDispute {
  std::string assignment;
  std::string dispute;
  std::string answer;
  std::string points;
  void declare(Form& form);
};

Page<DisputeView> list_disputes(const Call& call, const ListDisputes& request);
Done ask_for_regrade(const Call& call, const AskForRegrade& request);
Done answer_one_dispute(const Call& call, const AnswerDispute& request);

}  // namespace heapgrade::operations
