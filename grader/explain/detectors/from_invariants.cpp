#include "grader/explain/detectors/from_invariants.hpp"

#include <algorithm>
#include <ranges>

#include "grader/core/judge/diff.hpp"

namespace heapgrade::explain {
namespace {

using enum FunctionRole;

void add_hint(WrongStep& wrong_step, const Event* event, double weight) {
  if (event != nullptr && event->call != kNoCall) wrong_step.hints.push_back({event, weight});
}

const Event* last_load(const AccessLog& access_log, size_t op, uint64_t address) {
  for (const Event& event : access_log.events_of(op) | std::views::reverse) {
    if (event.kind == HG_LOAD && event.touches(address, 4)) return &event;
  }
  return nullptr;
}

// Blames the last writers of `words`. Of two words that disagree, the one written later is more likely to be
// wrong, or to lack a matching update of the other.
void add_writers(WrongStep& wrong_step, const AccessLog& access_log, const std::vector<uint64_t>& words,
                 double weight) {
  std::vector<const Event*> writes;
  for (const uint64_t word : words) {
    if (const Event* write = last_write(access_log, wrong_step.op, word)) writes.push_back(write);
  }
  std::ranges::sort(writes, std::greater());
  for (const Event* write : writes)
    add_hint(wrong_step, write, write == writes.front() ? weight : 0.65 * weight);
}

class ListHints {
 public:
  ListHints(const Layout& layout, const MemoryHistory& history, WrongStep& wrong_step)
      : layout_(layout), history_(history), access_log_(history.access_log()), wrong_step_(wrong_step) {}

  // Explains a stale list entry: the block was never removed, or its removal left a link to it behind.
  void stale_entry(const InvariantViolation& violation) const {
    const Event* link = last_write(access_log_, wrong_step_.op, violation.words.front());
    const Event* unlisting = own_links(violation.block, last_load);
    const bool was_tried = unlisting != nullptr && changes_links(unlisting->call);
    add_hint(wrong_step_, last_write(access_log_, wrong_step_.op, violation.words.back()),
             was_tried || link != nullptr ? 0.6 : 1);
    add_hint(wrong_step_, link, 0.8);
    if (was_tried) add_hint(wrong_step_, unlisting, 0.9);
    if (!was_tried) add_hint(wrong_step_, merger_of(violation.block), 1.2);
    if (was_tried) blame_self_links(violation.block, unlisting->call);
  }

  // Explains a free block on no list: it was never inserted, or a later change to the list lost it.
  void unlisted(const InvariantViolation& violation) const {
    const Event* header = last_write(access_log_, wrong_step_.op, violation.words.front());
    const Event* listing =
        own_links(violation.block, [](const AccessLog& access_log, size_t op, uint64_t word) {
          return last_write(access_log, op, word);
        });
    add_hint(wrong_step_, header, listing == nullptr ? 1 : 0.5);
    add_hint(wrong_step_, listing, 0.9);
    if (header != nullptr || listing != nullptr) return;
    for (const Event& event : access_log_.events_of(wrong_step_.op)) {
      if (event.is_write() && names(event, violation.block) == std::optional(false))
        add_hint(wrong_step_, &event, 0.6);
    }
    wrong_step_.roles = {{FunctionRole::listing, 0.3}, {FunctionRole::unlisting, 0.3}};
  }

 private:
  // Returns the first store that enlarged `block`, or enlarged an earlier block to cover it, or null.
  const Event* merger_of(uint64_t block) const {
    const HeapPicture before =
        HeapReader(layout_, history_, wrong_step_.op - (wrong_step_.op > 0 ? 1 : 0)).blocks();
    for (const Event& event : access_log_.events_of(wrong_step_.op)) {
      const HeapPicture::Block* was = event.kind == HG_STORE && event.size == layout_.header.width
                                          ? before.block_at(event.address - layout_.header.address(0))
                                          : nullptr;
      const uint64_t size = layout_.size.size_in(event.value) + layout_.overhead;
      if (was != nullptr && size > was->size && block - was->at < size) return &event;
    }
    return nullptr;
  }

  // Blames the writer of a link from a block to itself, which is suspect in any list. This catches a back
  // link that is always wrong, and so never becomes part of the learnt layout.
  void blame_self_links(uint64_t block, size_t call) const {
    for (const Event& event : access_log_.events_of(wrong_step_.op)) {
      const bool names_itself = event.kind == HG_LOAD && event.call == call && event.address - block < 32 &&
                                layout_.link.target(event.value, event.size, block) == block;
      if (names_itself)
        add_hint(wrong_step_, history_.origin(event.address, access_log_.index_of(event)).write, 1.3);
    }
  }

  const Event* own_links(uint64_t block, const auto& find) const {
    const Event* next = find(access_log_, wrong_step_.op, layout_.next.value_or(WordAt{}).address(block));
    const Event* previous =
        layout_.previous ? find(access_log_, wrong_step_.op, layout_.previous->address(block)) : nullptr;
    return previous != nullptr ? previous : next;
  }

  // Returns true if a call that read a block's link was editing a list, not searching it. A search reads no
  // back links and does not write. So the call counts if the layout has back links (the read may be of one),
  // or else if it wrote anything.
  bool changes_links(size_t call) const {
    if (call == kNoCall) return false;
    if (layout_.previous) return true;
    return std::ranges::any_of(access_log_.events_of(wrong_step_.op),
                               [&](const Event& event) { return event.is_write() && event.call == call; });
  }

  // Returns whether a store to a list head or a link points to `block`, or nothing for any other store.
  std::optional<bool> names(const Event& event, uint64_t block) const {
    const auto head = std::ranges::find(layout_.heads, event.address, &Anchor::address);
    if (head != layout_.heads.end())
      return head->code.target(event.value, event.size, event.address) == block;
    const uint64_t target = layout_.link.target(event.value, event.size, event.address);
    const bool is_link = event.value == 0 || access_log_.is_near_heap(target, wrong_step_.op);
    return is_link && layout_.link.bias + 4096 <= 8192 ? std::optional(target == block) : std::nullopt;
  }

  const Layout& layout_;
  const MemoryHistory& history_;
  const AccessLog& access_log_;
  WrongStep& wrong_step_;
};

// Returns the offsets of the blocks that are on a list in one dump but not in the other.
std::vector<int64_t> differing_members(const Dump& expected, const Dump& actual) {
  std::vector<int64_t> offsets;
  for (const Dump::Block& block : actual.blocks) {
    if ((expected.list_holding(block.offset) == nullptr) != (actual.list_holding(block.offset) == nullptr))
      offsets.push_back(block.offset);
  }
  return offsets;
}

// Returns the first block at which the dumps differ, as each of the two dumps has it.
std::vector<Dump::Block> differing_blocks(const Dump& expected, const Dump& actual) {
  std::vector<Dump::Block> blocks;
  const auto [wanted, found] = std::ranges::mismatch(expected.blocks, actual.blocks);
  if (wanted != expected.blocks.end()) blocks.push_back(*wanted);
  if (found != actual.blocks.end()) blocks.push_back(*found);
  return blocks;
}

struct Suspicion {
  Diagnosis diagnosis = Diagnosis::none;
  std::map<FunctionRole, double> roles;
  double entry = 0.15;
  double tags = 0.7;  // the weight of whoever last wrote the tags of the first block that differs
};

Suspicion suspicion_for(Diagnosis diagnosis) {
  static const std::vector<Suspicion> all{
      {Diagnosis::missed_left_merge, {{merging, 1.2}}, 0.3, 0.3},
      {Diagnosis::missed_right_merge, {{merging, 1.2}}, 0.3, 0.3},
      {Diagnosis::wrong_fit, {{searching, 1.2}, {binning, 0.2}}, 0.2, 0},
      {Diagnosis::wrong_address, {}, 1, 0},
      {Diagnosis::wrong_growth, {{growing, 0.7}}, 0.4, 0},
      {Diagnosis::needless_move, {}, 1, 0},
      {Diagnosis::did_not_split, {{splitting, 0.8}}, 0.15, 0.5},
      {Diagnosis::needless_split, {{splitting, 0.8}}, 0.15, 0.5},
      {Diagnosis::wrong_size, {{sizing, 0.9}, {splitting, 0.2}}, 0.25, 0.4},
      {Diagnosis::lost_space, {{splitting, 0.3}, {merging, 0.2}}, 0.05},
      {Diagnosis::broken_back_link, {{listing, 0.8}, {unlisting, 0.7}}},
      {Diagnosis::list_out_of_order, {{listing, 0.8}, {merging, 0.2}}},
      {Diagnosis::cycle, {{listing, 0.6}, {merging, 0.4}}},
      {Diagnosis::stale_list_entry, {{merging, 0.6}, {splitting, 0.5}, {unlisting, 0.5}}},
      {Diagnosis::wrong_list, {{binning, 1}, {listing, 0.5}}, 0.4},
      {Diagnosis::header_footer_disagree, {}, 0.15, 1},
      {Diagnosis::stale_preceding_used, {}, 0.3, 1},
      {Diagnosis::wrong_state, {}, 0.3, 1},
  };
  const auto found = std::ranges::find(all, diagnosis, &Suspicion::diagnosis);
  return found == all.end() ? Suspicion{.entry = 0.5} : *found;
}

}  // namespace

WrongStep wrong_step_of_invariant(const std::vector<InvariantViolation>& violations, const Layout& layout,
                                  const MemoryHistory& history, size_t op) {
  const AccessLog& access_log = history.access_log();
  const InvariantViolation& violation = violations.front();
  WrongStep wrong_step{.op = op, .sentence = violation.sentence, .words = violation.words};
  switch (violation.invariant) {
    case Invariant::lists_hold_free_blocks:
      ListHints(layout, history, wrong_step).stale_entry(violation);
      break;
    case Invariant::free_blocks_are_listed:
      ListHints(layout, history, wrong_step).unlisted(violation);
      break;
    case Invariant::big_enough: {
      // If a free block was taken whole, the search chose it badly. If it was split, the size was
      // miscalculated.
      const HeapPicture before = HeapReader(layout, history, op - 1).blocks();
      const HeapPicture after = HeapReader(layout, history, op).blocks();
      const HeapPicture::Block* was = before.block_at(violation.block);
      const bool is_whole = was != nullptr && was->size == after.block_at(violation.block)->size;
      add_writers(wrong_step, access_log, violation.words, 0.3);
      wrong_step.roles = {
          {is_whole && !was->used ? searching : sizing, was != nullptr && was->used ? 0.5 : 1.2}};
      wrong_step.entry = 0.6;
      break;
    }
    case Invariant::marked_used:
    case Invariant::marked_free:
      // Blames whoever last wrote the block's used bit. The weight is halved if a block in use is marked
      // free, because that write may date from before the block was handed out, when it was correct.
      add_writers(wrong_step, access_log, violation.words,
                  violation.invariant == Invariant::marked_used ? 0.5 : 1);
      wrong_step.roles = {{splitting, violation.invariant == Invariant::marked_used ? 0.4 : 0}};
      wrong_step.entry = 0.5;
      break;
    case Invariant::fills_heap:
      wrong_step.roles = {{growing, 0.5}};
      [[fallthrough]];
    default:
      add_writers(wrong_step, access_log, violation.words, 1);
  }
  for (const InvariantViolation& other : violations | std::views::drop(1))
    add_writers(wrong_step, access_log, other.words, 0.35);
  return wrong_step;
}

WrongStep wrong_step_in_dump(const Finding& finding, const DumpRules& rules, const AccessLog& access_log) {
  const Suspicion suspicion = suspicion_for(finding.diagnosis);
  WrongStep wrong_step{.op = finding.op,
                       .sentence = "The heap is wrong for the first time.",
                       .roles = suspicion.roles,
                       .entry = suspicion.entry};
  const auto address_of = [&](int64_t offset) {
    return access_log.heap + static_cast<uint64_t>(offset * rules.unit_bytes);
  };
  std::vector<Dump::Block> blocks;
  if (finding.disagreement)
    blocks = differing_blocks(finding.disagreement->expected.dump, finding.disagreement->actual.dump);
  std::vector<uint64_t> words;
  for (const Dump::Block& block : blocks) {
    const int64_t end = block.offset + block.size + rules.overhead;
    words.insert(words.end(),
                 {address_of(block.offset), address_of(end - rules.payload_offset), address_of(end)});
  }
  if (finding.disagreement && words.empty()) {
    for (const int64_t offset :
         differing_members(finding.disagreement->expected.dump, finding.disagreement->actual.dump))
      words.push_back(address_of(offset));
  }
  add_writers(wrong_step, access_log, words, suspicion.tags);
  // If no writer of the differing headers or footers was found, puts a little blame on every store in the
  // operation. A function that wrote something is more suspect than one that only read.
  const bool only_lists_differ = wrong_step.hints.empty() && suspicion.tags > 0;
  for (const Event& event : access_log.events_of(wrong_step.op)) {
    if (event.is_write() && event.is_word() && only_lists_differ) add_hint(wrong_step, &event, 0.3);
  }
  return wrong_step;
}

}  // namespace heapgrade::explain
