// Carries out one job from the queue: grading a submission, explaining its failures, or drawing its heap.
#pragma once

#include <functional>

#include "grader/grade.hpp"
#include "server/course/model/installation.hpp"
#include "server/store/jobs.hpp"

namespace heapgrade::queue {

// A submission is set aside, unscored, after this many attempts on which the grader failed or a worker died.
constexpr int64_t kMaxAttempts = 5;

// Thrown to put a job back in the queue for a moment, because another job is about to do the same work.
struct NotYet : std::exception {};

// Does the job, and stores its result if this worker still holds the job's lease. Calls `on_explaining` once
// the score is stored and only the failures remain to be explained. From then on, the job may be cancelled to
// make room for another.
void do_job(course::Installation& installation, const store::Job& job, const Resources& resources,
            const std::function<void()>& on_explaining);

}  // namespace heapgrade::queue
