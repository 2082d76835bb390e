// Summarises each of the student's functions, from its name and from its behaviour in all the access logs.
#pragma once

#include "grader/explain/access_log/access_log.hpp"
#include "grader/explain/access_log/code_map.hpp"
#include "grader/explain/access_log/function_role.hpp"

namespace heapgrade::explain {

struct FunctionProfile {
  std::set<uint32_t> sites, accesses, branches, callees;
  bool is_outermost = false;
  bool is_driver = false;  // the function is part of the program around the allocator
  FunctionRole role = FunctionRole::other;

  size_t steps() const { return accesses.size() + callees.size(); }
  // Returns true for a small function such as set_header, which only obeys its caller and is seldom at fault.
  bool is_helper() const;
};

using FunctionProfiles = std::map<uint32_t, FunctionProfile>;  // keyed by Call::function
FunctionProfiles profiles_of(std::span<const AccessLog> access_logs, const CodeMap& code);

}  // namespace heapgrade::explain
