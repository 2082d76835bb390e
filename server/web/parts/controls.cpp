#include "server/web/parts/controls.hpp"

namespace heapgrade::web {

std::vector<Option> options_with(std::vector<Option> options, const std::string& selected) {
  if (!selected.empty() && std::ranges::count(options, selected, &Option::value) == 0)
    options.push_back({selected, selected});
  for (Option& option : options) option.selected = option.value == selected;
  return options;
}

Control filled(const PageRequest& page_request, Control control, const std::string& stored) {
  const bool was_sent = page_request.entered.contains("was:" + control.name);
  control.was = page_request.entered_or("was:" + control.name, stored);
  control.value = was_sent ? page_request.entered_or(control.name, "") : stored;
  if (!control.options.empty()) control.options = options_with(std::move(control.options), control.value);
  if (page_request.errors.contains(control.name)) control.problem = page_request.errors.at(control.name);
  return control;
}

Settings take_changed(operations::Input& input) {
  Settings changed;
  for (const auto& [name, was] : take_fields(input, "was:")) {
    // Record the control if its value has changed. A missing field counts as empty, because a browser does
    // not send a checkbox that is not ticked.
    if (std::string value = operations::checked_text(name, take_field(input, name)); value != was)
      changed[name] = std::move(value);
  }
  return changed;
}

}  // namespace heapgrade::web
