// Decides which file to grade when an upload holds several candidates.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "grader/base/files.hpp"
#include "grader/core/lab/lab.hpp"
#include "grader/core/report/report.hpp"

namespace heapgrade {

// Returns whether a file looks like code for this lab.
bool mentions_interface(const SubmissionRules& rules, const std::string& content);

struct Choice {
  std::vector<std::string> best;  // has several paths if the files differ and no test prefers one
  std::vector<PassedOver> passed_over;
};

// Chooses the lab's main file among `paths`. In order, it prefers a file that holds code for this lab, has
// the lab's other files beside it, is not named like a backup, is in the shallowest folder, and is not named
// like a handout.
Choice choose_main_file(const SubmissionRules& rules, const FileSet& files,
                        const std::vector<std::string>& paths);

// Chooses the answer to an exercise among `paths`, by the same tests of name and depth.
Choice choose_answer(const FileSet& files, const std::vector<std::string>& paths);

// Returns the stored path that matches `path`, ignoring letter case as the student's machine may have done.
std::optional<std::string> find_file(const FileSet& files, const std::filesystem::path& path);

}  // namespace heapgrade
