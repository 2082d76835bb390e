// The table of web pages.
//
// A Page has a path, a template, a function that builds its model, and the actions that its forms may run.
// Site (server/web/site.hpp) finds the page whose path matches a request, runs any posted action, and renders
// the model. The other headers in this folder declare the models. Each page's model is a struct that names
// its template in kTemplate, and is filled in by running operations through the PageRequest.
#pragma once

#include "server/web/parts/actions.hpp"

namespace heapgrade::web {

struct Template {
  std::string name;
  Shape (*model_shape)() = nullptr;
};

struct Page {
  std::string path;
  Template its_template;
  std::function<Value(const PageRequest&)> model;
  std::vector<Action> actions;  // everything that the page's forms may do
};

std::span<const Page> pages();
// Returns every template, including those of pages outside the table, such as the error page.
std::vector<Template> templates();

}  // namespace heapgrade::web
