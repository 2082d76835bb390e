#include "grader/kit/specification.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "grader/base/encoding.hpp"
#include "grader/base/text.hpp"
#include "grader/core/lab/load.hpp"

namespace heapgrade::kit {

std::string specification(const Lab& lab) {
  std::string text = lab.files.contains("spec.md") ? decode_text(lab.files.at("spec.md")).value_or("")
                                                   : "# " + lab.title + "\n";
  if (as_for_reference(lab)) {
    std::vector<std::string> names;
    for (const auto& [role, call] : lab.calls.value_or(Calls{}))
      names.push_back(fmt::format("`{}` for {}", call.name, kCallRoleNames.at(static_cast<size_t>(role))));
    text.insert(std::min(text.find('\n'), text.size()),
                "\n\n**In your course the functions are these, whatever they are called below:** " +
                    join(names) + ".");
  }
  std::vector<std::string> choices;
  for (const Setting& setting : lab.settings) {
    if (setting.value != "any" && setting.value != "nothing")
      choices.push_back(fmt::format("`{}={}`", setting.name, setting.value));
  }
  if (!choices.empty())
    text += "\nYour course's settings, where a trace does not make its own: " + join(choices) + ".\n";
  return text;
}

}  // namespace heapgrade::kit
