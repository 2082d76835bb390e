// Ranks the functions that ran up to the first wrong step by how likely each is to hold the fault.
#pragma once

#include "grader/explain/detectors/wrong_step.hpp"
#include "grader/explain/suspects/branch_suspicion.hpp"

namespace heapgrade::explain {

struct Candidate {
  double weight = 0;
  size_t call = kNoCall;
  uint32_t code = 0;  // the line to show
  size_t op = 0;
  const Event* event = nullptr;  // what that line did, directly or through a helper
  const char* part = nullptr;
  bool is_rare = false;                     // the line ran in no correct operation
  FunctionRole role = FunctionRole::other;  // set only if the role is evidence against it
};

// Returns the candidate functions, most likely first.
std::vector<Candidate> rank_functions(const WrongStep& wrong_step, const AccessLog& access_log,
                                      const BranchSuspicion& branch_suspicion,
                                      std::span<const AccessLog> others, const CodeMap& code);

}  // namespace heapgrade::explain
