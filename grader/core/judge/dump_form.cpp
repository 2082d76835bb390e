#include "grader/core/judge/dump_form.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "grader/base/text.hpp"

namespace heapgrade {
namespace {

using Counters = std::map<std::string, int64_t>;
// Describes the rule that a dump breaks, for the plugin's author. It is empty if the dump breaks no rule.
using FormProblem = std::optional<std::string>;

// Returns the first number in a list's name, or -1.
int64_t number_in(std::string_view name) {
  constexpr std::string_view kDigits = "0123456789";
  name.remove_prefix(std::min(name.size(), name.find_first_of(kDigits)));
  return parse_integer(name.substr(0, name.find_first_not_of(kDigits))).value_or(-1);
}

// Keeps only the counters that `model` has, ignoring letter case. Returns the name of a missing one, if any.
std::optional<std::string> match_counters(Counters& counters, const Counters& model) {
  Counters matched;
  std::optional<std::string> missing;
  for (const auto& wanted : model) {
    auto found = counters.find(wanted.first);
    if (found == counters.end())
      found = std::ranges::find(counters, lowercase(wanted.first),
                                [](const auto& each) { return lowercase(each.first); });
    if (found == counters.end()) missing = wanted.first;
    if (found != counters.end()) matched[wanted.first] = found->second;
  }
  counters = std::move(matched);
  return missing;
}

class DumpForm {
 public:
  DumpForm(const Recording& model, const Lab& lab)
      : rules_(lab.dump.value_or(DumpRules{})),
        heap_address_(static_cast<int64_t>(lab.heap.address)),
        first_(model.steps.front().dump) {
    for (const Step& step : model.steps) {
      for (const Dump::Block& block : step.dump.blocks) {
        if (!is_end_marker(block)) has_footer_.at(block.used ? 1 : 0) = block.footer.has_value();
        has_preceding_bit_ = block.preceding_used.has_value();
      }
      for (const Dump::List& list : step.dump.lists) {
        if (!list.nodes.empty()) has_back_links_ = list.nodes.front().back_link != HEAPGRADE_LINK_ABSENT;
      }
    }
  }

  FormProblem apply(Dump& dump, bool is_first) {
    const auto missing_counter = match_counters(dump.counters, first_.counters);
    // Some traces expect no heap to be created, and then only the counters are compared.
    if (first_.blocks.empty() && first_.lists.empty()) dump = {.counters = dump.counters};
    const bool has_declined = dump.blocks.empty() && !std::ranges::includes(first_.counters, dump.counters);
    if (is_first && has_declined) has_no_heap_ = true;
    if (has_no_heap_) return std::nullopt;

    turn_addresses_into_offsets(dump);
    if (rules_.by_rules) std::erase_if(dump.blocks, [](const Dump::Block& block) { return block.used; });
    std::ranges::stable_sort(dump.blocks, {}, &Dump::Block::offset);
    if (auto rule = is_first ? check_first_blocks(dump) : std::nullopt) return rule;
    if (leaves_out_used_blocks(dump)) return "It leaves out the blocks that are in use. Report those too.";
    adjust_extent(dump);
    if (auto rule = adjust_tags(dump)) return rule;
    if (auto rule = match_lists(dump, is_first)) return rule;
    if (auto rule = adjust_back_links(dump)) return rule;
    if (auto rule = adjust_cells(dump)) return rule;
    if (missing_counter)
      return fmt::format("Every dump must report the counter \"{}\", with out->counter.", *missing_counter);
    return std::nullopt;
  }

 private:
  bool is_end_marker(const Dump::Block& block) const { return block.size == 0 && rules_.overhead == 0; }
  int64_t end_of(const Dump::Block& block) const { return block.offset + block.size + rules_.overhead; }

  void turn_addresses_into_offsets(Dump& dump) const {
    if (dump.blocks.empty() || dump.blocks.front().offset < heap_address_) return;
    const auto convert = [&](int64_t& place) {
      if (place >= heap_address_) place = (place - heap_address_) / rules_.unit_bytes;
    };
    convert(dump.start);
    convert(dump.end);
    for (Dump::Block& block : dump.blocks) convert(block.offset);
    for (Dump::List& list : dump.lists) {
      for (Dump::Node& node : list.nodes) {
        if (node.back_link == 0) node.back_link = HEAPGRADE_LINK_NONE;
        convert(node.offset);
        convert(node.back_link);
      }
    }
  }

  // Checks the dump made after init, when the heap is simple enough to reveal wrong units or conventions.
  FormProblem check_first_blocks(const Dump& dump) const {
    if (first_.blocks.empty()) return std::nullopt;
    if (dump.blocks.empty()) return "It has no blocks. Report each one with out->block.";
    if (rules_.by_rules) return std::nullopt;
    const Dump::Block& wanted = first_.blocks.front();
    const Dump::Block& given = dump.blocks.front();
    const std::string example =
        fmt::format(" After init, the first block is at {} and has size {}, but your dump says {} and {}.",
                    wanted.offset, wanted.size, given.offset, given.size);
    const bool agrees_with_footer = !given.footer || given.footer->size == given.size;
    if (rules_.unit_bytes > 1 && given.size == wanted.size * rules_.unit_bytes)
      return fmt::format("Offsets and sizes count {}s, not bytes.", rules_.unit) + example;
    if (rules_.payload_offset > 0 && given.offset == wanted.offset + rules_.payload_offset)
      return "A block's offset is that of its header, not of its payload." + example;
    if (rules_.overhead > 0 && given.size == wanted.size + rules_.overhead && given.footer &&
        agrees_with_footer)
      return "A block's size is that of its payload, without its tags." + example;
    if (rules_.overhead == 0 && rules_.payload_offset > 0 &&
        given.size == wanted.size - rules_.payload_offset && dump.block_at(end_of(wanted)) != nullptr)
      return "A block's size includes its header." + example;
    if (has_preceding_bit_ && given.size > wanted.size && given.size < wanted.size + kTagBitValues)
      return "A block's size leaves out the low bits of its header, which go in its flags." + example;
    if (is_end_marker(first_.blocks.back()) && dump.blocks.size() + 1 == first_.blocks.size())
      return "It has no end marker. Report that as the last block: used, of size 0, with its preceding-used "
             "bit.";
    const Dump::List listed = dump.lists.empty() ? Dump::List{} : dump.lists.back();
    if (rules_.payload_offset > 0 && !listed.nodes.empty() &&
        listed.nodes.front().offset == given.offset + rules_.payload_offset)
      return "A member of a list goes by the offset of its block's header, not of its payload.";
    return std::nullopt;
  }

  // Returns whether the plugin's dump function omits used blocks. That is so if the dump has only free blocks
  // and starts later than the reference's, because even a wrong allocator's heap walk starts at the first
  // block.
  bool leaves_out_used_blocks(const Dump& dump) const {
    return !rules_.by_rules && !dump.blocks.empty() && !first_.blocks.empty() &&
           dump.blocks.front().offset > first_.blocks.front().offset &&
           std::ranges::all_of(dump.blocks,
                               [&](const Dump::Block& block) { return !block.used || is_end_marker(block); });
  }

  // Aligns the heap's start and end with the reference's. If a plugin's first dump includes or omits
  // something, such as an end marker, its later dumps are assumed to do the same.
  void adjust_extent(Dump& dump) {
    if (dump.start == 0 && dump.end == 0) {
      dump.start = first_.start;
      dump.end = rules_.by_rules || dump.blocks.empty() ? first_.end : end_of(dump.blocks.back());
    }
    if (rules_.by_rules || dump.blocks.empty()) return;
    if (!extent_shift_) {
      const int64_t shift = end_of(dump.blocks.back()) - dump.end;
      extent_shift_ = std::abs(shift) <= std::max<int64_t>(rules_.payload_offset, 1) ? shift : 0;
    }
    dump.start = first_.start;
    dump.end += *extent_shift_;
  }

  FormProblem adjust_tags(Dump& dump) const {
    for (Dump::Block& block : dump.blocks) {
      const std::optional<bool> has_footer =
          is_end_marker(block) ? false : has_footer_.at(block.used ? 1 : 0);
      if (has_footer == false) block.footer.reset();
      if (!has_preceding_bit_) block.preceding_used.reset();
      // Normalises a footer that the plugin reported as it is stored: with a negative size to mean "used", or
      // with flags in the size's low bits.
      if (block.footer && block.used && block.footer->size == -block.size && block.size > 0)
        block.footer = {block.size, true};
      if (block.footer && has_preceding_bit_) block.footer->size -= block.footer->size % kTagBitValues;

      const bool has_room_for_footer = block.size > 0 && end_of(block) <= dump.end;
      if (has_footer == true && !block.footer && has_room_for_footer)
        return fmt::format(
            "The {} block at {} has no footer in it. Set HEAPGRADE_HAS_FOOTER in its flags, and give the "
            "size "
            "that its footer holds{}.",
            block.used ? "used" : "free", block.offset,
            has_footer_[1] == true ? ", with HEAPGRADE_FOOTER_USED if the footer says that it is used" : "");
      if (has_preceding_bit_ && !block.preceding_used)
        return fmt::format(
            "The block at {} has no preceding-used bit in it. Set HEAPGRADE_HAS_PRECEDING_BIT in every "
            "block's "
            "flags, and HEAPGRADE_PRECEDING_USED too where that bit is set.",
            block.offset);
    }
    return std::nullopt;
  }

  // Puts the dump's lists in the reference's order, by matching the number (a size) in each list's name. This
  // lets a plugin report such lists in any order, and leave out empty ones.
  std::optional<std::vector<Dump::List>> lists_by_number(const Dump& dump) const {
    std::map<int64_t, size_t> places;
    for (const Dump::List& list : first_.lists) places.emplace(number_in(list.name), places.size());
    if (places.size() != first_.lists.size()) return std::nullopt;
    std::vector<Dump::List> lists(places.size());
    for (const Dump::List& list : dump.lists) {
      const auto place = places.extract(number_in(list.name));
      if (place.empty()) return std::nullopt;
      lists[place.mapped()] = list;
    }
    return lists;
  }

  FormProblem match_lists(Dump& dump, bool is_first) const {
    const size_t count = first_.lists.size();
    if (count == 0) dump.lists.clear();
    if (is_first && count > 0 && dump.lists.empty())
      return "It has no free list. Start each list with out->list, then give each member to out->node.";
    if (auto lists = lists_by_number(dump)) dump.lists = std::move(*lists);
    if (dump.lists.size() != count) {
      std::vector<std::string> names;
      names.reserve(count);
      for (const Dump::List& list : first_.lists) names.push_back(list.name);
      return fmt::format("It has {}, but this heap has {}. Report {}, even when empty: the {}.",
                         counted(dump.lists.size(), "list"), count,
                         count == 1 ? "only this one" : "these in order", join(names, ", the "));
    }
    for (size_t i = 0; i < count; ++i) dump.lists[i].name = first_.lists[i].name;
    return std::nullopt;
  }

  // Returns whether `link` is a usual way to store "no block": -1, NULL, or an offset before the first block.
  bool names_no_block(int64_t link) const {
    return link == -1 || link == -heap_address_ / rules_.unit_bytes || (link == 0 && first_.start > 0);
  }

  FormProblem adjust_back_links(Dump& dump) const {
    for (Dump::List& list : dump.lists) {
      for (Dump::Node& node : list.nodes) {
        if (names_no_block(node.back_link)) node.back_link = HEAPGRADE_LINK_NONE;
        if (!has_back_links_) node.back_link = HEAPGRADE_LINK_ABSENT;
        if (has_back_links_ && node.back_link == HEAPGRADE_LINK_ABSENT &&
            dump.block_at(node.offset) != nullptr)
          return "This lab's list is doubly linked. Give out->node the offset that each member's back link "
                 "names, "
                 "or HEAPGRADE_LINK_NONE for the first, and not HEAPGRADE_LINK_ABSENT.";
      }
    }
    return std::nullopt;
  }

  FormProblem adjust_cells(Dump& dump) const {
    if (first_.cells.empty()) dump.cells.clear();
    // The plugin has also reported the unused cells before the first block, so they are dropped.
    if (std::ssize(dump.cells) == std::ssize(first_.cells) + first_.start)
      dump.cells.erase(dump.cells.begin(), dump.cells.begin() + first_.start);
    if (dump.cells.size() == first_.cells.size()) return std::nullopt;
    return fmt::format("It has {}, but the heap has {}. Give them all to out->cells, starting with {} {}.",
                       counted(dump.cells.size(), rules_.unit), first_.cells.size(), rules_.unit,
                       first_.start);
  }

  // A size is a multiple of this if the header has a bit for "the preceding block is used", because such a
  // header keeps its flags in the low three bits.
  static constexpr int64_t kTagBitValues = 8;

  DumpRules rules_;
  int64_t heap_address_;
  const Dump& first_;  // the reference's heap after initialisation
  // Whether the reference's free blocks ([0]) and used blocks ([1]) have footers. Each is empty until the
  // reference's dumps show such a block.
  std::array<std::optional<bool>, 2> has_footer_;
  bool has_preceding_bit_ = false;
  bool has_back_links_ = false;
  std::optional<int64_t> extent_shift_;
  bool has_no_heap_ = false;
};

Finding wrong_form(const std::string& rule, size_t op) {
  return {.verdict = Verdict::dump_mismatch,
          .message =
              "Your plugin's dump is not in the form that this lab compares, so your allocator could not "
              "be judged. " +
              rule,
          .op = op,
          .diagnosis = Diagnosis::wrong_dump_form};
}

bool can_fail_a_trace(const std::string& counter, const Lab& lab) {
  return lab.dump && std::ranges::any_of(lab.dump->counters, [&](const CounterRule& rule) {
           return rule.name == counter && rule.fails;
         });
}

}  // namespace

void put_in_reference_form(Recording& recording, size_t first_own_step, const Recording& model,
                           const Lab& lab) {
  if (model.steps.empty()) return;
  DumpForm form(model, lab);
  for (size_t op = first_own_step; op < recording.steps.size(); ++op) {
    if (const FormProblem rule = form.apply(recording.steps[op].dump, op == 0)) {
      recording.steps.resize(op);
      recording.finding = wrong_form(*rule, op);
      return;
    }
  }
  if (recording.finding || model.finding) return;
  if (const auto missing = match_counters(recording.totals, model.totals);
      missing && can_fail_a_trace(*missing, lab))
    recording.finding = wrong_form(
        fmt::format("After this trace, your plugin's `counters` function must report the counter \"{}\".",
                    *missing),
        recording.steps.size() - 1);
}

}  // namespace heapgrade
