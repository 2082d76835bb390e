// The first wrong step of a playback, and what points to who took it.
#pragma once

#include "grader/explain/access_log/code_map.hpp"
#include "grader/explain/access_log/function_role.hpp"
#include "grader/explain/access_log/memory_history.hpp"

namespace heapgrade::explain {

struct BlameHint {
  const Event* event = nullptr;
  double weight = 1;  // 1 is as sure as a clue gets
  // The call to blame, however small its function. Otherwise it is the event's own, or a helper's caller.
  size_t call = kNoCall;
  const char* part = nullptr;  // what that call did, if the event does not say
};

struct WrongStep {
  size_t op = 0;
  std::string sentence;  // says only what was seen
  std::vector<BlameHint> hints;
  // How likely a function with each duty is to be at fault, and the one that the operation called.
  std::map<FunctionRole, double> roles;
  double entry = 0.15;
  std::vector<uint64_t> words;     // those that are wrong
  const Event* access = nullptr;   // the access that the sentence is about, if it is about one
  bool has_wrong_address = false;  // or may have: the deed went where no tag or link is
  bool is_conclusive = false;      // the fault is in a function that was running at the deed
  bool is_blind = false;           // the deed read what the allocator had not written
};

// The last write in an operation to the word at `address`, if there is one.
const Event* last_write(const AccessLog& access_log, size_t op, uint64_t address, uint64_t size = 4);

}  // namespace heapgrade::explain
