// The source and the Makefile from which a student starts a plugin. They are made from the templates in
// kit/plugin and the lab's own rules, so no lab keeps a copy.
#pragma once

#include "grader/core/lab/lab.hpp"

namespace heapgrade::kit {

enum class PluginLanguage : uint8_t { c, cpp, rust };

// Takes "c", "cpp" or "rust". Throws InputError for anything else.
PluginLanguage plugin_language_named(std::string_view name);

// The values for every blank in those templates. Throws InputError if the lab's plugin-starter.toml is
// faulty.
Settings plugin_blanks(const Lab& lab, PluginLanguage language);

// The source file, the ABI's header or module, and the Makefile.
FileSet plugin_starter_files(const Lab& lab, PluginLanguage language);

}  // namespace heapgrade::kit
