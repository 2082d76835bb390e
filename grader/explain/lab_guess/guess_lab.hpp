// Guesses which lab a set of source files was written for.
//
// `find_fit` first calls `survey_sources` to list what the files define, call and include. It then scores
// each built-in lab against that survey with `closeness`. If no lab matches, `guess_calls` picks the
// functions that look like malloc and free, and describes how to adapt a general lab to them. The guess comes
// from the text alone: nothing is compiled or run.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "grader/base/files.hpp"
#include "grader/core/lab/lab.hpp"

namespace heapgrade::explain {

struct Fit {
  std::vector<std::string> labs;  // the built-in labs that fit equally well
  // If no lab fits unchanged, these lab.toml keys and TOML values make the lab in `labs` fit.
  std::vector<std::pair<std::string, std::string>> changes;
  std::string main_file;  // set along with `changes`
  size_t closeness = 0;
};

std::optional<Fit> find_fit(const FileSet& files);

// Returns a sentence that suggests another lab for an upload that `lab` could not build. The sentence starts
// with a space, and is empty if there is no suggestion.
std::string suggest_lab(const Lab& lab, const FileSet& upload);

}  // namespace heapgrade::explain
