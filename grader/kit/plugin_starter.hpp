// Generates the source and the Makefile from which a student starts a plugin. They are made from the
// templates in grader/kit/files/plugin and the lab's own rules, so no lab keeps a copy.
#pragma once

#include "grader/core/lab/lab.hpp"

namespace heapgrade::kit {

enum class PluginLanguage : uint8_t { c, cpp, rust };

// Parses "c", "cpp" (or "c++") or "rust", in any case. Throws InputError for anything else.
PluginLanguage plugin_language_named(std::string_view name);

// Returns the value of every @NAME@ placeholder in the plugin templates. Throws InputError if the lab's
// plugin-starter.toml is invalid.
Settings plugin_blanks(const Lab& lab, PluginLanguage language);

// Returns the source file, the ABI's header or module, and the Makefile.
FileSet plugin_starter_files(const Lab& lab, PluginLanguage language);

}  // namespace heapgrade::kit
