#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace heapgrade::tools {

struct Checkup {
  enum class State : uint8_t { ok, note, failed };
  State state = State::ok;
  std::string subject;
  std::string finding;
  std::string remedy;
};

// Tries each protection, and each part of the toolchain, on small programs of its own.
std::vector<Checkup> examine_machine();

// Throws unless tools run confined here.
void require_sandbox();

}  // namespace heapgrade::tools
