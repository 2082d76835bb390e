// What the heap viewer draws is made on request, by a worker, since it means running the submission again.
#pragma once

#include "server/course/submissions/submissions.hpp"

namespace heapgrade::course {

// The view of one of the report's public or minimal traces; or nothing, after queueing it to be made. The
// submission's id is announced when it has been.
std::optional<std::string> request_heap_view(store::Database& database, const VisibleSubmission& visible,
                                             const User& viewer, const std::string& trace);

// Belongs in the transaction that finishes the job.
void record_heap_view(store::Connection& connection, const store::Job& job, const Receipt& receipt,
                      const std::string& view);

}  // namespace heapgrade::course
