// Functions for tests of explanations: they grade an edited solution and find what its report blames.
#pragma once

#include "tests/support/grading.hpp"
#include "tests/support/planted.hpp"

namespace heapgrade::test {

// For each malloc lab, a correct solution under tests/labs, each in a style of its own.
inline const std::map<std::string, std::string> kStyles{{"malloc-32", "macros.c"},
                                                        {"malloc-64", "offsets.c"},
                                                        {"malloc-driver", "implicit.c"},
                                                        {"malloc-modern", "structs.c"},
                                                        {"malloc-segment", "no_footers.c"}};

// That of malloc-32, which malloc-64 takes too, with one edit.
FileSet macros_with(const std::string& from, const std::string& to);

// With its explanation, on one trace given as text, or else on the lab's public ones.
Report explained(const Lab& lab, const FileSet& upload, const std::string& trace = "");

// A default one if there is none, which no expectation will match.
Suspect first_suspect(const Report& report);
Failure first_failure(const Report& report);

// The line of the upload that a location names, without its indentation.
std::string line_at(const FileSet& upload, const SourceLocation& location);

}  // namespace heapgrade::test
