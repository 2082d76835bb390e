// Staff's comments on lines of a submission, and disputes, which are students' requests for a regrade.
#pragma once

#include "server/course/submissions/submissions.hpp"

namespace heapgrade::course {

constexpr size_t kMaxDisputes = 10;  // for one student in one assignment

struct LineComment {
  std::string id;
  std::string file;
  int64_t line = 0;
  std::string author;
  std::string text;
};
// Returns the submission's comments, oldest first.
std::vector<LineComment> comments_on(store::Database& database, const Receipt& receipt);
void add_comment(Plan& plan, const Receipt& receipt, const LineComment& comment);
void remove_comment(Plan& plan, const Receipt& receipt, const std::string& id);

struct Dispute {
  std::string id;
  int64_t user_id = 0;
  store::Time asked_at;
  std::string item;
  std::string reason;
  std::optional<store::Time> answered_at;
  std::string answered_by;
  std::string answer;
};
// The `Dispute::item` of a dispute about the automatic score rather than a mark.
constexpr std::string_view kAutomaticScore = "score";
// Returns a user's disputes, oldest first. A `user_id` of 0 returns everyone's.
std::vector<Dispute> disputes_of(store::Database& database, const Assignment& assignment, int64_t user_id);
void open_dispute(Plan& plan, const Assignment& assignment, const User& user, const std::string& item,
                  const std::string& reason);
void answer_dispute(Plan& plan, const Assignment& assignment, const Dispute& dispute,
                    const std::string& answer);

}  // namespace heapgrade::course
