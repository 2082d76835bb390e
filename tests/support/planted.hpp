// Loads the solutions and planted bugs under tests/labs, and reads what a report says about a bug.
#pragma once

#include "grader/grade.hpp"

namespace heapgrade::test {

inline const std::vector<std::string> kHandoutLabs{"boundary-tags", "explicit-list", "block-info",
                                                   "segregated-lists", "binned-heap"};

struct PlantedBug {
  std::string name;
  std::string expect;
  FileSet upload;
  std::string function;  // the one that the edit is in
};

// Those of tests/labs/LAB/bugs.toml.
std::vector<PlantedBug> planted_bugs(const Lab& lab);

// Runs the program score-alone, which links no explainer, on a built-in lab's public traces.
double score_by_core_alone(const Lab& lab, const FileSet& upload);

// A solution under tests/labs/LAB: a folder, or one file with the headers beside it.
FileSet solution(const std::string& lab, const std::string& name);

// What a student is told first: the first minimal trace's diagnosis, or else its verdict.
std::string headline(const Report& report);

// From 1; 0 if it is not among them.
size_t place_among_suspects(const Report& report, const std::string& function);

}  // namespace heapgrade::test
