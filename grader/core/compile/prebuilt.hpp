// Checks and prepares a shared object that a student has built.
#pragma once

#include <stop_token>

#include "grader/base/fields.hpp"
#include "grader/core/compile/compile.hpp"

namespace heapgrade {

// Checks a prebuilt plugin against the lab's rules, and throws InputError if it breaks one. If the lab scores
// speed, the result also has a copy that is rewritten to count its work (weighted instructions). If the lab's
// lab.toml has format 1, the plugin is marked to be timed instead.
Build accept_prebuilt(const Lab& lab, std::string image, const std::stop_token& stop);

// Returns a copy of a prebuilt plugin whose machine code is rewritten to log each load, store, call and
// branch. Returns nothing if heapgrade-translate, which does the rewriting, cannot handle the code.
std::optional<Plugin> logging_copy(const Lab& lab, const Plugin& prebuilt, const std::stop_token& stop);

// Validates heapgrade-unpack's description of a plugin, and returns it as a Plugin with no image.
Plugin plugin_in_reply(const ByteFields& reply);

}  // namespace heapgrade
