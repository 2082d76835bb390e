// Renders pages from Mustache templates, and gives access to the web files that are built into the program.
#pragma once

#include "grader/base/files.hpp"
#include "grader/base/value.hpp"

namespace heapgrade::web {
// Returns every file under server/web/files.
const FileSet& web_files();
const FileSet& prism_files();

// Returns the Prism syntax highlighter for C and C++, assembled from its package's files.
std::string highlighter_script();

// Renders the named template inside the layout. Both templates see the members of `frame` and `model`, with
// HTML escaped. A member of one of these types also gets an extra key:
//   KEY_url   a Name, percent-encoded
//   KEY_text  a Moment, a Word or an enum, in words
//   has_KEY   whether a number is not zero, or a list is not empty
std::string render(const std::string& name, const Value& frame, const Value& model);
// Returns the extra key that `render` adds for a member of this kind, or an empty string if it adds none.
std::string derived_key(const std::string& key, ValueKind kind);

// Converts Markdown to HTML. Any HTML in the Markdown is shown as text.
std::string markdown_to_html(const std::string& markdown);

}  // namespace heapgrade::web
