// Grades all the hand-ins of a download in parallel, without a server.
#pragma once

#include "grader/grade.hpp"
#include "server/batch/download.hpp"

namespace heapgrade::batch {

// Grades each hand-in on one of the threads. If the grader itself fails, that hand-in gets the status
// internal_error and the others continue. Results are saved in `journal`, so a second call grades only what
// the first did not finish. `on_progress` is called with the number done, from one thread at a time.
std::vector<Report> grade_class(const Lab& lab, const std::vector<Trace>& traces,
                                const std::vector<HandIn>& hand_ins, const Resources& resources,
                                Cache& journal, const std::function<void(size_t done)>& on_progress);

}  // namespace heapgrade::batch
