#pragma once

#include <cstdint>
#include <memory>
#include <set>
#include <string>
#include <string_view>
#include <vector>

#include "grader/core/compile/assembly_edits.hpp"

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
  bool needs_old_libc_parts = false;  // libpthread, libdl or librt, which glibc 2.34 folded into libc
  bool has_own_entry = false;         // it speaks the ABI itself, with no adapter of ours
  bool runs_its_stack = true;         // as the loader assumes, unless a plugin says otherwise
  uint64_t writable_bytes = 0;        // what stays writable once it is loaded
  uint64_t last_segment = 0;          // its address
  uint64_t translation = 0;           // the address of its hg_translation, if it has been translated

  // Where this one's work cannot be counted, a form of it whose work can, and which traps at whatever would
  // escape the count. That form is scored; this one runs again to explain a failure.
  std::shared_ptr<const Plugin> counted;
  bool names_uncharged = false;  // whether it names a library function at which that form traps
};

struct ObjectFile {
  std::string image;
  std::string source;  // the name of the file that it was compiled from
  std::set<std::string> defined;
  std::set<std::string> undefined;
  std::set<std::string> weak;  // those of either kind that a link can do without
  uint64_t static_bytes = 0;
  bool has_iostream = false;  // whether those include a variable of that header's
  HeapArray array;            // the one that is the heap, in a lab that has such a heap
  std::string unmeterable;    // what it uses that kept the work meter out
};

constexpr std::string_view kPluginEntry = "heapgrade_plugin_entry";
constexpr uint64_t kMaxMappedBytes = uint64_t{64} << 20;

// Both use libelf, and throw InputError with what to send instead. Outside the sandbox they are given only
// what the system's assembler and linker have written. An uploaded binary goes through `accept_prebuilt`.
Plugin inspect_plugin(std::string image);
ObjectFile inspect_object(std::string image);

}  // namespace heapgrade
