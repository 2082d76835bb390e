#pragma once

#include <map>

#include "grader/explain/access_log/access_log.hpp"

namespace heapgrade {

// Which ways through the code are taken where things go wrong, and which where they are sound.
class Spectrum {
 public:
  // The operations before `first_wrong` are sound. If there is none, all are.
  void add(const Playback& playback, std::optional<size_t> first_wrong);

  using Way = std::pair<uint32_t, uint32_t>;  // a branch or a call, from and to
  // Each with the event at which it is first taken.
  static std::map<Way, const Event*> ways_in(const Playback& playback, size_t op);

  // From 0 to 1, by Ochiai's measure. Counting whole traces finds a step whose harm shows only later.
  double by_operation(const Way& way) const { return operations_.suspicion_of(way); }
  double by_trace(const Way& way) const { return traces_.suspicion_of(way); }
  bool is_ever_sound(const Way& way) const { return operations_.sound.contains(way); }
  // From 0 to 1. With few sound operations, every way looks suspicious.
  double confidence() const;

 private:
  struct Tally {
    std::map<Way, double> wrong, sound;
    double wrong_runs = 0;
    double sound_runs = 0;

    void add(const std::map<Way, const Event*>& ways, bool is_wrong);
    double suspicion_of(const Way& way) const;
  };
  Tally operations_;
  Tally traces_;
};

}  // namespace heapgrade
