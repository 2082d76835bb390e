// The request that a page's functions receive, through which they run operations.
//
// This folder holds what all pages share. A page builds its model from a PageRequest, and `render`
// (render.hpp) combines that model with the Frame (frame.hpp) in a template. A form is made of Controls
// (controls.hpp) and handled by an Action (actions.hpp), whose plan may first be shown in a PreviewPage.
#pragma once

#include "server/operations/client.hpp"

namespace heapgrade::web {

// One request for a page, by someone who is signed in.
struct PageRequest : operations::Client {
  std::string root;    // the prefix of the paths of this course's pages
  Settings variables;  // the variables in the page's path
  Settings query;
  Settings entered;  // the values in a form that has just been refused
  Settings errors;   // the errors in that form, keyed by field

  // Returns a variable from the page's path, or an empty string if there is none of that name.
  std::string variable(const std::string& name) const;
  std::string entered_or(const std::string& name, const std::string& otherwise) const;
  std::string parameter(const std::string& name) const;
  operations::Paging this_page() const { return {.after = parameter("after")}; }
  // Returns this page's query string, starting with "?", with `changes` applied. Empty values are left out.
  std::string query_with(Settings changes) const;
};

}  // namespace heapgrade::web
