// Provides the data that the heap viewer draws. A worker makes each view on request, because that means
// running the submission again.
#pragma once

#include "server/course/submissions/submissions.hpp"

namespace heapgrade::course {

// Returns the view of one of the report's public or minimal traces. If the view does not exist yet, queues a
// job to make it and returns nullopt. The submission's public id is announced when the view is ready.
std::optional<std::string> request_heap_view(store::Database& database, const VisibleSubmission& visible,
                                             const User& viewer, const std::string& trace);

// Stores a finished view. Call this in the transaction that finishes the job.
void record_heap_view(store::Connection& connection, const store::Job& job, const Receipt& receipt,
                      const std::string& view);

}  // namespace heapgrade::course
