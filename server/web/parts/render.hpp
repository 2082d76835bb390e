#pragma once

#include "grader/base/files.hpp"
#include "grader/base/value.hpp"

namespace heapgrade::web {
// Everything under web/files.
const FileSet& web_files();
const FileSet& prism_files();

// Prism, from its package, for C and C++.
std::string highlighter_script();

// Puts a template in the layout. Both see the members of `frame` and of `model`, escaped, and further forms
// of some types:
//   KEY_url   a Name, percent-encoded
//   KEY_text  a Moment, a Word or an enum, in words
//   has_KEY   whether a number is not zero, or a list is not empty
std::string render(const std::string& name, const Value& frame, const Value& model);
// The further key that a member gains, if any.
std::string derived_key(const std::string& key, ValueKind kind);

// With any HTML in it shown as text.
std::string markdown_to_html(const std::string& markdown);

}  // namespace heapgrade::web
