// Summarises a class's results: the distribution of scores and the most common mistakes.
#pragma once

#include "grader/core/report/report.hpp"

namespace heapgrade::batch {

// Lists each kind of mistake in a report once: a failed trace's diagnosis, or its verdict if it has no
// diagnosis. For a submission that was not graded, returns its status.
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
  std::array<size_t, 10> tenths{};  // students in each tenth of the range; the last has no upper limit
  std::vector<std::pair<std::string, size_t>> mistakes;  // each with its number of students, commonest first
};

ClassSummary summarise(std::vector<ClassSummary::Entry> entries, double max_score);
std::string to_text(const ClassSummary& summary);

}  // namespace heapgrade::batch
