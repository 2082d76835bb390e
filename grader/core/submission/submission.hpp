#pragma once

#include <optional>
#include <string>
#include <vector>

#include "grader/base/files.hpp"
#include "grader/core/lab/lab.hpp"
#include "grader/core/report/report.hpp"
#include "grader/core/submission/file_kind.hpp"
#include "grader/core/submission/upload.hpp"

namespace heapgrade {

constexpr size_t kMaxSourceBytes = size_t{1} << 20;
constexpr size_t kMaxSourceFiles = 64;
constexpr size_t kMaxHelperFiles = 16;

struct Sources {
  FileSet files;                             // UTF-8, under names that are safe to create
  std::vector<std::string> units;            // those to compile
  std::vector<std::string> helpers;          // those to link only if they are needed
  std::vector<std::string> unlinked;         // those that would be helpers, in a lab that takes none
  std::map<std::string, std::string> paths;  // where each of `files` was in the upload
};

struct Submission {
  // Exactly one of these two is present.
  std::optional<std::string> plugin;
  std::optional<Sources> sources;
  FileSet answers;                       // to exercises, by the names that the lab gives them
  std::vector<std::string> other_paths;  // where the plugin and the answers were in the upload
  std::vector<PassedOver> passed_over;
};

// Everything here throws InputError, saying what to send instead.

// Finds what is to be graded among the files that were sent.
Submission open_submission(const SubmissionRules& rules, const FileSet& upload);
Sources select_sources(const SubmissionRules& rules, const FileSet& files);

// The sources and answers that would be graded, as text. None if the upload would be refused.
FileSet readable_files(const SubmissionRules& rules, const FileSet& upload);

// "Send mm.c, or a plugin (.so)."
std::string what_to_send(const SubmissionRules& rules);

}  // namespace heapgrade
