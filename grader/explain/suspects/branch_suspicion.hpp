// Scores branches by how strongly they are associated with failure (spectrum-based fault localisation).
#pragma once

#include <map>

#include "grader/explain/access_log/access_log.hpp"

namespace heapgrade::explain {

// Counts how often each branch is taken in failing operations and traces, and how often in correct ones.
class BranchSuspicion {
 public:
  // Adds one log. The operations before `first_wrong` count as correct, and all do if it is empty.
  void add(const AccessLog& access_log, std::optional<size_t> first_wrong);

  using Branch = std::pair<uint32_t, uint32_t>;  // the source and target of a branch or call
  // Returns the branches taken in operation `op`, each with the event at which it was first taken.
  static std::map<Branch, const Event*> branches_in(const AccessLog& access_log, size_t op);

  // Both functions return the branch's Ochiai score, from 0 to 1, which is high if most failing runs and few
  // correct ones take it. A run is one operation or one whole trace; the latter finds a branch whose harm
  // shows only later.
  double by_operation(const Branch& branch) const { return operations_.suspicion_of(branch); }
  double by_trace(const Branch& branch) const { return traces_.suspicion_of(branch); }
  bool is_ever_sound(const Branch& branch) const { return operations_.sound.contains(branch); }
  // Returns how far to trust the scores, from 0 to 1. With few correct operations, every branch looks
  // suspicious.
  double confidence() const;

 private:
  struct Tally {
    std::map<Branch, double> wrong, sound;
    double wrong_runs = 0;
    double sound_runs = 0;

    void add(const std::map<Branch, const Event*>& branches, bool is_wrong);
    double suspicion_of(const Branch& branch) const;
  };
  Tally operations_;
  Tally traces_;
};

}  // namespace heapgrade::explain
