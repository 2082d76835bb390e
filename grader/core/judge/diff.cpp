#include "grader/core/judge/diff.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "grader/base/text.hpp"

namespace heapgrade {
namespace {

template <class Item>
size_t first_difference(const std::vector<Item>& one, const std::vector<Item>& other) {
  return static_cast<size_t>(std::ranges::mismatch(one, other).in1 - one.begin());
}

// Draws up to `width` items, starting a little before `focus`.
template <class Item>
std::string draw_around(const std::vector<Item>& items, size_t focus, size_t width, std::string_view gap,
                        const auto& draw_item) {
  const size_t from = focus < width / 2 ? 0 : focus - width / 4;
  const size_t to = std::min(items.size(), from + width);
  std::vector<std::string> drawn;
  if (from > 0) drawn.emplace_back("...");
  for (size_t i = from; i < to; ++i) drawn.push_back(draw_item(items[i]));
  if (to < items.size()) drawn.emplace_back("...");
  return items.empty() ? "(empty)" : join(drawn, gap);
}

const char* state(bool used) {
  return used ? "used" : "free";
}

// Draws a block. Its footer is shown only if it contradicts the header, and its preceding-used bit only if it
// differs in the `other` heap.
std::string draw_block(const Dump::Block& block, const Dump& other) {
  std::string text = fmt::format("[{} {} {}", block.offset, state(block.used), block.size);
  if (block.footer && block.footer != Dump::Footer{block.size, block.used}) {
    text += fmt::format(", footer {} {}", state(block.footer->used), block.footer->size);
  }
  const Dump::Block* twin = other.block_at(block.offset);
  if (block.preceding_used && twin != nullptr && twin->preceding_used != block.preceding_used) {
    text += fmt::format(", preceding {}", state(*block.preceding_used));
  }
  return text + "]";
}

DiffRow draw_blocks(const Dump& expected, const Dump& actual) {
  const size_t focus =
      expected.blocks == actual.blocks ? 0 : first_difference(expected.blocks, actual.blocks);
  const auto draw = [&](const Dump& dump, const Dump& other) {
    return draw_around(dump.blocks, focus, 6, "",
                       [&](const Dump::Block& block) { return draw_block(block, other); });
  };
  return {"blocks", draw(expected, actual), draw(actual, expected)};
}

DiffRow draw_lists(const Dump::List& expected, const Dump::List& actual) {
  const bool same_order =
      std::ranges::equal(expected.nodes, actual.nodes, {}, &Dump::Node::offset, &Dump::Node::offset);
  const bool show_back_links = same_order && expected.nodes != actual.nodes;
  const auto draw_node = [&](const Dump::Node& node) {
    if (!show_back_links || node.back_link == HEAPGRADE_LINK_ABSENT) return std::to_string(node.offset);
    return fmt::format("{} (back: {})", node.offset,
                       node.back_link == HEAPGRADE_LINK_NONE ? "none" : std::to_string(node.back_link));
  };
  const auto draw = [&](const Dump::List& list) {
    return draw_around(list.nodes, first_difference(expected.nodes, actual.nodes), 8, " -> ", draw_node) +
           (list.loops_to ? fmt::format(" -> {} again", *list.loops_to) : "");
  };
  return {expected.name.empty() ? actual.name : expected.name, draw(expected), draw(actual)};
}

void draw_counters(const Dump& expected, const Dump& actual, std::vector<DiffRow>& rows) {
  std::map<std::string, DiffRow> all;
  const auto row = [&](const std::string& name) -> DiffRow& {
    return all.try_emplace(name, DiffRow{name, "nothing", "nothing"}).first->second;
  };
  for (const auto& [name, value] : expected.counters) row(name).expected = std::to_string(value);
  for (const auto& [name, value] : actual.counters) row(name).actual = std::to_string(value);
  for (const auto& [name, counter] : all) {
    if (counter.expected != counter.actual) rows.push_back(counter);
  }
}

}  // namespace

bool Comparison::agrees() const {
  const Dump& one = expected.dump;
  const Dump& other = actual.dump;
  return expected.address == actual.address && one.start == other.start && one.end == other.end &&
         one.blocks == other.blocks && one.lists == other.lists && one.counters == other.counters &&
         one.cells.size() == other.cells.size() &&
         (rules.exact ? one.cells == other.cells : !overwritten_cell());
}

// If a cycle in a list cut the submission's dump short, leaving it no blocks, this returns false: the walk of
// that list proves nothing about the layout.
bool Comparison::layouts_differ() const {
  if (actual.dump.has_cycle() && actual.dump.blocks.empty()) return false;
  return expected.address != actual.address || expected.dump.end != actual.dump.end ||
         !std::ranges::equal(expected.dump.blocks, actual.dump.blocks, &Dump::Block::same_place);
}

// The default verdict is dump_mismatch. A cycle in a list, or an overwritten cell (word) of a used block,
// gets its own verdict instead, unless the layout of the blocks is already wrong.
Finding Comparison::finding() const {
  Finding found{.verdict = Verdict::dump_mismatch,
                .message = "Your heap differs from the reference's at this point.",
                .diff = draw(),
                .disagreement = std::make_shared<const Disagreement>(Disagreement{before, expected, actual})};
  const Dump& dump = actual.dump;
  if (layouts_differ() || (!dump.blocks.empty() && dump.blocks != expected.dump.blocks)) return found;
  if (std::ranges::any_of(dump.lists,
                          [&](const Dump::List& list) { return dump.cycles_among_blocks(list); })) {
    found.verdict = Verdict::heap_inconsistent;
  } else if (dump.lists == expected.dump.lists && overwritten_cell()) {
    found.verdict = Verdict::payload_corrupted;
  } else if (rules.exact && dump.lists == expected.dump.lists && dump.cells != expected.dump.cells) {
    found.message +=
        fmt::format(" The first {} that differs is {}.", rules.unit,
                    dump.start + static_cast<int64_t>(first_difference(expected.dump.cells, dump.cells)));
  }
  return found;
}

// Looks only at cells (heap words) that this operation changed: those of a block in use may change only as
// the reference's do. The heaps are not compared outright, because unwritten cells hold leftovers that may
// differ.
std::optional<size_t> Comparison::overwritten_cell() const {
  const auto& old_cells = before.dump.cells;
  const auto& cells = actual.dump.cells;
  if (old_cells.size() != cells.size() || expected.dump.cells.size() != cells.size()) return std::nullopt;
  for (size_t i = 0; i < cells.size(); ++i) {
    if (cells[i] == old_cells[i] || cells[i] == expected.dump.cells[i]) continue;
    const int64_t offset = expected.dump.start + static_cast<int64_t>(i);
    const Dump::Block* was = before.dump.block_over(offset, rules.overhead);
    const Dump::Block* is = expected.dump.block_over(offset, rules.overhead);
    if (was != nullptr && is != nullptr && was->used && was->same_place(*is)) return i;
  }
  return std::nullopt;
}

std::vector<DiffRow> Comparison::draw() const {
  const Dump& one = expected.dump;
  const Dump& other = actual.dump;
  std::vector<DiffRow> rows;
  if (expected.address != actual.address) {
    const auto draw = [](const Step& step) {
      return step.address ? std::to_string(*step.address) : "nothing (failure)";
    };
    rows.push_back({"returned", draw(expected), draw(actual)});
  }
  if (one.start != other.start || one.end != other.end) {
    rows.push_back({"heap", fmt::format("{} to {}", one.start, one.end),
                    fmt::format("{} to {}", other.start, other.end)});
  }
  if (one.blocks != other.blocks) rows.push_back(draw_blocks(one, other));
  for (size_t i = 0; i < std::max(one.lists.size(), other.lists.size()); ++i) {
    const auto list = [&](const Dump& dump) { return i < dump.lists.size() ? dump.lists[i] : Dump::List{}; };
    if (list(one) != list(other) && rows.size() < 6) rows.push_back(draw_lists(list(one), list(other)));
  }
  draw_counters(one, other, rows);
  if (rows.empty() && one.cells != other.cells) {
    const size_t focus = overwritten_cell().value_or(first_difference(one.cells, other.cells));
    const auto draw = [&](const Dump& dump) {
      return draw_around(dump.cells, focus, 24, " ", [](int32_t cell) { return std::to_string(cell); });
    };
    rows.push_back({"cells", draw(one), draw(other)});
  }
  return rows;
}

std::optional<Finding> compare_counters(const std::vector<CounterRule>& rules,
                                        const std::map<std::string, int64_t>& expected,
                                        const std::map<std::string, int64_t>& actual) {
  for (const CounterRule& rule : rules) {
    const auto value_in = [&](const auto& counters) {
      return counters.contains(rule.name) ? std::optional(counters.at(rule.name)) : std::nullopt;
    };
    const auto wanted = value_in(expected);
    const auto found = value_in(actual);
    if (wanted == found) continue;
    const auto draw = [](std::optional<int64_t> value) { return value ? std::to_string(*value) : "nothing"; };
    return Finding{.verdict = Verdict::dump_mismatch,
                   .message = printable(found < wanted ? rule.too_low : rule.too_high),
                   .diff = {{rule.name, draw(wanted), draw(found)}},
                   .diagnosis = diagnosis_named(rule.diagnosis),
                   .counter_diagnosis = printable_line(rule.diagnosis)};
  }
  return std::nullopt;
}

}  // namespace heapgrade
