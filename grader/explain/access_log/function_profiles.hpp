// What each function is like, from its name and from how it behaves in all the playbacks.
#pragma once

#include "grader/explain/access_log/access_log.hpp"
#include "grader/explain/access_log/code_map.hpp"
#include "grader/explain/access_log/function_role.hpp"

namespace heapgrade::explain {

struct FunctionProfile {
  std::set<uint32_t> sites, accesses, branches, callees;
  bool is_outermost = false;
  bool is_driver = false;  // the rest of a whole program, around its allocator
  FunctionRole role = FunctionRole::other;

  size_t steps() const { return accesses.size() + callees.size(); }
  // Small functions such as set_header do as they are told, and are seldom at fault.
  bool is_helper() const;
};

using FunctionProfiles = std::map<uint32_t, FunctionProfile>;  // by Call::function
FunctionProfiles profiles_of(std::span<const AccessLog> access_logs, const CodeMap& code);

}  // namespace heapgrade::explain
