#pragma once

#include <fmt/core.h>

#include "server/api/call.hpp"

namespace heapgrade {
// Everything under web/files.
const FileSet& web_files();
}  // namespace heapgrade

namespace heapgrade::web {

using api::Json;

// One request for a page, by someone who is signed in.
struct Visit {
  Course& course;
  const Caller& caller;
  http::Fields variables;
  std::string origin;
  std::string after;  // where a long list goes on from
  Settings entered;   // what was in a form that has just been refused

  std::string variable(const std::string& name) const;
  // What an operation answers this caller. The page's variables fill in its path.
  http::Response invoke(const std::string& operation, api::Input input) const;
  Json ask(const std::string& operation, http::Fields fields = {}) const;
};

struct Page {
  std::string path;
  std::string name;  // of its template
  Json (*describe)(const Visit&);
  std::vector<std::string> actions;  // the operations that its forms may invoke
};
std::span<const Page> pages();

// Puts a template in the layout. Every value is escaped, and gains forms for templates to use:
//   KEY_url   percent-encoded     KEY_text  a time or an identifier in words     has_KEY  not zero or empty
std::string render(const std::string& name, const Json& model, const Calendar& calendar);
// With any HTML in it shown as text.
std::string markdown_to_html(const std::string& markdown);

// What the result template shows of a report, given the text of its sources.
Json result_model(const Report& report, const FileSet& sources);

}  // namespace heapgrade::web
