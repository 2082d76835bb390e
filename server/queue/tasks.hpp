#pragma once

#include <functional>

#include "grader/grade.hpp"
#include "server/course/model/installation.hpp"
#include "server/store/jobs.hpp"

namespace heapgrade::queue {

// Attempts that failed for our own reasons, or whose worker died. After these a submission is set aside.
constexpr int64_t kMaxAttempts = 5;

// A job should go back in the queue for a moment, since another is about to do its work.
struct NotYet : std::exception {};

// Does what a job asks, and stores what came of it if the lease still holds. `on_explaining` is called once
// only the explanation is left to find, which may give way to another job.
void do_job(course::Installation& installation, const store::Job& job, const Resources& resources,
            const std::function<void()>& on_explaining);

}  // namespace heapgrade::queue
