// Describes plugins and object files, and reads those descriptions from ELF images.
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

// Holds a shared object that has been checked and can be given to a runner.
struct Plugin {
  std::string image;
  int bits = 64;
  SpeedMeasure speed = SpeedMeasure::none;
  bool has_meter = false;   // its own instructions are counted, though library calls may not be
  bool is_watched = false;  // it logs its loads, stores, calls and branches, to explain failures
  bool needs_math = false;
  bool needs_cxx = false;
  bool needs_old_libc_parts = false;  // libpthread, libdl or librt, which glibc 2.34 folded into libc
  bool has_own_entry = false;         // it implements the ABI itself, without the lab's adapter
  bool runs_its_stack = true;         // it needs an executable stack, which is the loader's default
  uint64_t writable_bytes = 0;        // the bytes that stay writable after loading
  uint64_t last_segment = 0;          // the address of its last loaded segment
  uint64_t translation = 0;           // the address of the header that heapgrade-translate added, or 0

  // If this plugin's work cannot be counted directly, `counted` is a copy that counts work, and that traps
  // (stops the run) at anything that would escape the count. The copy is scored, and the original is run to
  // explain a failure.
  std::shared_ptr<const Plugin> counted;
  bool names_uncharged = false;  // whether the plugin names a library function at which `counted` traps
};

struct ObjectFile {
  std::string image;
  std::string source;  // the name of the file that it was compiled from
  std::set<std::string> defined;
  std::set<std::string> undefined;
  std::set<std::string> weak;  // defined or undefined symbols that a link can do without
  uint64_t static_bytes = 0;
  bool has_iostream = false;  // whether static_bytes includes the variable that <iostream> adds
  HeapArray array;            // the array that serves as the heap, in a lab that uses one
  std::string unmeterable;    // what the code uses that prevented adding the work meter
};

constexpr std::string_view kPluginEntry = "heapgrade_plugin_entry";
constexpr uint64_t kMaxMappedBytes = uint64_t{64} << 20;

// These functions describe a shared object and an object file, or throw an InputError that says what to send
// instead. Outside the sandbox, give them only output of the system's assembler and linker, because they
// parse it with libelf. An uploaded binary must go through accept_prebuilt.
Plugin inspect_plugin(std::string image);
ObjectFile inspect_object(std::string image);

}  // namespace heapgrade
