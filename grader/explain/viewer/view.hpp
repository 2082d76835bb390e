// Produces the JSON from which the heap viewer draws a submission and the reference, step by step.
//
// `viewable_traces` lists the traces that may be shown, which never include a hidden one. `view_heaps` builds
// the submission again and plays each requested trace. A dump lab's short trace gets both allocators' dumps
// (`dump_view`), and any other trace gets a map of block placements (`map_view`). In a malloc lab,
// `heap_detail` adds each store and the learnt layout. docs/staff/web.md describes the JSON.
#pragma once

#include "grader/base/resources.hpp"
#include "grader/core/lab/lab.hpp"
#include "grader/core/report/report.hpp"

namespace heapgrade::explain {

constexpr size_t kMaxViewedOps = 200'000;

// Returns the names of the report's minimal traces, then its public traces. Returns none if the course limits
// how much feedback students see.
std::vector<std::string> viewable_traces(const Report& report);

// Runs the submission again, and returns a view for each of `names`, which must come from `viewable_traces`.
std::vector<std::string> view_heaps(const Lab& lab, const std::vector<Trace>& traces, const FileSet& upload,
                                    const Report& report, const std::vector<std::string>& names,
                                    const Resources& resources);

// Returns a view that holds only a message saying why there is no heap to draw.
std::string no_heap_view(const std::string& why);

}  // namespace heapgrade::explain
