// Names the mistake that two dumps show. Causes are checked before their effects: first where the block was
// placed, then the layout, then the tags, then the lists.
#include "grader/explain/mistakes/diagnose.hpp"

#include <fmt/core.h>

#include <algorithm>

#include <utility>
#include "grader/base/text.hpp"

namespace heapgrade::explain {
namespace {

using Block = Dump::Block;

struct Mistake {
  Diagnosis diagnosis = Diagnosis::none;
  std::string message;
  std::vector<DiffRow> diff;  // set if the mistake has a clearer drawing than the whole difference
  std::string counter_diagnosis;
};

template <class... Values>
Mistake mistake(Diagnosis diagnosis, fmt::format_string<Values...> message, Values&&... values) {
  return {diagnosis, fmt::format(message, std::forward<Values>(values)...)};
}

const char* state(bool used) {
  return used ? "used" : "free";
}

class LayoutDoctor {
 public:
  LayoutDoctor(const Comparison& comparison, const Op& op)
      : c_(comparison),
        op_(op),
        before_(comparison.before.dump),
        expected_(comparison.expected.dump),
        actual_(comparison.actual.dump) {}

  std::optional<Mistake> diagnose() const {
    if (auto found = unmerged_neighbours()) return found;
    if (auto found = too_large_to_fit()) return found;
    if (c_.expected.address != c_.actual.address) return wrong_place();
    if (const Block* fit = over(before_, c_.expected.address.value_or(-1));
        fit != nullptr && expected_.end == before_.end && actual_.end > before_.end) {
      return mistake(Diagnosis::wrong_fit,
                     "The heap grew, although the block at {} (size {}) already fitted.", fit->offset,
                     fit->size);
    }
    if (expected_.end != actual_.end) {
      return mistake(Diagnosis::wrong_growth, "The heap should have grown by {}, but grew by {}.",
                     units(expected_.end - before_.end), actual_.end - before_.end);
    }
    if (auto found = wrong_new_block()) return found;
    return first_wrong_block();
  }

 private:
  std::string units(int64_t count) const {
    return fmt::format("{} {}{}", count, c_.rules.unit, count == 1 ? "" : "s");
  }
  int64_t end_of(const Block& block) const { return block.offset + block.size + c_.rules.overhead; }
  const Block* over(const Dump& dump, int64_t offset) const {
    return dump.block_over(offset, c_.rules.overhead);
  }
  const Block* block_for(const Dump& dump, std::optional<int64_t> address) const {
    return address ? dump.block_at(*address - c_.rules.payload_offset) : nullptr;
  }

  // Finds two adjacent free blocks whose boundary existed before the operation and should have been merged
  // away.
  std::optional<Mistake> unmerged_neighbours() const {
    const Block* freed = block_for(before_, c_.actual.operand);
    for (size_t i = 1; i < actual_.blocks.size(); ++i) {
      const Block& left = actual_.blocks[i - 1];
      const Block& right = actual_.blocks[i];
      if (left.used || right.used || left.size <= 0 || right.size <= 0 || end_of(left) != right.offset)
        continue;
      const Block* whole = over(expected_, right.offset);
      if (whole == nullptr || whole->offset == right.offset) continue;
      if (freed != nullptr && right.offset == freed->offset) {
        return mistake(Diagnosis::missed_left_merge,
                       "The freed block at {} was not merged with its free left neighbour at {}.",
                       right.offset, left.offset);
      }
      if (freed != nullptr && right.offset == end_of(*freed)) {
        return mistake(Diagnosis::missed_right_merge,
                       "The space freed at {} was not merged with its free right neighbour at {}.",
                       std::max(left.offset, freed->offset), right.offset);
      }
      if (right.offset == before_.end) return unmerged_growth(left);
    }
    return std::nullopt;
  }

  Mistake unmerged_growth(const Block& last) const {
    return mistake(Diagnosis::missed_left_merge,
                   "The heap's new space at {} was not merged with its free left neighbour at {}.",
                   before_.end, last.offset);
  }

  // Detects an oversized block. Its size alone can send it elsewhere or grow the heap, so this check comes
  // early.
  std::optional<Mistake> too_large_to_fit() const {
    const Block* wanted = block_for(expected_, c_.expected.address);
    const Block* made = block_for(actual_, c_.actual.address);
    if (wanted == nullptr || made == nullptr || !made->used || made->size <= wanted->size)
      return std::nullopt;
    const Block* fit = over(before_, wanted->offset);
    const Block* rest = actual_.block_at(end_of(*made));
    const bool was_cut_to_size = rest != nullptr && !rest->used;
    if (fit == nullptr || fit->used || expected_.end != before_.end || made->size <= fit->size ||
        !was_cut_to_size || op_.kind == OpKind::reallocate)
      return std::nullopt;
    return mistake(
        Diagnosis::wrong_size,
        "Your code made a block of size {} for this request, which fits the free block of size {} at {}. "
        "Check the rounding, and what a size counts.",
        made->size, fit->size, fit->offset);
  }

  std::optional<Mistake> wrong_place() const {
    const auto& [wanted, given] = std::tie(c_.expected.address, c_.actual.address);
    if (!wanted) {
      if (op_.kind == OpKind::reallocate && !c_.actual.operand)
        return mistake(Diagnosis::null_pointer,
                       "Resizing NULL is an error in this lab, but your code returned a block.");
      return mistake(Diagnosis::wrong_fit,
                     "This request cannot be served, so it should have failed, but your code returned {}.",
                     given.value_or(0));
    }
    if (op_.kind == OpKind::reallocate && wanted == c_.expected.operand) {
      return mistake(Diagnosis::needless_move,
                     "The block at {} could have been resized where it is, but your code {}.", *wanted,
                     given ? fmt::format("moved it to {}", *given) : "failed");
    }
    const Block* right = over(before_, *wanted - c_.rules.payload_offset);
    const std::string right_place =
        right == nullptr ? "new space" : fmt::format("the block at {} (size {})", right->offset, right->size);

    if (std::ranges::equal(expected_.blocks, actual_.blocks, &Block::same_place)) {
      return mistake(Diagnosis::wrong_address,
                     "The right block was allocated, but its payload is at {}, not {}.", *wanted,
                     given.value_or(0));
    }
    if (!given)
      return mistake(Diagnosis::wrong_fit, "The request failed, but there was room for it at {}.", *wanted);
    const Block* taken = over(before_, *given - c_.rules.payload_offset);
    const bool both_grew = expected_.end > before_.end && actual_.end > before_.end;
    if (both_grew && right != nullptr && *given - c_.rules.payload_offset == before_.end)
      return unmerged_growth(*right);
    if (taken == right || both_grew) return std::nullopt;
    if (taken == nullptr && actual_.end == before_.end) return std::nullopt;
    if (op_.kind == OpKind::reallocate)
      return mistake(Diagnosis::wrong_fit, "Your code moved the block to {}, but it should have gone to {}.",
                     *given, *wanted);
    return mistake(
        Diagnosis::wrong_fit, "Your code used {}, but the lab's fit policy chooses {}.",
        taken == nullptr ? "new space" : fmt::format("the block at {} (size {})", taken->offset, taken->size),
        right_place);
  }

  std::optional<Mistake> wrong_new_block() const {
    const Block* wanted = block_for(expected_, c_.expected.address);
    const Block* made = block_for(actual_, c_.actual.address);
    if (wanted == nullptr || made == nullptr) return std::nullopt;
    if (!made->used)
      return mistake(Diagnosis::wrong_state, "The block at {} was returned, but is still marked free.",
                     made->offset);
    if (made->size == wanted->size) return std::nullopt;

    if (made->size % c_.rules.size_step != 0) {
      return mistake(Diagnosis::wrong_size,
                     "The block at {} has size {}, which has not been rounded up to a multiple of {}.",
                     made->offset, made->size, c_.rules.size_step);
    }

    const Block* rest = expected_.block_at(end_of(*wanted));
    const Block* old = block_for(before_, c_.actual.operand);
    const bool should_split = rest != nullptr && !rest->used;
    const bool kept_old_size =
        old != nullptr && old->offset == made->offset && old->size == made->size && made->size > wanted->size;
    if (should_split && (end_of(*made) == end_of(*rest) || kept_old_size)) {
      return mistake(
          Diagnosis::did_not_split,
          "The block at {} was not split. It needs size {}, and the rest should be a free block at {}.",
          made->offset, wanted->size, rest->offset);
    }
    const Block* sliver = actual_.block_at(end_of(*made));
    if (!should_split && sliver != nullptr && !sliver->used && end_of(*sliver) == end_of(*wanted)) {
      return mistake(
          Diagnosis::needless_split,
          "The block at {} was split, but what is left (size {}) is too small to be a block. Use it whole.",
          made->offset, sliver->size);
    }
    return mistake(Diagnosis::wrong_size,
                   "The block at {} should have size {} for this request, not {}. Check the rounding, and "
                   "what a size counts.",
                   made->offset, wanted->size, made->size);
  }

  std::optional<Mistake> first_wrong_block() const {
    const auto [wanted, found] = std::ranges::mismatch(expected_.blocks, actual_.blocks, &Block::same_place);
    const bool has_found = found != actual_.blocks.end();
    if (has_found && !found->used && found->size == 0 && c_.rules.overhead == 0 &&
        block_for(expected_, c_.expected.address) != nullptr &&
        (wanted == expected_.blocks.end() || wanted->used) &&
        actual_.blocks.size() == expected_.blocks.size() + 1) {
      return mistake(Diagnosis::needless_split,
                     "The request fitted exactly, but left a free block of size 0 at {}.", found->offset);
    }
    if (wanted == expected_.blocks.end()) return std::nullopt;
    if (has_found && found->offset == wanted->offset && found->size == wanted->size) {
      return mistake(Diagnosis::wrong_state, "The block at {} should be marked {}, but is marked {}.",
                     found->offset, state(wanted->used), state(found->used));
    }
    if (wanted->used) return std::nullopt;
    if (!has_found || found->offset > wanted->offset) {
      return mistake(Diagnosis::lost_space,
                     "There should be a free block of size {} at {}, but that space is in no block.",
                     wanted->size, wanted->offset);
    }
    if (found->offset != wanted->offset || found->used) return std::nullopt;
    if (found->size < wanted->size) {
      return mistake(Diagnosis::lost_space,
                     "The free block at {} should have size {}, not {}: {} went missing.", found->offset,
                     wanted->size, found->size, units(wanted->size - found->size));
    }
    return mistake(Diagnosis::wrong_size,
                   "The free block at {} should have size {}, not {}: it reaches {} too far.", found->offset,
                   wanted->size, found->size, units(found->size - wanted->size));
  }

  const Comparison& c_;
  const Op& op_;
  const Dump& before_;
  const Dump& expected_;
  const Dump& actual_;
};

// Compares footers and preceding-used bits. The two dumps must have the same blocks.
std::optional<Mistake> diagnose_tags(const Dump& expected, const Dump& actual) {
  for (size_t i = 0; i < actual.blocks.size(); ++i) {
    const Block& block = actual.blocks[i];
    if (block.footer && block.footer != expected.blocks[i].footer) {
      return mistake(Diagnosis::header_footer_disagree,
                     "The header and footer of the block at {} disagree: the header says {} {}, and the "
                     "footer says {} {}.",
                     block.offset, state(block.used), block.size, state(block.footer->used),
                     block.footer->size);
    }
    if (block.preceding_used && block.preceding_used != expected.blocks[i].preceding_used) {
      return mistake(
          Diagnosis::stale_preceding_used,
          "The preceding-used bit of the {} at {} is stale: it says {}, but the block before it is {}.",
          block.size == 0 ? "end marker" : "block", block.offset, state(*block.preceding_used),
          state(!*block.preceding_used));
    }
  }
  return std::nullopt;
}

std::optional<Mistake> diagnose_membership(const Dump& expected, const Dump& actual) {
  for (const Dump::List& list : actual.lists) {
    if (actual.cycles_among_blocks(list)) {
      return mistake(Diagnosis::cycle, "The {} has a cycle: the block at {} links back to {}.", list.name,
                     list.nodes.back().offset, list.loops_to.value_or(0));
    }
    for (const Dump::Node& node : list.nodes) {
      const Dump::List* home = expected.list_holding(node.offset);
      if (home == nullptr) {
        const Block* block = actual.block_at(node.offset);
        return mistake(Diagnosis::stale_list_entry, "The {} leads to {}, {}.", list.name, node.offset,
                       block == nullptr ? "where no block starts" : "a block that is in use");
      }
      if (home->name != list.name)
        return mistake(Diagnosis::wrong_list,
                       "The free block at {} is on the wrong list: it is on the {}, and belongs on the {}.",
                       node.offset, list.name, home->name);
    }
  }
  for (const Dump::List& list : expected.lists) {
    for (const Dump::Node& node : list.nodes) {
      if (actual.list_holding(node.offset) != nullptr) continue;
      return mistake(Diagnosis::lost_space, "The free block at {} is not on the {}, so its space is lost.",
                     node.offset, list.name);
    }
  }
  return std::nullopt;
}

// Compares list order and back links. The two dumps must have the same members on each list.
std::optional<Mistake> diagnose_links(const Dump& expected, const Dump& actual) {
  const auto link = [](int64_t offset) {
    return offset <= HEAPGRADE_LINK_ABSENT ? std::string("nothing") : std::to_string(offset);
  };
  for (size_t i = 0; i < std::min(expected.lists.size(), actual.lists.size()); ++i) {
    const Dump::List& wanted = expected.lists[i];
    const Dump::List& list = actual.lists[i];
    if (wanted.nodes.size() != list.nodes.size()) continue;
    if (const auto [one, other] =
            std::ranges::mismatch(wanted.nodes, list.nodes, {}, &Dump::Node::offset, &Dump::Node::offset);
        one != wanted.nodes.end()) {
      return mistake(Diagnosis::list_out_of_order,
                     "The {} is out of order: the block at {} should come before the one at {}.", list.name,
                     one->offset, other->offset);
    }
    if (const auto [one, other] = std::ranges::mismatch(wanted.nodes, list.nodes);
        one != wanted.nodes.end()) {
      return mistake(
          Diagnosis::broken_back_link,
          "The back link of the free block at {} is broken: it points to {}, and should point to {}.",
          one->offset, link(other->back_link), link(one->back_link));
    }
  }
  return std::nullopt;
}

std::optional<Mistake> name_mistake(const Comparison& c, const Op* op) {
  const Dump& expected = c.expected.dump;
  const Dump& actual = c.actual.dump;
  const auto counters = [&]() -> std::optional<Mistake> {
    const auto found = compare_counters(c.rules.counters, expected.counters, actual.counters);
    return found ? std::optional(
                       Mistake{found->diagnosis, found->message, found->diff, found->counter_diagnosis})
                 : std::nullopt;
  };
  if (c.layouts_differ()) return op == nullptr ? counters() : LayoutDoctor(c, *op).diagnose();
  if (auto found = diagnose_tags(expected, actual)) return found;
  if (auto found = diagnose_membership(expected, actual)) return found;
  if (auto found = diagnose_links(expected, actual)) return found;
  if (const auto cell = c.overwritten_cell()) {
    return mistake(Diagnosis::none, "Your code overwrote cell {}, in a block that is still in use.",
                   expected.start + static_cast<int64_t>(*cell));
  }
  return counters();
}

}  // namespace

void diagnose(Finding& finding, const DumpRules& rules, const Op* op) {
  if (!finding.disagreement) return;
  const auto& [before, expected, actual] = *finding.disagreement;
  auto found = name_mistake({rules, before, expected, actual}, op);
  if (!found) return;
  finding.diagnosis = found->diagnosis;
  finding.counter_diagnosis = std::move(found->counter_diagnosis);
  finding.message = std::move(found->message);
  if (!found->diff.empty()) finding.diff = std::move(found->diff);
}

void diagnose(Finding& finding, const Lab& lab, const Trace& trace) {
  if (lab.dump) diagnose(finding, *lab.dump, finding.op == 0 ? nullptr : &trace.ops.at(finding.op - 1));
}

void name_pinned_choice(Finding& finding, const Judge& judge, const Trace& trace) {
  if (!finding.disagreement || finding.diagnosis != Diagnosis::wrong_fit || trace.hidden) return;
  for (const Setting& setting : judge.lab().settings) {
    for (const std::string& other : setting.value == "any" ? std::vector<std::string>() : setting.allowed) {
      Settings settings = judge.settings_of_variant(trace);
      const std::string pinned = std::exchange(settings[setting.name], other);
      if (pinned == other || judge.first_difference(trace, settings).value_or(SIZE_MAX) <= finding.op)
        continue;
      finding.message +=
          printable_line(fmt::format(" Your choice is right for {0}={1}, but this assignment has {0}={2}.",
                                     setting.name, other, pinned),
                         500);
      return;
    }
  }
}

}  // namespace heapgrade::explain
