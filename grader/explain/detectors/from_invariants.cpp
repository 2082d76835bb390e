#include "grader/explain/detectors/from_invariants.hpp"

#include <algorithm>
#include <ranges>

#include "grader/core/judge/diff.hpp"

namespace heapgrade {
namespace {

using enum Duty;

void add_clue(Breach& breach, const Event* event, double weight) {
  if (event != nullptr && event->call != kNoCall) breach.clues.push_back({event, weight});
}

const Event* last_load(const Playback& playback, size_t op, uint64_t address) {
  for (const Event& event : playback.events_of(op) | std::views::reverse) {
    if (event.kind == HG_LOAD && event.touches(address, 4)) return &event;
  }
  return nullptr;
}

// Of two words that disagree, the one written later is the likelier to be wrong, or to lack its partner.
void add_writers(Breach& breach, const Playback& playback, const std::vector<uint64_t>& words,
                 double weight) {
  std::vector<const Event*> writes;
  for (const uint64_t word : words) {
    if (const Event* write = last_write(playback, breach.op, word)) writes.push_back(write);
  }
  std::ranges::sort(writes, std::greater());
  for (const Event* write : writes) add_clue(breach, write, write == writes.front() ? weight : 0.65 * weight);
}

class ListClues {
 public:
  ListClues(const Layout& layout, const History& history, Breach& breach)
      : layout_(layout), history_(history), playback_(history.playback()), breach_(breach) {}

  // Either the block was never taken off its list, or whoever took it off left a link behind.
  void stale_entry(const Flaw& flaw) const {
    const Event* link = last_write(playback_, breach_.op, flaw.words.front());
    const Event* unlisting = own_links(flaw.block, last_load);
    const bool was_tried = unlisting != nullptr && changes_links(unlisting->call);
    add_clue(breach_, last_write(playback_, breach_.op, flaw.words.back()),
             was_tried || link != nullptr ? 0.6 : 1);
    add_clue(breach_, link, 0.8);
    if (was_tried) add_clue(breach_, unlisting, 0.9);
    if (!was_tried) add_clue(breach_, merger_of(flaw.block), 1.2);
    if (was_tried) blame_self_links(flaw.block, unlisting->call);
  }

  // Either it was never put on a list, or whoever changed that list lost it.
  void unlisted(const Flaw& flaw) const {
    const Event* header = last_write(playback_, breach_.op, flaw.words.front());
    const Event* listing = own_links(flaw.block, [](const Playback& playback, size_t op, uint64_t word) {
      return last_write(playback, op, word);
    });
    add_clue(breach_, header, listing == nullptr ? 1 : 0.5);
    add_clue(breach_, listing, 0.9);
    if (header != nullptr || listing != nullptr) return;
    for (const Event& event : playback_.events_of(breach_.op)) {
      if (event.is_write() && names(event, flaw.block) == std::optional(false))
        add_clue(breach_, &event, 0.6);
    }
    breach_.duties = {{Duty::listing, 0.3}, {Duty::unlisting, 0.3}};
  }

 private:
  // The first store to give this block, or one before it, a size that takes in more than it had.
  const Event* merger_of(uint64_t block) const {
    const HeapPicture before = HeapReader(layout_, history_, breach_.op - (breach_.op > 0 ? 1 : 0)).blocks();
    for (const Event& event : playback_.events_of(breach_.op)) {
      const HeapPicture::Block* was = event.kind == HG_STORE && event.size == layout_.header.width
                                          ? before.block_at(event.address - layout_.header.address(0))
                                          : nullptr;
      const uint64_t size = layout_.size.size_in(event.value) + layout_.overhead;
      if (was != nullptr && size > was->size && block - was->at < size) return &event;
    }
    return nullptr;
  }

  // A back link that is always wrong is never learnt, but no list has a block that names itself alone.
  void blame_self_links(uint64_t block, size_t call) const {
    for (const Event& event : playback_.events_of(breach_.op)) {
      const bool names_itself = event.kind == HG_LOAD && event.call == call && event.address - block < 32 &&
                                layout_.link.target(event.value, event.size, block) == block;
      if (names_itself)
        add_clue(breach_, history_.origin(event.address, playback_.index_of(event)).write, 1.3);
    }
  }

  const Event* own_links(uint64_t block, const auto& find) const {
    const Event* next = find(playback_, breach_.op, layout_.next.value_or(WordAt{}).address(block));
    const Event* previous =
        layout_.previous ? find(playback_, breach_.op, layout_.previous->address(block)) : nullptr;
    return previous != nullptr ? previous : next;
  }

  // A search reads links too, but not back links, and is not in a list's own functions.
  bool changes_links(size_t call) const {
    if (call == kNoCall) return false;
    if (layout_.previous) return true;
    return std::ranges::any_of(playback_.events_of(breach_.op),
                               [&](const Event& event) { return event.is_write() && event.call == call; });
  }

  // Whether a store to a head or a link names this block. Nothing if it is some other store.
  std::optional<bool> names(const Event& event, uint64_t block) const {
    const auto head = std::ranges::find(layout_.heads, event.address, &Anchor::address);
    if (head != layout_.heads.end())
      return head->code.target(event.value, event.size, event.address) == block;
    const uint64_t target = layout_.link.target(event.value, event.size, event.address);
    const bool is_link = event.value == 0 || playback_.is_near_heap(target, breach_.op);
    return is_link && layout_.link.bias + 4096 <= 8192 ? std::optional(target == block) : std::nullopt;
  }

  const Layout& layout_;
  const History& history_;
  const Playback& playback_;
  Breach& breach_;
};

// Blocks that are on one heap's lists and not on the other's.
std::vector<int64_t> differing_members(const Dump& expected, const Dump& actual) {
  std::vector<int64_t> offsets;
  for (const Dump::Block& block : actual.blocks) {
    if ((expected.list_holding(block.offset) == nullptr) != (actual.list_holding(block.offset) == nullptr))
      offsets.push_back(block.offset);
  }
  return offsets;
}

// The first block that is not as it should be, in either heap.
std::vector<Dump::Block> differing_blocks(const Dump& expected, const Dump& actual) {
  std::vector<Dump::Block> blocks;
  const auto [wanted, found] = std::ranges::mismatch(expected.blocks, actual.blocks);
  if (wanted != expected.blocks.end()) blocks.push_back(*wanted);
  if (found != actual.blocks.end()) blocks.push_back(*found);
  return blocks;
}

struct Suspicion {
  std::string_view diagnosis;
  std::map<Duty, double> duties;
  double entry = 0.15;
  double tags = 0.7;  // the weight of whoever last wrote the tags of the first block that differs
};

Suspicion suspicion_for(std::string_view diagnosis) {
  static const std::vector<Suspicion> all{
      {"missed_left_merge", {{merging, 1.2}}, 0.3, 0.3},
      {"missed_right_merge", {{merging, 1.2}}, 0.3, 0.3},
      {"wrong_fit", {{searching, 1.2}, {binning, 0.2}}, 0.2, 0},
      {"wrong_address", {}, 1, 0},
      {"wrong_growth", {{growing, 0.7}}, 0.4, 0},
      {"needless_move", {}, 1, 0},
      {"did_not_split", {{splitting, 0.8}}, 0.15, 0.5},
      {"needless_split", {{splitting, 0.8}}, 0.15, 0.5},
      {"wrong_size", {{sizing, 0.9}, {splitting, 0.2}}, 0.25, 0.4},
      {"lost_space", {{splitting, 0.3}, {merging, 0.2}}, 0.05},
      {"broken_back_link", {{listing, 0.8}, {unlisting, 0.7}}},
      {"list_out_of_order", {{listing, 0.8}, {merging, 0.2}}},
      {"cycle", {{listing, 0.6}, {merging, 0.4}}},
      {"stale_list_entry", {{merging, 0.6}, {splitting, 0.5}, {unlisting, 0.5}}},
      {"wrong_list", {{binning, 1}, {listing, 0.5}}, 0.4},
      {"header_footer_disagree", {}, 0.15, 1},
      {"stale_preceding_used", {}, 0.3, 1},
      {"wrong_state", {}, 0.3, 1},
  };
  const auto found = std::ranges::find(all, diagnosis, &Suspicion::diagnosis);
  return found == all.end() ? Suspicion{.entry = 0.5} : *found;
}

}  // namespace

Breach breach_of_invariant(const std::vector<Flaw>& flaws, const Layout& layout, const History& history,
                           size_t op) {
  const Playback& playback = history.playback();
  const Flaw& flaw = flaws.front();
  Breach breach{.op = op, .sentence = flaw.sentence, .words = flaw.words};
  switch (flaw.invariant) {
    case Invariant::lists_hold_free_blocks:
      ListClues(layout, history, breach).stale_entry(flaw);
      break;
    case Invariant::free_blocks_are_listed:
      ListClues(layout, history, breach).unlisted(flaw);
      break;
    case Invariant::big_enough: {
      // A free block that was taken whole was badly chosen. One that was cut was cut to the size wanted.
      const HeapPicture before = HeapReader(layout, history, op - 1).blocks();
      const HeapPicture after = HeapReader(layout, history, op).blocks();
      const HeapPicture::Block* was = before.block_at(flaw.block);
      const bool is_whole = was != nullptr && was->size == after.block_at(flaw.block)->size;
      add_writers(breach, playback, flaw.words, 0.3);
      breach.duties = {
          {is_whole && !was->used ? searching : sizing, was != nullptr && was->used ? 0.5 : 1.2}};
      breach.entry = 0.6;
      break;
    }
    case Invariant::marked_used:
    case Invariant::marked_free:
      // Whoever made a block free, on the way to its being handed out, was right to.
      add_writers(breach, playback, flaw.words, flaw.invariant == Invariant::marked_used ? 0.5 : 1);
      breach.duties = {{splitting, flaw.invariant == Invariant::marked_used ? 0.4 : 0}};
      breach.entry = 0.5;
      break;
    case Invariant::fills_heap:
      breach.duties = {{growing, 0.5}};
      [[fallthrough]];
    default:
      add_writers(breach, playback, flaw.words, 1);
  }
  for (const Flaw& other : flaws | std::views::drop(1)) add_writers(breach, playback, other.words, 0.35);
  return breach;
}

Breach breach_in_dump(const Finding& finding, const DumpRules& rules, const Playback& playback) {
  const Suspicion suspicion = suspicion_for(finding.diagnosis);
  Breach breach{.op = finding.op,
                .sentence = "The heap is wrong for the first time.",
                .duties = suspicion.duties,
                .entry = suspicion.entry};
  const auto address_of = [&](int64_t offset) {
    return playback.heap + static_cast<uint64_t>(offset * rules.unit_bytes);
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
  add_writers(breach, playback, words, suspicion.tags);
  // Failing that, a function that changed something is likelier than one that only looked.
  const bool only_lists_differ = breach.clues.empty() && suspicion.tags > 0;
  for (const Event& event : playback.events_of(breach.op)) {
    if (event.is_write() && event.is_word() && only_lists_differ) add_clue(breach, &event, 0.3);
  }
  return breach;
}

}  // namespace heapgrade
