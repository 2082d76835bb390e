#pragma once

#include <map>

#include "grader/explain/access_log/access_log.hpp"

namespace heapgrade::explain {

// Which ways through the code are taken where things go wrong, and which where they are sound.
class BranchSuspicion {
 public:
  // The operations before `first_wrong` are sound. If there is none, all are.
  void add(const AccessLog& access_log, std::optional<size_t> first_wrong);

  using Branch = std::pair<uint32_t, uint32_t>;  // a branch or a call, from and to
  // Each with the event at which it is first taken.
  static std::map<Branch, const Event*> branches_in(const AccessLog& access_log, size_t op);

  // From 0 to 1, by Ochiai's measure. Counting whole traces finds a step whose harm shows only later.
  double by_operation(const Branch& branch) const { return operations_.suspicion_of(branch); }
  double by_trace(const Branch& branch) const { return traces_.suspicion_of(branch); }
  bool is_ever_sound(const Branch& branch) const { return operations_.sound.contains(branch); }
  // From 0 to 1. With few sound operations, every way looks suspicious.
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
