#pragma once

#include "grader/explain/detectors/wrong_step.hpp"
#include "grader/explain/layout/invariants.hpp"

namespace heapgrade {

// A trace to play, and how the judge found it to fail, if it did.
struct Exhibit {
  const Trace* trace = nullptr;
  size_t last_op = 0;
  const Finding* finding = nullptr;
};

// A lab with dumps knows its layout.
bool learns_layout(const Lab& lab);

// The starts of a few public traces: some that the report says fail early, and some that do not.
std::vector<Exhibit> comparisons(const Lab& lab, std::span<const Trace> traces, const Report& report);

// A playback for each exhibit. In a malloc lab there is one more, of a probe for the layout.
std::vector<Playback> play_exhibits(const Subject& watched, std::span<const Exhibit> exhibits, CodeMap& code,
                                    unsigned threads);

// A few traces played on a watched build, with all that can be learnt from them together. The first exhibit
// is the one to explain, and the rest are for comparison. None may be a hidden trace.
class Inquiry {
 public:
  Inquiry(const Lab& lab, std::span<const Exhibit> exhibits, std::vector<Playback> playbacks,
          const CodeMap& code);
  Inquiry(const Inquiry&) = delete;

  // These parallel each other.
  const std::vector<Playback>& playbacks() const { return playbacks_; }
  const std::vector<History>& histories() const { return histories_; }
  const std::vector<std::optional<Breach>>& breaches() const { return breaches_; }

  const std::optional<Layout>& layout() const { return layout_; }
  std::vector<Flaw> flaws(size_t playback, size_t op) const;
  // Whether the first exhibit fails in the watched build too.
  bool recurs() const;

 private:
  std::optional<Breach> first_seen_breach(size_t index) const;
  std::optional<Breach> breach_of_failure(size_t index, const std::set<uint32_t>& innocent) const;
  void look_behind(size_t index, const std::set<uint32_t>& innocent, Breach& breach) const;

  const Lab& lab_;
  const CodeMap& code_;
  std::span<const Exhibit> exhibits_;
  std::vector<Playback> playbacks_;
  std::vector<History> histories_;
  std::optional<Layout> layout_;
  std::optional<HeapChecker> checker_;
  std::vector<std::optional<Breach>> breaches_;
};

}  // namespace heapgrade
