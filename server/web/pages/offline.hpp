#pragma once

#include "grader/base/files.hpp"
#include "grader/core/report/report.hpp"

namespace heapgrade::web {

// A report with its viewer, as one file that loads nothing. `views` parallels viewable_traces(report).
std::string offline_page(const Report& report, const FileSet& sources, const std::vector<std::string>& views);

}  // namespace heapgrade::web
