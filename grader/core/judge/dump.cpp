#include "grader/core/judge/dump.hpp"

#include <algorithm>
#include <boost/unordered/unordered_flat_set.hpp>
#include <cstring>

#include "grader/base/text.hpp"

namespace heapgrade {
namespace {

constexpr size_t kMaxLists = 64;
constexpr size_t kMaxCounters = 16;

int64_t bounded(int64_t number) {
  constexpr int64_t kBound = int64_t{1} << 60;
  return std::clamp(number, -kBound, kBound);
}

std::string name_in(std::span<const char> field) {
  return printable_line({field.data(), strnlen(field.data(), field.size())});
}

Dump::Block read_block(const hg_record& record) {
  const auto has = [&](uint32_t flag) { return (record.flags & flag) != 0; };
  Dump::Block block{bounded(record.numbers[0]), bounded(record.numbers[1]), has(HEAPGRADE_USED)};
  if (has(HEAPGRADE_HAS_FOOTER)) block.footer = {bounded(record.numbers[2]), has(HEAPGRADE_FOOTER_USED)};
  if (has(HEAPGRADE_HAS_PRECEDING_BIT)) block.preceding_used = has(HEAPGRADE_PRECEDING_USED);
  return block;
}

void read_node(const hg_record& record, Dump::List& list, boost::unordered_flat_set<int64_t>& members) {
  if (list.loops_to) return;
  const int64_t offset = bounded(record.numbers[0]);
  const int64_t back = record.numbers[1];
  if (members.insert(offset).second) {
    list.nodes.push_back({offset, back <= HEAPGRADE_LINK_ABSENT ? back : bounded(back)});
  } else {
    list.loops_to = offset;
  }
}

}  // namespace

Dump read_dump(std::span<const hg_record> records) {
  Dump dump;
  boost::unordered_flat_set<int64_t> members;
  for (const hg_record& record : records) {
    if (record.kind == HG_EXTENT) {
      dump.start = bounded(record.numbers[0]);
      dump.end = bounded(record.numbers[1]);
    } else if (record.kind == HG_BLOCK) {
      dump.blocks.push_back(read_block(record));
    } else if (record.kind == HG_LIST && dump.lists.size() < kMaxLists) {
      dump.lists.push_back({name_in(record.name)});
      members.clear();
    } else if (record.kind == HG_NODE) {
      if (dump.lists.empty()) dump.lists.emplace_back();  // a lone list need not be named
      read_node(record, dump.lists.back(), members);
    } else if (record.kind == HG_COUNTER && dump.counters.size() < kMaxCounters) {
      dump.counters[name_in(record.counter.name)] = bounded(record.counter.value);
    } else if (record.kind == HG_CELLS) {
      dump.cells.insert(dump.cells.end(), record.cells,
                        record.cells + std::min<uint32_t>(record.flags, HG_CELLS_PER_RECORD));
    }
  }
  return dump;
}

const Dump::Block* Dump::block_at(int64_t offset) const {
  const auto found = std::ranges::find(blocks, offset, &Block::offset);
  return found == blocks.end() ? nullptr : &*found;
}

const Dump::Block* Dump::block_over(int64_t offset, int64_t overhead) const {
  const auto found = std::ranges::find_if(blocks, [&](const Block& block) {
    return block.offset <= offset && offset < block.offset + block.size + overhead;
  });
  return found == blocks.end() ? nullptr : &*found;
}

const Dump::List* Dump::list_holding(int64_t offset) const {
  const auto found = std::ranges::find_if(
      lists, [&](const List& list) { return std::ranges::count(list.nodes, offset, &Node::offset) != 0; });
  return found == lists.end() ? nullptr : &*found;
}

bool Dump::has_cycle() const {
  return std::ranges::any_of(lists, [](const List& list) { return list.loops_to.has_value(); });
}

bool Dump::cycles_among_blocks(const List& list) const {
  const auto is_block = [&](const Node& node) { return blocks.empty() || block_at(node.offset) != nullptr; };
  return list.loops_to && std::ranges::all_of(list.nodes, is_block);
}

std::optional<std::string> Dump::flaw() const {
  for (const Block& block : blocks) {
    const std::string name = "the block at " + std::to_string(block.offset);
    if (block.footer && block.footer != Footer{block.size, block.used})
      return name + " disagrees with its footer";
    if (!lists.empty() && block.used == (list_holding(block.offset) != nullptr))
      return name + (block.used ? " is used, but on a list" : " is free, but on no list");
  }
  return std::nullopt;
}

size_t Dump::entry_count() const {
  size_t count = 8 + blocks.size() + 4 * counters.size() + cells.size() / 8;
  for (const List& list : lists) count += 2 + list.nodes.size();
  return count;
}

}  // namespace heapgrade
