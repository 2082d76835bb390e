#include "grader/compile/prebuilt.hpp"

#include <fmt/core.h>

#include "grader/base/error.hpp"
#include "grader/base/text.hpp"
#include "grader/sandbox/workshop.hpp"

namespace heapgrade {
namespace {

constexpr int kCannotBeCounted = 1;

void add_counted_copy(const Lab& lab, Build& build, Plugin& plugin, const std::stop_token& stop) {
  const Workshop workshop(stop);
  workshop.put("plugin.so", plugin.image);
  const ToolResult result = workshop.run_helper({"heapgrade-translate", "plugin.so", "counted.so"},
                                                {.cpu = lab.limits.compile_time});
  if (result.exit_code == kCannotBeCounted) {
    build.unmeterable = printable_line(result.output);
    return;
  }
  if (!result.succeeded)
    throw std::runtime_error("heapgrade-translate failed (" + printable_line(result.output) +
                             "); run `heapgrade doctor`");
  Plugin counted = inspect_plugin(workshop.take("counted.so"));
  counted.speed = SpeedMeasure::work;
  counted.has_meter = true;
  counted.translation = counted.last_segment;
  plugin.counted = std::make_shared<const Plugin>(std::move(counted));
  std::string_view lines = result.output;
  if (take_until(lines, '\n') != "0") {
    build.advice =
        "The plugin reaches some of its own functions or variables as a library's, which costs work. Build "
        "it with -fvisibility=hidden, as source is built.";
  }
  plugin.uncharged = split_words(printable(lines));
}

}  // namespace

Build accept_prebuilt(const Lab& lab, std::string image, const std::stop_token& stop) {
  Plugin plugin = inspect_plugin(std::move(image));
  if (plugin.bits != lab.build.bits) {
    throw InputError(
        fmt::format("The plugin is {}-bit, but {} is a {}-bit lab. Build it with -m{}, or send its source.",
                    plugin.bits, lab.name, lab.build.bits, lab.build.bits));
  }
  if (plugin.writable_bytes > lab.limits.static_bytes + kLoaderBytes)
    throw InputError(too_much_static_data(lab, plugin.writable_bytes));

  Build build{.has_own_entry = true};
  if (lab.measures(Measure::speed) && lab.edition.counts_plugins) {
    add_counted_copy(lab, build, plugin, stop);
  } else if (lab.measures(Measure::speed)) {
    plugin.speed = SpeedMeasure::time;
  }
  build.plugin = std::move(plugin);
  return build;
}

}  // namespace heapgrade
