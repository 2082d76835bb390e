// Checks and prepares a shared object that a student has built.
#pragma once

#include <stop_token>

#include "grader/base/fields.hpp"
#include "grader/core/compile/compile.hpp"

namespace heapgrade {

// Checks a prebuilt plugin against the lab's rules. If the lab scores speed, it adds a copy whose work is
// counted, or under format 1 marks the plugin to be timed. Throws InputError.
Build accept_prebuilt(const Lab& lab, std::string image, const std::stop_token& stop);

// Returns a copy of a prebuilt plugin that logs its steps, or nothing if the plugin cannot be translated.
std::optional<Plugin> logging_copy(const Lab& lab, const Plugin& prebuilt, const std::stop_token& stop);

// Validates heapgrade-unpack's description of a plugin, and returns it as a Plugin with no image.
Plugin plugin_in_reply(const ByteFields& reply);

}  // namespace heapgrade
