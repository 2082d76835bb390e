// Describes the first wrong step in an access log, meaning the first thing that the allocator is seen to do
// wrong, with hints about which function is to blame for it.
#pragma once

#include "grader/explain/access_log/code_map.hpp"
#include "grader/explain/access_log/function_role.hpp"
#include "grader/explain/access_log/memory_history.hpp"

namespace heapgrade::explain {

struct BlameHint {
  const Event* event = nullptr;
  double weight = 1;  // the strength of the hint; 1 is a strong one
  // The call to blame, even if its function is a small helper. With kNoCall, the blame goes to the event's
  // own call, or to its caller if that call is to a helper.
  size_t call = kNoCall;
  const char* part = nullptr;  // a sentence on what that call did, if the event does not show it
};

struct WrongStep {
  size_t op = 0;
  std::string sentence;  // for the student; it states only what was observed
  std::vector<BlameHint> hints;
  // `roles` weighs how likely a function with each role is to be at fault. `entry` does the same for the
  // function that the operation called directly.
  std::map<FunctionRole, double> roles;
  double entry = 0.15;
  std::vector<uint64_t> words;     // the addresses of the words that are wrong
  const Event* access = nullptr;   // the access that the sentence is about, if it is about one
  bool has_wrong_address = false;  // the access went, or may have gone, where no tag or link is
  bool is_conclusive = false;      // the fault is in a function that was on the stack at the access
  bool is_blind = false;           // the access read bytes that the allocator had not written
};

// Returns the last write to the word at `address` during operation `op`, or null if there is none.
const Event* last_write(const AccessLog& access_log, size_t op, uint64_t address, uint64_t size = 4);

}  // namespace heapgrade::explain
