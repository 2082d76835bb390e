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
  std::vector<Action> actions;  // all that its forms may do
};

std::span<const Page> pages();
// Those of the pages, and of those that have no address of their own.
std::vector<Template> templates();

}  // namespace heapgrade::web
