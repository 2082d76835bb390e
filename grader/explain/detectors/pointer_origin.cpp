#include "grader/explain/detectors/pointer_origin.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <ranges>

namespace heapgrade::explain {
namespace {

constexpr size_t kEventsSearched = 200;
constexpr size_t kLoadsFollowed = 3;

class PointerOrigin {
 public:
  PointerOrigin(const MemoryHistory& history, const CodeMap& code, WrongStep& wrong_step, const Event& access)
      : history_(history),
        access_log_(history.access_log()),
        code_(code),
        wrong_step_(wrong_step),
        access_(access) {
    const size_t end = access_log_.index_of(access_);
    const size_t count = std::min(kEventsSearched, end - access_log_.ops[access_.op].begin);
    earlier_ = std::span(access_log_.events).subspan(end - count, count);
    // Initialisation may make several requests of its own, so only the last outermost call is searched.
    for (const Event& event : earlier_) {
      if (event.kind == HG_ENTER && access_log_.calls[event.call].caller == kNoCall)
        earlier_ = {&event, &access_};
    }
  }

  void run() const {
    if (wrong_step_.is_blind && blame_omission()) return;
    const Event* source = loaded_pointer();
    source != nullptr ? blame_pointer(*source) : blame_arithmetic();
  }

 private:
  std::string name_of(size_t call) const {
    return call == kNoCall ? "" : code_.function_at(access_log_.calls[call].function);
  }

  const Event* writer_of(uint64_t address, const Event& reader) const {
    const Event* write = history_.origin(address, access_log_.index_of(reader)).write;
    return write != nullptr && write->call != kNoCall ? write : nullptr;
  }

  void add(const Event* event, double weight) const {
    if (event != nullptr) wrong_step_.hints.push_back({event, weight});
  }

  // For a load of an unwritten word, blames the writers of nearby words, which may have left it out. Returns
  // true if that is almost certain: the word is one of a pair of links, and the other link was set.
  bool blame_omission() const {
    const FunctionRole reader = role_of(name_of(access_.call));
    for (const uint64_t distance : {4, 8, 12, 16}) {
      for (const uint64_t address : {access_.address - distance, access_.address + distance}) {
        const Event* write = writer_of(address, access_);
        const bool is_link = write != nullptr && distance == access_.size && write->size == access_.size &&
                             role_of(name_of(write->call)) == FunctionRole::listing &&
                             (reader == FunctionRole::unlisting || reader == FunctionRole::searching);
        add(write, is_link ? 1.5 : 0.55 - static_cast<double>(distance) / 100);
        if (is_link) return true;
      }
    }
    return false;
  }

  // Returns the load that supplied the access's address, or an address close to it, or null.
  const Event* loaded_pointer() const {
    if (!access_.is_word() && access_log_.is_near_null(access_.address)) return nullptr;
    for (const Event& event : earlier_ | std::views::reverse) {
      const bool is_pointer =
          event.kind == HG_LOAD && event.is_done && event.size == access_log_.pointer_bytes;
      if (event.kind == HG_LOAD && access_log_.is_near_null(access_.address) && event.value != 0) continue;
      if (is_pointer && access_.address - (event.value & ~HG_IN_PLUGIN) + 16 <= 48) return &event;
    }
    return nullptr;
  }

  // Returns true if `load` reads a base pointer, such as the heap's start: one that was set during
  // initialisation and has already been used by an operation that completed.
  bool has_served(const Event& load) const {
    const Event* write = writer_of(load.address, load);
    const auto is_same = [&](const Event& event) {
      return event.op > 0 && event.kind == HG_LOAD && event.address == load.address;
    };
    return write != nullptr && write->op == 0 &&
           std::ranges::any_of(std::span(access_log_.events).first(access_log_.ops[load.op].begin), is_same);
  }

  void blame_pointer(const Event& source) const {
    const std::string variable = code_.variable_at(source.address);
    if (!access_.is_done && (!variable.empty() || access_log_.is_near_heap(source.address, access_.op))) {
      const MemoryHistory::Origin origin = history_.origin(source.address, access_log_.index_of(source));
      const char* blind = origin.is_payload         ? ", which holds the program's data"
                          : origin.write == nullptr ? ", which nothing had written"
                                                    : "";
      wrong_step_.sentence += fmt::format(
          " That pointer came from {}{}.",
          variable.empty() ? access_log_.place(source.address) : "the variable " + variable, blind);
    }
    // If this same call set the variable (next fit's roving pointer, say), the variable only passed the
    // address on, so blames the code that computed the address.
    if (const Event* write = writer_of(source.address, source);
        write != nullptr && !variable.empty() && write->call == source.call)
      return blame_arithmetic();
    if (!variable.empty() && has_served(source)) return blame_arithmetic();
    // If the pointer was loaded from where a value of another size was stored, that load itself used a wrong
    // address, so blames the code that computed the load's address.
    if (const Event* write = writer_of(source.address, source);
        write != nullptr && write->is_word() && write->size != source.size) {
      wrong_step_.hints.front().weight = 0.6;
      return PointerOrigin(history_, code_, wrong_step_, source).blame_arithmetic();
    }
    // Blames whoever stored the pointer, but less if it is NULL: a stored NULL is usually correct, and the
    // reader should have tested for it.
    add(writer_of(source.address, source), source.value == 0 ? 0.4 : 0.9);
    if (source.value != 0) wrong_step_.hints.front().weight = 0.6;
  }

  bool is_within(size_t call, size_t outer) const {
    while (call != kNoCall && call > outer) call = access_log_.calls[call].caller;
    return call == outer;
  }

  bool has_done(size_t call, const auto& is_it) const {
    return std::ranges::any_of(
        earlier_, [&](const Event& event) { return is_it(event) && is_within(event.call, call); });
  }

  // Blames the code that computed the address. A call that had read nothing from the heap, or that inserts or
  // removes a list entry, was given the address, so the blame moves to its caller.
  void blame_arithmetic() const {
    const auto reads_heap = [&](const Event& event) {
      return event.kind == HG_LOAD && access_log_.is_near_heap(event.address, event.op);
    };
    size_t call = access_.call;
    const auto keeps_lists = [&] {
      return role_of(name_of(call)) == FunctionRole::listing ||
             role_of(name_of(call)) == FunctionRole::unlisting;
    };
    while (access_log_.calls[call].caller != kNoCall && (keeps_lists() || !has_done(call, reads_heap)))
      call = access_log_.calls[call].caller;
    if (call != access_.call) {
      wrong_step_.hints.front().weight = 0.6;
      wrong_step_.hints.push_back({&access_, 1, call});
    }
    if (access_log_.is_near_null(access_.address)) return;
    const bool is_search = role_of(name_of(call)) == FunctionRole::searching;
    size_t left = kLoadsFollowed;
    for (const Event& event : earlier_ | std::views::reverse) {
      const Event* write = reads_heap(event) && left > 0 ? writer_of(event.address, event) : nullptr;
      left -= reads_heap(event) && left > 0 ? 1 : 0;
      // A search moves by the sizes that it reads, so the writer of its last word is the main suspect.
      if (write != nullptr)
        add(write, is_search && left + 1 == kLoadsFollowed ? 1.3 : write->op == access_.op ? 0.7 : 0.4);
    }
    for (const Event& event : earlier_ | std::views::reverse) {
      if (event.is_write()) return;
      if (event.kind != HG_ENTER || is_within(access_.call, event.call) ||
          !is_locating_name(name_of(event.call)))
        continue;
      return wrong_step_.hints.push_back({&event, 1.25, event.call, "It worked out an address."});
    }
  }

  const MemoryHistory& history_;
  const AccessLog& access_log_;
  const CodeMap& code_;
  WrongStep& wrong_step_;
  const Event& access_;
  std::span<const Event> earlier_;  // the events before the access, in the same operation
};

}  // namespace

void trace_address(const MemoryHistory& history, const CodeMap& code, WrongStep& wrong_step) {
  if (wrong_step.access->call != kNoCall) PointerOrigin(history, code, wrong_step, *wrong_step.access).run();
}

}  // namespace heapgrade::explain
