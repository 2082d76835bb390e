// What the heap viewer draws: a submission and the reference, step by step. docs/staff/web.md has the JSON.
#pragma once

#include "grader/base/resources.hpp"
#include "grader/core/lab/lab.hpp"
#include "grader/core/report/report.hpp"

namespace heapgrade::explain {

constexpr size_t kMaxViewedOps = 200'000;

// The report's minimal traces, then its public ones. Never a hidden one, and none if feedback is limited.
std::vector<std::string> viewable_traces(const Report& report);

// Runs the submission again, and gives a view for each of `names`, which are among the viewable traces.
std::vector<std::string> view_heaps(const Lab& lab, const std::vector<Trace>& traces, const FileSet& upload,
                                    const Report& report, const std::vector<std::string>& names,
                                    const Resources& resources);

// A view that only says why there is none.
std::string no_heap_view(const std::string& why);

}  // namespace heapgrade::explain
