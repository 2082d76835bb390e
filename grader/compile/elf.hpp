#pragma once

#include <cstdint>
#include <memory>
#include <set>
#include <string>
#include <string_view>
#include <vector>

#include "grader/compile/adopt.hpp"

namespace heapgrade {

enum class SpeedMeasure : uint8_t { none, work, time };

// A shared object that is fit to hand to a runner.
struct Plugin {
  std::string image;
  int bits = 64;
  SpeedMeasure speed = SpeedMeasure::none;
  bool has_meter = false;   // its own instructions are counted, even if that is not all of its work
  bool is_watched = false;  // it logs what it does, and is for explaining only
  bool needs_math = false;
  bool needs_cxx = false;
  bool runs_its_stack = true;   // as the loader assumes, unless a plugin says otherwise
  uint64_t writable_bytes = 0;  // what loading it maps writable, the loader's own tables included
  uint64_t last_segment = 0;    // its address
  uint64_t translation = 0;     // the address of its hg_translation, if it has been translated

  // Where this one's work cannot be counted, a form of it whose work can, and which traps at whatever would
  // escape the count. That form is scored; this one runs again to explain a failure.
  std::shared_ptr<const Plugin> counted;
  std::vector<std::string> uncharged;  // the library functions that trap in that form
};

struct ObjectFile {
  std::string image;
  std::string source;  // the name of the file that it was compiled from
  std::set<std::string> defined;
  std::set<std::string> undefined;
  std::set<std::string> weak;  // those of either kind that a link can do without
  uint64_t static_bytes = 0;
  AdoptedArray array;       // the one that is the heap, in a lab that has such a heap
  std::string unmeterable;  // what it uses that kept the work meter out
};

constexpr std::string_view kPluginEntry = "heapgrade_plugin_entry";

// Both read hostile bytes, and throw InputError with what to send instead.
Plugin inspect_plugin(std::string image);
ObjectFile inspect_object(std::string image);

}  // namespace heapgrade
