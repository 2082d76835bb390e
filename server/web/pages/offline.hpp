// Writes a report and its heap viewer as one HTML file that needs no server.
#pragma once

#include "grader/base/files.hpp"
#include "grader/core/report/report.hpp"

namespace heapgrade::web {

// Returns a page that loads nothing else. `views` has one entry for each trace in viewable_traces(report).
std::string offline_page(const Report& report, const FileSet& sources, const std::vector<std::string>& views);

}  // namespace heapgrade::web
