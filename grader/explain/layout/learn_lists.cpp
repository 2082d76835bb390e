#include "grader/explain/layout/learn_lists.hpp"

#include <algorithm>
#include <map>
#include <ranges>
#include <utility>

namespace heapgrade::explain {
namespace {

constexpr size_t kFreeBlocksSampled = 12;
constexpr size_t kMaxOutsideWords = 600;
constexpr uint64_t kNear = 64;

std::vector<uint64_t> free_blocks(const Sample& sample) {
  std::vector<uint64_t> blocks;
  for (const HeapPicture::Block& block : sample.picture.blocks) {
    if (!block.used && blocks.size() < kFreeBlocksSampled) blocks.push_back(block.at);
  }
  return blocks;
}

// Returns the link encodings under which `value`, stored in block `from`, would point to block `to`.
std::vector<LinkCode> codes_naming(uint64_t to, uint64_t value, uint32_t width, uint64_t from,
                                   const Layout& layout, uint64_t heap) {
  std::vector<LinkCode> codes;
  if (to - value + kNear <= 2 * kNear) codes.push_back({1, to - value});
  for (const int64_t unit : {1, 2, 4, 8, 16}) {
    const uint64_t bias = to - value * static_cast<uint64_t>(unit);
    if (bias - heap + kNear <= layout.first - heap + 2 * kNear) codes.push_back({unit, bias});
    if (const LinkCode relative{unit, 0, true}; relative.target(value, width, from) == to)
      codes.push_back(relative);
  }
  return codes;
}

using Field = std::pair<LinkCode, WordAt>;

// Counts, for each field and encoding, the distinct links between free blocks that it would explain.
std::map<Field, size_t> count_links(const Layout& layout, const std::vector<Sample>& samples) {
  std::set<std::tuple<Field, uint64_t, uint64_t>> seen;
  std::map<Field, size_t> counts;
  for (const Sample& sample : samples) {
    const std::vector<uint64_t> blocks = free_blocks(sample);
    for (const uint64_t from : blocks) {
      for (int64_t offset = -32; offset <= 24; offset += 4) {
        const uint64_t address = from + static_cast<uint64_t>(offset);
        const Event* write = sample.history->origin(address, sample.played().end).write;
        if (write == nullptr || write->address != address || (write->size != 4 && write->size != 8) ||
            write->value == 0 || offset == layout.header.offset || offset == layout.footer)
          continue;
        for (const uint64_t to : blocks) {
          for (const LinkCode& code :
               codes_naming(to, write->value, write->size, from, layout, sample.history->access_log().heap)) {
            const Field field{code, {offset, write->size}};
            if (to != from && seen.emplace(field, from, to).second) ++counts[field];
          }
        }
      }
    }
  }
  return counts;
}

struct AnchorVotes {
  Vote names_free;   // votes are cast only when the word points among the blocks
  Vote names_block;  // likewise
  Vote names_last;
  bool names_used = false;  // the word pointed to a used block during the probe
  std::set<uint64_t> values;
};

// Finds the words outside the blocks that point to blocks, and counts which kinds of block each points to.
std::vector<std::pair<Anchor, AnchorVotes>> survey_anchors(const Layout& layout,
                                                           const std::vector<Sample>& samples,
                                                           const MemoryHistory& probe) {
  std::set<std::pair<uint64_t, uint32_t>> words;
  for (const MemoryHistory* last = nullptr; const Sample& sample : samples) {
    if (std::exchange(last, sample.history) == sample.history) continue;
    for (const auto& word : sample.history->words()) {
      const bool is_outside =
          (word.first & HG_IN_PLUGIN) != 0 || (word.first >= sample.history->access_log().heap &&
                                               word.first < layout.header.address(layout.first));
      if (is_outside && word.second >= 4 && words.size() < kMaxOutsideWords) words.insert(word);
    }
  }
  std::set<LinkCode> codes{{1, 0}, {1, static_cast<uint64_t>(-layout.header.offset)}};
  if (layout.next) codes.insert(layout.link);
  std::vector<std::pair<Anchor, AnchorVotes>> anchors;
  for (const auto& [address, width] : words) {
    std::pair<Anchor, AnchorVotes> best;
    for (const LinkCode& code : codes) {
      const Anchor anchor{address, width, code};
      AnchorVotes votes;
      for (const Sample& sample : samples) {
        const uint64_t at = sample.reader(layout).target(anchor).value_or(0);
        votes.values.insert(at);
        if (at < layout.first || at >= sample.picture.end) continue;
        const HeapPicture::Block* block = sample.picture.block_at(at);
        votes.names_block.add(block != nullptr);
        votes.names_free.add(block != nullptr && !block->used);
        votes.names_last.add(block == &sample.picture.blocks.back());
        votes.names_used |= block != nullptr && block->used && sample.history == &probe;
      }
      if (votes.names_block.yes > best.second.names_block.yes) best = {anchor, votes};
    }
    if (best.second.names_block.yes > 0) anchors.push_back(std::move(best));
  }
  return anchors;
}

size_t count_listed(const Layout& layout, const std::vector<Sample>& samples) {
  size_t listed = 0;
  for (const Sample& sample : samples) {
    for (const HeapPicture::List& list : sample.reader(layout).with_lists().lists)
      listed += list.members.size();
  }
  return listed;
}

// Drops each supposed list head that mostly points into the other heads' lists. Such a word is really a tail,
// next fit's roving pointer, or a pointer to the heap's last block.
void drop_idle_heads(Layout& layout, const std::vector<Sample>& samples, const std::set<uint64_t>& sure) {
  const auto without = [&](uint64_t address) {
    Layout fewer = layout;
    std::erase_if(fewer.heads, [&](const Anchor& head) { return head.address == address; });
    return fewer;
  };
  std::multimap<size_t, Anchor, std::greater<>> by_rest;  // the head that adds the fewest blocks comes first
  for (const Anchor& head : layout.heads | std::views::reverse) {
    if (!sure.contains(head.address)) by_rest.emplace(count_listed(without(head.address), samples), head);
  }
  for (const auto& [rest, head] : by_rest) {
    Layout fewer = without(head.address);
    Vote repeats;
    for (const Sample& sample : samples) {
      const HeapPicture::Block* block =
          sample.picture.block_at(sample.reader(layout).target(head).value_or(0));
      if (block == nullptr || block->used) continue;
      repeats.add(std::ranges::any_of(
          sample.reader(fewer).with_lists().lists,
          [&](const HeapPicture::List& list) { return std::ranges::count(list.members, block->at) != 0; }));
    }
    if (repeats.carries(0, 0.5)) layout = std::move(fewer);
  }
}

// Adds the heads of size classes that no sample used, on the assumption that an instruction which sets one
// head sets only heads. Returns the heads that share such an instruction.
std::set<uint64_t> add_sibling_heads(Layout& layout, std::span<const MemoryHistory> histories) {
  const auto head_at = [&](uint64_t address) {
    return std::ranges::find(layout.heads, address, &Anchor::address);
  };
  std::map<uint32_t, Anchor> setters;  // keyed by the store's code location
  std::set<uint64_t> siblings;
  for (const bool is_adding : {false, true}) {
    for (const MemoryHistory& history : histories) {
      for (const Event& event : history.access_log().events) {
        if (event.kind != HG_STORE || (event.address & HG_IN_PLUGIN) == 0) continue;
        const auto head = head_at(event.address);
        if (!is_adding && head != layout.heads.end() && event.op > 0) setters.emplace(event.code, *head);
        const auto setter = setters.find(event.code);
        if (!is_adding || setter == setters.end() || setter->second.address == event.address) continue;
        siblings.insert({event.address, setter->second.address});
        if (head == layout.heads.end() && layout.heads.size() < kMaxOutsideWords)
          layout.heads.push_back({event.address, event.size, setter->second.code});
      }
    }
  }
  return siblings;
}

}  // namespace

void learn_lists(Layout& layout, const std::vector<Sample>& samples, const MemoryHistory& probe,
                 std::span<const MemoryHistory> histories) {
  std::map<Field, size_t> counts = count_links(layout, samples);
  const auto by_count = &std::map<Field, size_t>::value_type::second;
  if (const auto best = std::ranges::max_element(counts, {}, by_count);
      best != counts.end() && best->second >= 2) {
    const auto [field, most] = *best;
    std::tie(layout.link, layout.next) = field;
    std::erase_if(counts, [&](const auto& each) {
      return each.first.first != layout.link || each.first.second == layout.next;
    });
    if (const auto other = std::ranges::max_element(counts, {}, by_count);
        other != counts.end() && 4 * other->second >= most)
      layout.previous = other->first.second;
  }
  for (const auto& [anchor, votes] : survey_anchors(layout, samples, probe)) {
    const bool marks_last = votes.names_last.yes == votes.names_last.all && votes.names_used;
    if (layout.next && votes.names_free.carries(1, 0.6) && !marks_last) {
      layout.heads.push_back(anchor);
    } else if (votes.names_block.carries(6, 0.8) && votes.values.size() > 3) {
      layout.markers.push_back(anchor);
    }
  }
  if (layout.previous) {
    Layout reversed = layout;
    std::swap(reversed.next, reversed.previous);
    if (count_listed(reversed, samples) > count_listed(layout, samples)) layout = std::move(reversed);
  }
  const std::set<uint64_t> siblings = add_sibling_heads(layout, histories);
  drop_idle_heads(layout, samples, siblings);
  std::ranges::stable_sort(layout.heads, {}, &Anchor::address);
  // Sizes can look like relative links, so links are discarded if no head leads to them.
  if (layout.heads.empty()) layout.next = layout.previous = std::nullopt;
}

}  // namespace heapgrade::explain
