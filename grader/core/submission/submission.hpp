// Finds what is to be graded among the files that a student sent.
//
// read_upload or add_to_upload collects the files. open_submission then unpacks archives (unpack_archives),
// picks the main file (choose_main_file), and gathers the headers that it includes, any helper files that it
// needs, and answers to exercises. If there is no source, it looks for a prebuilt plugin. Nothing is unpacked
// to disk, archives are parsed only in the sandbox, and a tie between candidates is refused.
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
  std::vector<std::string> units;            // the files to compile
  std::vector<std::string> helpers;          // the files to link only if they are needed
  std::vector<std::string> unlinked;         // files that would be helpers, if the lab allowed any
  std::map<std::string, std::string> paths;  // where each of `files` was in the upload
};

struct Submission {
  // Exactly one of `plugin` and `sources` is present.
  std::optional<std::string> plugin;
  std::optional<Sources> sources;
  FileSet answers;                       // answers to exercises, by the names that the lab gives them
  std::vector<std::string> other_paths;  // where the plugin and the answers were in the upload
  std::vector<PassedOver> passed_over;
};

// open_submission and select_sources throw an InputError that says what to send instead.

// Finds what is to be graded among the files that were sent.
Submission open_submission(const SubmissionRules& rules, const FileSet& upload);
Sources select_sources(const SubmissionRules& rules, const FileSet& files);

// Returns the sources and answers that would be graded, as text, or no files if the upload would be refused.
FileSet readable_files(const SubmissionRules& rules, const FileSet& upload);

// Returns a sentence that tells a student which files to send, and in what form.
std::string what_to_send(const SubmissionRules& rules);

}  // namespace heapgrade
