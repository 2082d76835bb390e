// The kit that students are given, for solving a lab as source or as a plugin.
#pragma once

#include "grader/kit/plugin_starter.hpp"

namespace heapgrade::kit {

// The lab's starter; or empty functions, if it has none with the names that students must use.
FileSet starter_files(const Lab& lab);

// What students are given: the starter, the headers, the specification, the public traces, a driver with the
// lab's adapter, and scripts that submit to `url`, if that is known. Nothing else in the lab's folder can
// slip in.
//
// With a language, or in a lab that takes no source, the starter is a plugin, and there is no adapter.
FileSet starter_kit(const Lab& lab, const std::string& url = {}, std::optional<PluginLanguage> plugin = {});

}  // namespace heapgrade::kit
