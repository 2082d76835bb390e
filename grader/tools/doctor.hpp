// Checks that this machine can grade submissions safely. This is the work behind `heapgrade doctor`.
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

// Tests each protection, and each part of the toolchain, by running small programs.
std::vector<Checkup> examine_machine();

// Throws unless tools run in the sandbox on this machine, and cannot read a file outside it.
void require_sandbox();

}  // namespace heapgrade::tools
