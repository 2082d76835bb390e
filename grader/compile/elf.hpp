#pragma once

#include <cstdint>
#include <set>
#include <string>
#include <string_view>

namespace heapgrade {

enum class SpeedMeasure : uint8_t { none, work, time };

// A shared object that is fit to hand to a runner.
struct Plugin {
  std::string image;
  int bits = 64;
  SpeedMeasure speed = SpeedMeasure::none;
  bool needs_math = false;
  bool needs_cxx = false;
  uint64_t writable_bytes = 0;  // what loading it maps writable, the loader's own tables included
};

struct ObjectFile {
  std::string image;
  std::string source;  // the name of the file that it was compiled from
  std::set<std::string> defined;
  std::set<std::string> undefined;
  uint64_t static_bytes = 0;
  std::string unmeterable;  // what it uses that kept the work meter out
};

constexpr std::string_view kPluginEntry = "heapgrade_plugin_entry";

// Both read hostile bytes, and throw InputError with what to send instead.
Plugin inspect_plugin(std::string image);
ObjectFile inspect_object(std::string image);

}  // namespace heapgrade
