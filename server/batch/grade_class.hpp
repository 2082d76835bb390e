#pragma once

#include "grader/grade.hpp"
#include "server/batch/download.hpp"

namespace heapgrade::batch {

// Grades every hand-in, one to a thread. A failure of ours gives that one the status internal_error, and
// stops nothing. Each result is kept in `journal`, so a second call does only what the first did not finish.
// `on_progress` is told how many are done, from one thread at a time.
std::vector<Report> grade_class(const Lab& lab, const std::vector<Trace>& traces,
                                const std::vector<HandIn>& hand_ins, const Resources& resources,
                                Cache& journal, const std::function<void(size_t done)>& on_progress);

}  // namespace heapgrade::batch
