#pragma once

#include "server/operations/client.hpp"

namespace heapgrade::web {

// One request for a page, by someone who is signed in.
struct PageRequest : operations::Client {
  std::string root;    // what the paths of this course's pages begin with
  Settings variables;  // of the page's path
  Settings query;
  Settings entered;  // what was in a form that has just been refused
  Settings errors;   // and what was wrong with it, by field

  // Empty if the page has none of that name.
  std::string variable(const std::string& name) const;
  std::string entered_or(const std::string& name, const std::string& otherwise) const;
  std::string parameter(const std::string& name) const;
  operations::Paging this_page() const { return {.after = parameter("after")}; }
  // This page's query with some of it changed, from its "?". An empty value is left out.
  std::string query_with(Settings changes) const;
};

}  // namespace heapgrade::web
