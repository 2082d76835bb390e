// Finds which students' grades a list of edits changes.
#pragma once

#include <set>

#include "server/course/edits/plan.hpp"

namespace heapgrade::course {

struct Move {
  int64_t assignment = 0;
  int64_t user = 0;
  std::optional<Points> before;
  std::optional<Points> after;
};

// Compares grades before and after some edits. Construct it before writing the edits, and call `moves` after.
class GradeWatch {
 public:
  GradeWatch(Course& course, const std::vector<Edit>& edits);
  std::vector<Move> moves() const;

 private:
  using Totals = std::map<std::pair<int64_t, int64_t>, Points>;  // by assignment and user

  void widen_for(const Edit& edit);
  void add_team_mates(const std::vector<Edit>& edits);
  Totals totals() const;

  Course& course_;
  // The edits can affect only the grades of these assignments and users. nullopt means all of them.
  std::optional<std::set<int64_t>> assignments_ = std::set<int64_t>();
  std::optional<std::set<int64_t>> users_ = std::set<int64_t>();
  bool may_spend_grace_ = false;
  Totals before_;
};

}  // namespace heapgrade::course
