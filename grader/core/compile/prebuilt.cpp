#include "grader/core/compile/prebuilt.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "grader/base/error.hpp"
#include "grader/base/text.hpp"
#include "grader/core/compile/locate.hpp"
#include "grader/core/sandbox/tool_sandbox.hpp"
#include "grader/core/sandbox/unpacker.hpp"

namespace heapgrade {
namespace {

// Parses and checks a shared object in the sandbox. This is used for an uploaded plugin, and also for the
// copy that heapgrade-translate rewrites from it, which is just as untrusted.
Plugin inspect_in_sandbox(std::string image) {
  Plugin plugin = plugin_in_reply(ask_unpacker({kInspectPluginTask, image}, 64 << 10));
  plugin.image = std::move(image);
  return plugin;
}

constexpr int kCannotBeTranslated = 1;

struct Translated {
  std::optional<Plugin> plugin;
  std::string output;  // if there is no plugin, this says why
};

Translated run_translator(const std::string& purpose, const Lab& lab, const Plugin& plugin,
                          const std::stop_token& stop) {
  const ToolSandbox sandbox(stop);
  sandbox.put("plugin.so", plugin.image);
  const ToolResult result = sandbox.run_helper({"heapgrade-translate", purpose, "plugin.so", "translated.so"},
                                               {.cpu = lab.limits.compile_time});
  const std::string output = printable_line(result.output);
  if (result.exit_code == kCannotBeTranslated) return {.output = output};
  if (!result.succeeded)
    throw std::runtime_error("heapgrade-translate failed (" + output + "); run `heapgrade doctor`");
  Plugin translated = inspect_in_sandbox(sandbox.take("translated.so"));
  translated.translation = translated.last_segment;
  translated.has_own_entry = true;
  return {std::move(translated), output};
}

void add_counted_copy(const Lab& lab, Build& build, Plugin& plugin, const std::stop_token& stop) {
  auto [counted, output] = run_translator("count", lab, plugin, stop);
  if (!counted) {
    build.unmeterable = output;
    return;
  }
  counted->speed = SpeedMeasure::work;
  counted->has_meter = true;
  plugin.counted = std::make_shared<const Plugin>(std::move(*counted));
  plugin.names_uncharged = output != "0";
}

// Returns the message for a plugin that has more static data than the lab allows. Symbol names affect only
// the wording, never the decision, because the plugin's author chooses them.
std::string explain_static_data(const Lab& lab, const Plugin& plugin, const std::stop_token& stop) {
  std::vector<Symbol> variables = symbols_of(plugin, stop);
  std::erase_if(variables, [](const Symbol& symbol) { return !symbol.is_variable; });
  const bool has_symbols = !variables.empty();
  std::erase_if(variables, [](const Symbol& symbol) { return symbol.is_library; });
  const auto largest = std::ranges::max_element(variables, {}, &Symbol::size);
  uint64_t own_bytes = 0;
  for (const Symbol& variable : variables) own_bytes += std::min(variable.size, plugin.writable_bytes);
  if (has_symbols && own_bytes <= lab.limits.static_bytes) {
    return fmt::format(
        "The plugin has {} of writable data, but this lab allows {}. Little of that is your own variables. "
        "Link "
        "it without -static-libstdc++ and -z norelro, and leave out libraries that have large tables.",
        byte_count(plugin.writable_bytes), byte_count(lab.limits.static_bytes));
  }
  if (!has_symbols) return too_much_static_data(lab, plugin.writable_bytes);
  return too_much_static_data(lab, std::min(own_bytes, plugin.writable_bytes)) +
         fmt::format(" The largest is `{}`, with {}.", largest->name, byte_count(largest->size));
}

}  // namespace

Plugin plugin_in_reply(const ByteFields& reply) {
  check_reply(reply.size() == 7);
  const auto flag = [&](size_t field) { return number_in_reply(reply[field], 1) == 1; };
  return {.bits = flag(0) ? 32 : 64,
          .needs_math = flag(1),
          .needs_cxx = flag(2),
          .needs_old_libc_parts = flag(3),
          .runs_its_stack = flag(4),
          .writable_bytes = number_in_reply(reply[5], kMaxMappedBytes),
          .last_segment = number_in_reply(reply[6], kMaxMappedBytes)};
}

Build accept_prebuilt(const Lab& lab, std::string image, const std::stop_token& stop) {
  Plugin plugin = inspect_in_sandbox(std::move(image));
  plugin.has_own_entry = true;
  if (plugin.bits != lab.build.bits) {
    throw InputError(fmt::format(
        "The plugin is {}-bit, but {} is a {}-bit lab. Build it with -m{}, or in Rust with --target {}.",
        plugin.bits, lab.name, lab.build.bits, lab.build.bits,
        lab.build.bits == 32 ? "i686-unknown-linux-gnu" : "x86_64-unknown-linux-gnu"));
  }
  if (plugin.writable_bytes > lab.limits.static_bytes + kLoaderBytes)
    throw InputError(explain_static_data(lab, plugin, stop));

  Build build;
  if (lab.measures(Measure::speed) && lab.format_rules.counts_plugins) {
    add_counted_copy(lab, build, plugin, stop);
  } else if (lab.measures(Measure::speed)) {
    plugin.speed = SpeedMeasure::time;
  }
  build.plugin = std::move(plugin);
  return build;
}

std::optional<Plugin> logging_copy(const Lab& lab, const Plugin& prebuilt, const std::stop_token& stop) {
  std::optional<Plugin> copy = run_translator("log", lab, prebuilt, stop).plugin;
  if (copy) copy->is_watched = true;
  return copy;
}

}  // namespace heapgrade
