// Describes edits in words, for plan previews and the audit log.
#pragma once

#include "server/course/edits/facts.hpp"

namespace heapgrade::course {

// Separates the old value from the new one in the description of an edit.
constexpr std::string_view kEditArrow = " -> ";

// Returns a one-line description such as "style: none -> 7.5 (Clear)".
std::string describe_edit(Course& course, const Fact& fact, const std::string& before,
                          const std::string& after);
// Returns the action under which the audit log lists a change to `fact`.
std::string action_of(const Fact& fact);

}  // namespace heapgrade::course
