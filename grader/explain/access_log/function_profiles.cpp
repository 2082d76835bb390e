#include "grader/explain/access_log/function_profiles.hpp"

namespace heapgrade::explain {
namespace {

void observe(const AccessLog& access_log, FunctionProfiles& profiles) {
  for (const Call& call : access_log.calls) {
    profiles[call.function].sites.insert(call.site);
    profiles[call.function].is_outermost |= call.caller == kNoCall;
    if (call.caller != kNoCall) profiles[access_log.calls[call.caller].function].callees.insert(call.site);
  }
  for (const Event& event : access_log.events) {
    if (event.call == kNoCall) continue;
    FunctionProfile& own = profiles[access_log.calls[event.call].function];
    if (event.kind == HG_BRANCH) own.branches.insert(event.code);
    if (event.kind <= HG_FILL) own.accesses.insert(event.code);
  }
}

}  // namespace

bool FunctionProfile::is_helper() const {
  return !is_outermost && role == FunctionRole::other &&
         (steps() <= 2 ? branches.size() <= 3 : steps() <= 6 && branches.size() <= 6 && sites.size() > 1);
}

FunctionProfiles profiles_of(std::span<const AccessLog> access_logs, const CodeMap& code) {
  FunctionProfiles profiles;
  for (const AccessLog& access_log : access_logs) observe(access_log, profiles);
  for (auto& [function, profile] : profiles) {
    const std::string name = code.function_at(function);
    std::erase_if(profile.branches, [&](uint32_t branch) { return code.function_at(branch) != name; });
    profile.is_driver = profile.is_outermost && !is_entry_name(name);
    profile.role = profile.is_outermost ? FunctionRole::other : role_of(name);
    // Discards the role guessed from the name if the function makes no accesses or calls, since the name can
    // mislead: "links_of" puts nothing on a list. Working out a size or choosing a list needs neither.
    if (profile.steps() == 0 && profile.role != FunctionRole::sizing && profile.role != FunctionRole::binning)
      profile.role = FunctionRole::other;
  }
  return profiles;
}

}  // namespace heapgrade::explain
