#include "grader/explain/layout/learn.hpp"

#include <algorithm>
#include <map>

#include "grader/explain/layout/learn_lists.hpp"

namespace heapgrade::explain {
namespace {

constexpr int64_t kFurthestTag = 48;
constexpr size_t kOpsLearntFrom = 48;  // from each access log

struct Allocation {
  const MemoryHistory* history;
  size_t op;
  Ledger::Block block;
};

std::vector<Allocation> allocations_in(std::span<const MemoryHistory> histories) {
  std::vector<Allocation> all;
  for (const MemoryHistory& history : histories) {
    const AccessLog& access_log = history.access_log();
    for (size_t op = 1; op < std::min(access_log.ops.size(), kOpsLearntFrom); ++op) {
      const Ledger::Block& block = access_log.ops[op].result;
      if (block.size > 0 && block.address - access_log.heap < access_log.ops[op].heap_size)
        all.push_back({&history, op, block});
    }
  }
  return all;
}

// Returns the size encodings to try, simplest first.
std::vector<SizeCode> size_codes(uint32_t width) {
  const uint64_t all = width == 4 ? UINT32_MAX : (uint64_t{1} << 40) - 1;
  std::vector<SizeCode> codes{
      {all & ~uint64_t{7}}, {all & ~uint64_t{15}}, {all & ~uint64_t{3}}, {all >> 2 & ~uint64_t{3}}};
  for (const int shift : {1, 2, 3, 4, 8}) codes.push_back({all >> shift >> 2 << 2 << shift, shift});
  for (const int shift : {-1, -2, -3, -4}) codes.push_back({all >> 2, shift});
  for (const int shift : {-1, -2}) codes.push_back({all & ~uint64_t{3}, shift});
  if (width == 8) codes.push_back({all << 32, 32});
  return codes;
}

// Adds each layout with this header under which most new blocks are a little larger than their requests.
void add_candidates(const WordAt& header, const std::vector<Allocation>& allocations,
                    std::vector<Layout>& candidates) {
  std::vector<std::pair<uint64_t, uint64_t>> words;  // each header word, with its request's size
  for (const auto& [history, op, block] : allocations) {
    const size_t moment = history->access_log().ops[op].end;
    const Event* write = history->origin(header.address(block.address), moment).write;
    const auto word = history->read(header.address(block.address), header.width, moment);
    if (word && write != nullptr && (header.width == 4) == (write->size <= 4))
      words.emplace_back(*word, block.size);
  }
  for (const SizeCode& code : size_codes(header.width)) {
    for (uint64_t overhead = 0; overhead <= kFurthestTag; overhead += 4) {
      const auto fits = std::ranges::count_if(words, [&](const auto& word) {
        const uint64_t size = code.size_in(word.first) + overhead;
        return size >= word.second && size <= 2 * word.second + 512 && size > overhead;
      });
      if (fits > 0 && 2 * fits >= std::ssize(allocations)) candidates.push_back({header, code, overhead});
    }
  }
}

// Returns the heap's first block: the lowest that was ever allocated, or a free block below that.
uint64_t find_first(const Layout& layout, const std::vector<Allocation>& allocations) {
  const Allocation& earliest = allocations.front();
  const size_t moment = earliest.history->access_log().ops[earliest.op].end;
  uint64_t first = std::ranges::min(allocations, {}, [](const Allocation& each) {
                     return each.block.address;
                   }).block.address;
  for (const auto& [address, size] : earliest.history->words()) {
    const uint64_t block = address - static_cast<uint64_t>(layout.header.offset);
    if (address < earliest.history->access_log().heap || block >= first) continue;
    const uint64_t word = earliest.history->read(address, layout.header.width, moment).value_or(0);
    const uint64_t span = layout.size.size_in(word) + layout.overhead;
    if (span > uint64_t{2} * kFurthestTag && block + span == earliest.block.address) first = block;
  }
  return first;
}

// Collects the heap after each operation of each access log, until that log's blocks stop tiling, that is,
// following one another without gaps and including every live payload.
std::vector<Sample> samples_by(const Layout& layout, std::span<const MemoryHistory> histories) {
  std::vector<Sample> samples;
  for (const MemoryHistory& history : histories) {
    const std::vector<LoggedOp>& ops = history.access_log().ops;
    for (size_t op = 0; op < std::min(ops.size(), kOpsLearntFrom) && ops[op].returned; ++op) {
      HeapPicture picture = HeapReader(layout, history, op).blocks();
      if (!picture.tiles) break;
      if (picture.blocks.empty()) continue;
      samples.push_back({&history, op, std::move(picture)});
    }
  }
  return samples;
}

// Scores the evidence for a layout, from the heaps that it reads as an unbroken run of blocks. Almost any
// layout can read a heap with one live block, so such a heap counts only if its blocks also end where the
// heap does.
size_t weight_of(const std::vector<Sample>& samples) {
  size_t weight = 0;
  for (const Sample& sample : samples) {
    const LoggedOp& played = sample.played();
    const bool reaches_end = sample.picture.end + 16 >= sample.history->access_log().heap + played.heap_size;
    weight += (played.live.size() > 1 ? 2 : 0) + (reaches_end && sample.picture.blocks.size() > 1 ? 1 : 0);
  }
  return weight;
}

// Returns true if the layout should be rejected, because the probe trace passed and yet its heap stops
// reading as an unbroken run of blocks. If the heap later reads properly again, or no trace failed, a wrong
// layout is more likely than a broken heap.
bool comes_and_goes(const Layout& layout, const MemoryHistory& probe,
                    std::span<const MemoryHistory> histories) {
  const std::vector<LoggedOp>& ops = probe.access_log().ops;
  size_t recoveries = 0;
  bool tiled = true;
  for (size_t op = 1; op < ops.size() && ops[op].returned; ++op) {
    const bool tiles = HeapReader(layout, probe, op).blocks().tiles;
    recoveries += tiles && !tiled ? 1 : 0;
    tiled = tiles;
  }
  const bool is_broken = std::ranges::any_of(
      histories, [](const MemoryHistory& each) { return each.access_log().finding.has_value(); });
  return !probe.access_log().finding && (recoveries > 0 || (!tiled && !is_broken));
}

bool always_tiles(const Layout& layout, const MemoryHistory& probe) {
  const std::vector<LoggedOp>& ops = probe.access_log().ops;
  for (size_t op = 1; op < ops.size() && ops[op].returned; ++op) {
    if (!HeapReader(layout, probe, op).blocks().tiles) return false;
  }
  return true;
}

// Finds the bit that best separates two kinds of block. `truth` gives a block's kind, if that is known.
std::optional<FlagAt> learn_flag(
    const Layout& layout, const std::vector<Sample>& samples,
    const std::function<std::optional<bool>(const HeapPicture&, size_t)>& truth) {
  std::map<FlagAt, std::array<Vote, 2>> votes;
  std::set<std::tuple<const MemoryHistory*, uint64_t, uint64_t, bool>> seen;
  for (const Sample& sample : samples) {
    for (size_t i = 0; i < sample.picture.blocks.size(); ++i) {
      const HeapPicture::Block& block = sample.picture.blocks[i];
      const auto kind = truth(sample.picture, i);
      if (!kind || !seen.emplace(sample.history, block.at, block.size, *kind).second) continue;
      for (int64_t offset = std::max(-kFurthestTag, layout.header.offset - 16); offset < 0; ++offset) {
        const auto byte = sample.reader(layout).word(block.at + static_cast<uint64_t>(offset), 1);
        for (const int bit : {0, 1, 2, 3, 6, 7}) {
          for (const bool when : {true, false})
            votes[{offset, bit, when}]
                .at(*kind ? 1 : 0)
                .add(byte && ((*byte >> bit & 1) != 0) == (*kind == when));
        }
      }
    }
  }
  std::optional<FlagAt> best;
  double best_share = 1.45;
  for (const auto& [flag, vote] : votes) {
    const int64_t in_header = flag.offset - layout.header.offset;
    const bool is_in_header = in_header >= 0 && in_header < layout.header.width;
    if (is_in_header && (layout.size.mask >> (8 * in_header + flag.bit) & 1) != 0) continue;
    const bool is_in_footer =
        layout.footer && flag.offset >= *layout.footer && flag.offset < *layout.footer + layout.header.width;
    if (is_in_footer) continue;
    if (vote[0].yes == 0 || vote[1].yes == 0 ||
        (layout.used && flag.offset == layout.used->offset && flag.bit == layout.used->bit))
      continue;
    const auto share_of = [](const Vote& each) {
      return static_cast<double>(each.yes) / static_cast<double>(each.all);
    };
    // A bit outside the header is penalised, because it may belong to a neighbour's footer or to a link.
    const double share = share_of(vote[0]) + share_of(vote[1]) -
                         (is_in_header                                             ? 0
                          : layout.used || (in_header < 0 && layout.overhead == 0) ? 0.5
                                                                                   : 0.2);
    if (share > best_share) std::tie(best, best_share) = std::pair(flag, share);
  }
  return best;
}

// Returns true if the allocator writes a footer on a used block but then lets the payload overwrite it.
bool lends_footers(const std::vector<Sample>& samples, int64_t footer) {
  std::set<uint64_t> sizes;
  for (const Sample& sample : samples) {
    for (const HeapPicture::Block& block : sample.picture.blocks) {
      if (block.live != nullptr && !sample.history->access_log().finding &&
          block.live->size > block.size + static_cast<uint64_t>(footer))
        sizes.insert(block.size);
    }
  }
  return sizes.size() > 2;
}

void learn_footers(Layout& layout, const std::vector<Sample>& samples) {
  size_t most = 0;
  for (int64_t offset = layout.header.offset - layout.header.width; offset >= -2 * kFurthestTag;
       offset -= 4) {
    std::array<Vote, 2> votes;
    std::set<std::tuple<const MemoryHistory*, uint64_t, uint64_t, bool>> seen;
    for (const Sample& sample : samples) {
      for (const HeapPicture::Block& block : sample.picture.blocks) {
        const int64_t place = static_cast<int64_t>(block.size) + offset;
        if (place <= layout.header.offset ||
            !seen.emplace(sample.history, block.at, block.size, block.used).second)
          continue;
        const auto word =
            sample.reader(layout).word(block.at + static_cast<uint64_t>(place), layout.header.width);
        votes.at(block.used ? 1 : 0).add(word && layout.size.size_in(*word) + layout.overhead == block.size);
      }
    }
    if (votes[0].yes + votes[1].yes <= most || !(votes[0].carries(2, 0.3) || votes[1].carries(2, 0.6)))
      continue;
    most = votes[0].yes + votes[1].yes;
    layout.footer = offset;
    layout.used_have_footers = votes[1].carries(2, 0.6) && !lends_footers(samples, offset);
  }
}

}  // namespace

Trace layout_probe() {
  Trace probe{.name = "probe"};
  const auto allocate = [&](uint32_t id, uint64_t size) {
    probe.ops.push_back({size, OpKind::allocate, id});
  };
  const auto release = [&](std::initializer_list<uint32_t> ids) {
    for (const uint32_t id : ids) probe.ops.push_back({0, OpKind::free, id});
  };
  uint32_t id = 0;
  for (const uint64_t size : {40, 72, 200, 57, 200, 96, 200, 33, 72, 150, 72, 330}) allocate(id++, size);
  release({2, 4, 6, 8, 10});
  allocate(id++, 200);
  allocate(id++, 100);
  allocate(id++, 9000);
  release({0, 9, 3, 1, 14});
  allocate(id++, 500);
  link_blocks(probe);
  return probe;
}

std::optional<Layout> learn_layout(const MemoryHistory& probe, std::span<const MemoryHistory> histories) {
  constexpr size_t kLeastWeight = 8;
  const std::vector<Allocation> allocations = allocations_in({&probe, 1});
  if (allocations.empty()) return std::nullopt;
  std::vector<Layout> candidates;
  for (int64_t offset = -4; offset >= -kFurthestTag; offset -= 4) {
    for (const uint32_t width : {4U, 8U}) {
      if (offset + width <= 0) add_candidates({offset, width}, allocations, candidates);
    }
  }
  Layout layout;
  size_t best = 0;
  for (Layout& candidate : candidates) {
    candidate.first = find_first(candidate, allocations);
    const size_t weight = weight_of(samples_by(candidate, {&probe, 1}));
    if (weight > best) std::tie(layout, best) = std::pair(candidate, weight);
  }
  if (best < kLeastWeight || comes_and_goes(layout, probe, histories)) return std::nullopt;

  layout.first = std::min(layout.first, find_first(layout, allocations_in(histories)));
  layout.used = learn_flag(layout, samples_by(layout, histories), [](const HeapPicture& picture, size_t i) {
    return picture.blocks[i].live != nullptr;
  });
  // Rejects a layout with no used bit, unless its sizes lead from block to block in every heap of the probe
  // trace. Otherwise the field may hold just the requested size, not the block's.
  if (!layout.used && !always_tiles(layout, probe)) return std::nullopt;
  const std::vector<Sample> samples = samples_by(layout, histories);
  learn_footers(layout, samples);
  if (layout.used) {
    layout.preceding_used = learn_flag(layout, samples, [](const HeapPicture& picture, size_t i) {
      return i == 0 ? std::nullopt : std::optional(picture.blocks[i - 1].used);
    });
  }
  learn_lists(layout, samples, probe, histories);
  return layout;
}

}  // namespace heapgrade::explain
