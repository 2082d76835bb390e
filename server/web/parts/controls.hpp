// A form's fields, as the controls that suit them.
#pragma once

#include "server/web/parts/actions.hpp"

namespace heapgrade::web {

struct Option {
  std::string value;
  std::string label;
  bool selected = false;
};
HEAPGRADE_DESCRIBE(Option, value, label, selected);

struct Control {
  std::string name;
  std::string label;
  std::string help;
  std::string type = "text";  // of an input; a list of options or a tick takes its place
  std::vector<Option> options;
  bool is_tick = false;
  std::string value;
  std::string was;  // when the form was first shown
  std::string problem;
};
HEAPGRADE_DESCRIBE(Control, name, label, help, type, options, is_tick, value, was, problem);

// Fills in what it holds: `stored`, unless its form has just been refused.
Control filled(const PageRequest& visit, Control control, const std::string& stored);
// Takes the controls out of a form that was sent, and returns those that were changed. So a page that was
// opened long ago sets nothing that its reader did not touch.
Settings take_changed(operations::Input& input);
// With the one of this value selected.
std::vector<Option> options_with(std::vector<Option> options, const std::string& selected);

}  // namespace heapgrade::web
