// Describes a form's fields as HTML controls, and works out which of them the user changed.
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
  std::string type = "text";  // the <input>'s type; unused for a list of options or a checkbox
  std::vector<Option> options;
  bool is_tick = false;
  std::string value;
  std::string was;  // the value when the form was first shown
  std::string problem;
};
HEAPGRADE_DESCRIBE(Control, name, label, help, type, options, is_tick, value, was, problem);

// Sets the control's value to `stored`, or to what the user entered if the form has just been refused.
Control filled(const PageRequest& page_request, Control control, const std::string& stored);
// Removes the controls from a posted form, and returns those that were changed. A page that was opened long
// ago therefore sets nothing that its user did not touch.
Settings take_changed(operations::Input& input);
// Returns the options with `selected` marked, adding it if it is missing.
std::vector<Option> options_with(std::vector<Option> options, const std::string& selected);

}  // namespace heapgrade::web
