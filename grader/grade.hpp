#pragma once

#include <vector>

#include <functional>
#include "grader/base/resources.hpp"
#include "grader/core/lab/lab.hpp"
#include "grader/core/report/report.hpp"

namespace heapgrade {

// Files in, report out: the one path that every submission takes. The report is not redacted.
//
// Whatever is wrong with the submission is in the report. An exception means that the fault lies elsewhere:
// InputError for a trace that cannot be played, Cancelled, or anything else for our own failure.
//
// If a failure is to be explained, `on_scored` is first given the report without its minimal traces and
// suspects.
using ScoreListener = std::function<void(const Report&)>;
Report grade(const Lab& lab, const std::vector<Trace>& traces, const FileSet& upload,
             const Resources& resources, const ScoreListener& on_scored = {});

// The same, where the traces are yet to be read. That is done, into `traces`, while the submission compiles.
Report grade_while_reading(const Lab& lab, const std::function<std::vector<Trace>()>& read_traces,
                           std::vector<Trace>& traces, const FileSet& upload, const Resources& resources);

// The lab's reference, graded as a submission would be.
Report grade_reference(const Lab& lab, const std::vector<Trace>& traces, const Resources& resources);

}  // namespace heapgrade
