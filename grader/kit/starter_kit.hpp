// Builds the starter kit that students are given, for solving a lab as source or as a plugin.
//
// `starter_kit` begins with the lab's starter (`starter_files`) or a generated plugin starter
// (`plugin_starter_files`). It adds the public traces and a driver that runs them, a README based on
// `specification`, and the scripts that submit the work. The fixed parts are templates in grader/kit/files,
// which `filled_in` completes. Files are taken from the lab by name or folder, so nothing else in the lab,
// such as its reference, can get into a kit.
#pragma once

#include "grader/kit/plugin_starter.hpp"

namespace heapgrade::kit {

// Returns the lab's starter, or empty functions if it has no starter with the names that students must use.
FileSet starter_files(const Lab& lab);

// Returns the kit: the starter, the headers, the specification, the public traces, a driver with the lab's
// adapter, and scripts that submit to `url`, if that is known. If `plugin` gives a language, or the lab takes
// no source, the starter is a plugin and the kit has no adapter.
FileSet starter_kit(const Lab& lab, const std::string& url = {}, std::optional<PluginLanguage> plugin = {});

}  // namespace heapgrade::kit
