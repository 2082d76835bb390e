#include "grader/explain/access_log/plugin_calls.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <ranges>

namespace heapgrade::explain {
namespace {

// Deeper calls are attributed to the function at this depth, which bounds the cost of endless recursion.
constexpr size_t kDeepest = 32;
// The most events in a rewritten log. Only a forged log grows this much when the start and end of each call
// are added to it.
constexpr size_t kLongestLog = size_t{3} * HG_MAX_EVENTS;

// A student's function that is currently running, and the line that it has reached.
struct Running {
  SourceLocation place;
  uint32_t code = 0;  // the current instruction, or 0 if that is in a function inlined here
};

// The part of the stack that one machine call instruction created.
struct Frame {
  std::string symbol;  // the function whose machine code is running
  size_t first = 0;    // the index in `running_` of that function; those inlined in it follow
  size_t callers = 0;  // how many functions were running when the call was made
};

// Gives each source location one number, which stands in for an instruction's offset and is the same in all
// the access logs.
class Places {
 public:
  explicit Places(CodeMap& code) : code_(code) {}

  uint32_t number_of(const Running& running) {
    const auto& [file, line, function] = running.place;
    return find_or_add({function, file, line, running.code}, running.place);
  }

  // A function is identified by the first location at which it was seen.
  uint32_t number_of_function(const SourceLocation& place) {
    return find_or_add({place.function, "", 0, 1}, place);
  }

 private:
  using Key = std::tuple<std::string, std::string, uint64_t, uint32_t>;

  uint32_t find_or_add(Key key, const SourceLocation& place) {
    const auto [entry, is_new] = numbers_.try_emplace(std::move(key));
    if (is_new) entry->second = code_.add_place(place);
    return entry->second;
  }

  CodeMap& code_;
  std::map<Key, uint32_t> numbers_;
};

// Rewrites the log of one operation.
class CallRebuilder {
 public:
  CallRebuilder(const AccessLog& access_log, const CodeMap& code, Places& places, std::vector<hg_event>& log)
      : access_log_(access_log), code_(code), places_(places), log_(log) {}

  void take(const Event& event) {
    if (log_.size() > kLongestLog) return;
    if (event.kind == HG_LEAVE) return leave_frame();
    const bool is_own = move_to(event.code);
    if (event.kind == HG_ENTER)
      return frames_.push_back({.first = running_.size(), .callers = running_.size()});
    if (event.kind == HG_BRANCH ? !is_own : !is_worth_keeping(event, is_own)) return;
    log_.push_back({.kind = static_cast<uint16_t>(event.kind),
                    .is_done = event.is_done,
                    .code = running_.empty() ? 0 : places_.number_of(running_.back()),
                    .address = event.address,
                    .value = event.value,
                    .size = event.size});
  }

  void end_all_calls() { end_calls_from(0); }

 private:
  // Filters out a plugin's accesses to constants, the loader's tables and its libraries' own variables.
  bool is_worth_keeping(const Event& access, bool is_own) const {
    if (running_.empty()) return access_log_.is_near_heap(access.address, access.op) && !access.is_word();
    if ((access.address & HG_IN_PLUGIN) != 0) return code_.may_be_own_variable(access.address);
    return is_own || !access.is_done || access_log_.is_near_heap(access.address, access.op);
  }

  // Returns the student's source locations for `code`, innermost first. In a stripped plugin, a function can
  // be named only by its start address.
  CallStack own_places_at(uint32_t code) {
    Frame& frame = frames_.back();
    if (code_.has_symbols()) return code_.inlined_at(code);
    if (frame.symbol.empty()) frame.symbol = fmt::format("the function at {:#x}", code);
    return {{.function = frame.symbol}};
  }

  // Updates the running functions to match `code`. Returns true if `code` is the student's own.
  bool move_to(uint32_t code) {
    if (code_.has_symbols()) notice_jump_to(code_.function_at(code));
    const CallStack places = own_places_at(code);
    size_t depth = frames_.back().first;
    if (depth + places.size() > kDeepest) return true;
    for (const SourceLocation& place : places | std::views::reverse) {
      const bool is_innermost = &place == &places.front();
      if (depth < running_.size() && running_[depth].place.function != place.function) end_calls_from(depth);
      // An optimiser gives no line to code that it has merged from several lines, so the old line is kept.
      if (depth < running_.size() && place.line == 0 && running_[depth].place.line != 0) {
        ++depth;
        continue;
      }
      // When a function moves to another line, whatever was inlined at the old line has finished.
      if (depth < running_.size() && running_[depth].place.line != place.line) end_calls_from(depth + 1);
      if (depth == running_.size()) start_call(place);
      running_[depth++] = {place, is_innermost ? code : 0};
    }
    end_calls_from(depth);
    return !places.empty();
  }

  // Handles a tail call: the function that jumps stays on the stack, as the caller of its target.
  void notice_jump_to(const std::string& symbol) {
    Frame& frame = frames_.back();
    if (symbol.empty() || symbol == frame.symbol) return;
    const auto same =
        std::ranges::find(running_.begin() + static_cast<ptrdiff_t>(frame.callers), running_.end(), symbol,
                          [](const Running& running) { return running.place.function; });
    frame.first = static_cast<size_t>(same - running_.begin());
    frame.symbol = symbol;
  }

  void leave_frame() {
    if (frames_.size() == 1) return;
    end_calls_from(frames_.back().callers);
    frames_.pop_back();
  }

  void start_call(const SourceLocation& place) {
    log_.push_back({.kind = HG_ENTER,
                    .code = places_.number_of_function(place),
                    .value = running_.empty() ? 0 : places_.number_of(running_.back())});
    running_.push_back({place});
  }

  void end_calls_from(size_t depth) {
    for (; running_.size() > depth; running_.pop_back())
      log_.push_back({.kind = HG_LEAVE, .code = places_.number_of(running_.back())});
  }

  const AccessLog& access_log_;
  const CodeMap& code_;
  Places& places_;
  std::vector<hg_event>& log_;
  std::vector<Frame> frames_{1};
  std::vector<Running> running_;  // outermost first
};

}  // namespace

void rebuild_calls(std::span<AccessLog> access_logs, CodeMap& code) {
  std::set<uint32_t> codes;
  for (const AccessLog& access_log : access_logs) {
    for (const Event& event : access_log.events) codes.insert(event.code);
  }
  code.look_up(codes);

  Places places(code);
  for (AccessLog& access_log : access_logs) {
    std::vector<hg_event> log;
    for (size_t op = 0; op < access_log.ops.size(); ++op) {
      const size_t begin = log.size();
      CallRebuilder rebuilder(access_log, code, places, log);
      for (const Event& event : access_log.events_of(op)) rebuilder.take(event);
      if (access_log.ops[op].returned) rebuilder.end_all_calls();
      access_log.ops[op].begin = begin;
      access_log.ops[op].end = log.size();
    }
    access_log.events.clear();
    access_log.calls.clear();
    attach_log(log, access_log);
  }
}

}  // namespace heapgrade::explain
