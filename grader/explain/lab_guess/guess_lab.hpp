// Which lab some source was written for.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "grader/base/files.hpp"
#include "grader/core/lab/lab.hpp"

namespace heapgrade::explain {

struct Fit {
  std::vector<std::string> labs;  // built-in ones that fit equally well
  // If none fits as it is: the keys of lab.toml, with their values as TOML, that make the one in `labs` fit.
  std::vector<std::pair<std::string, std::string>> changes;
  std::string main_file;  // set along with `changes`
  size_t closeness = 0;
};

std::optional<Fit> find_fit(const FileSet& files);

// A sentence for the report on an upload that `lab` could not build, with a space before it; or nothing.
std::string suggest_lab(const Lab& lab, const FileSet& upload);

}  // namespace heapgrade::explain
