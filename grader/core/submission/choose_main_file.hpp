#pragma once

#include <optional>
#include <string>
#include <vector>

#include "grader/base/files.hpp"
#include "grader/core/lab/lab.hpp"
#include "grader/core/report/report.hpp"

namespace heapgrade {

// Whether a file looks like code for this lab.
bool mentions_interface(const SubmissionRules& rules, const std::string& content);

struct Choice {
  std::vector<std::string> best;  // more than one: they differ, and nothing tells them apart
  std::vector<PassedOver> passed_over;
};

// Which of several files, any of which could be the lab's main file, is the submission. In order: one that
// holds code for this lab, one with the lab's other files beside it, one not named like a backup, the
// shallowest, and one not named like a handout.
Choice choose_main_file(const SubmissionRules& rules, const FileSet& files,
                        const std::vector<std::string>& paths);

// The same for an answer to an exercise.
Choice choose_answer(const FileSet& files, const std::vector<std::string>& paths);

// The path of a file, in any letter case, as it was on the machine where the code was written.
std::optional<std::string> find_file(const FileSet& files, const std::filesystem::path& path);

}  // namespace heapgrade
