#pragma once

#include "grader/core/report/report.hpp"

namespace heapgrade::batch {

// What went wrong in a submission, each kind once: a diagnosis where there is one, or a verdict or status.
std::vector<std::string> mistakes_of(const Report& report);
bool is_flagged(const Report& report);

struct ClassSummary {
  struct Entry {
    double score = 0;
    std::vector<std::string> mistakes;
  };

  size_t students = 0;
  double max_score = 0;
  double mean = 0;
  double median = 0;
  std::array<size_t, 10> tenths{};  // students in each tenth of the range; the last has no upper end
  std::vector<std::pair<std::string, size_t>> mistakes;  // with how many students made each, commonest first
};

ClassSummary summarise(std::vector<ClassSummary::Entry> entries, double max_score);
std::string to_text(const ClassSummary& summary);

}  // namespace heapgrade::batch
