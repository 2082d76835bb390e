#pragma once

// Edits, as plans and the audit log put them.

#include "server/course/edits/facts.hpp"

namespace heapgrade::course {

// In the text of an edit, this stands between the old value and the new.
constexpr std::string_view kEditArrow = " -> ";

// "style: none -> 7.5 (Clear)"
std::string describe_edit(Course& course, const Fact& fact, const std::string& before,
                          const std::string& after);
// What the audit log calls a change to it.
std::string action_of(const Fact& fact);

}  // namespace heapgrade::course
