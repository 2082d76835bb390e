#pragma once

// What staff and students say to each other about marks: comments on lines, and requests for a regrade.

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
// The oldest first.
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
// What a student disputes when it is not a mark.
constexpr std::string_view kAutomaticScore = "score";
// The oldest first. A user of 0 gives everyone's.
std::vector<Dispute> disputes_of(store::Database& database, const Assignment& assignment, int64_t user_id);
void open_dispute(Plan& plan, const Assignment& assignment, const User& user, const std::string& item,
                  const std::string& reason);
void answer_dispute(Plan& plan, const Assignment& assignment, const Dispute& dispute,
                    const std::string& answer);

}  // namespace heapgrade::course
