// Takes in a shared object that a student has built.
#pragma once

#include <stop_token>

#include "grader/base/fields.hpp"
#include "grader/core/compile/compile.hpp"

namespace heapgrade {

// Checks a prebuilt plugin against the lab's rules, and has its work counted if the lab scores speed.
// Throws InputError.
Build accept_prebuilt(const Lab& lab, std::string image, const std::stop_token& stop);

// A form of a prebuilt plugin that logs its steps. Returns nothing if the plugin cannot be translated.
std::optional<Plugin> logging_copy(const Lab& lab, const Plugin& prebuilt, const std::stop_token& stop);

// Checks what heapgrade-unpack says of a plugin, and returns that without the plugin's image.
Plugin plugin_in_reply(const ByteFields& reply);

}  // namespace heapgrade
