#include "grader/explain/access_log/function_profiles.hpp"

namespace heapgrade {
namespace {

void observe(const Playback& playback, Cast& cast) {
  for (const Call& call : playback.calls) {
    cast[call.function].sites.insert(call.site);
    cast[call.function].is_outermost |= call.caller == kNoCall;
    if (call.caller != kNoCall) cast[playback.calls[call.caller].function].callees.insert(call.site);
  }
  for (const Event& event : playback.events) {
    if (event.call == kNoCall) continue;
    Character& own = cast[playback.calls[event.call].function];
    if (event.kind == HG_BRANCH) own.branches.insert(event.code);
    if (event.kind <= HG_FILL) own.accesses.insert(event.code);
  }
}

}  // namespace

bool Character::is_helper() const {
  return !is_outermost && duty == Duty::other &&
         (steps() <= 2 ? branches.size() <= 3 : steps() <= 6 && branches.size() <= 6 && sites.size() > 1);
}

Cast cast_of(std::span<const Playback> playbacks, const CodeMap& code) {
  Cast cast;
  for (const Playback& playback : playbacks) observe(playback, cast);
  for (auto& [function, character] : cast) {
    const std::string name = code.function_at(function);
    std::erase_if(character.branches, [&](uint32_t branch) { return code.function_at(branch) != name; });
    character.is_driver = character.is_outermost && !is_entry_name(name);
    character.duty = character.is_outermost ? Duty::other : duty_of(name);
    // "links_of" lists nothing.
    if (character.steps() == 0 && character.duty != Duty::sizing && character.duty != Duty::binning)
      character.duty = Duty::other;
  }
  return cast;
}

}  // namespace heapgrade
