#include "grader/core/trace/generate.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <bit>
#include <queue>
#include <random>
#include <utility>

#include "grader/base/digest.hpp"
#include "grader/base/error.hpp"
#include "grader/base/text.hpp"

namespace heapgrade {
namespace {

// An Author draws random numbers and appends operations, in the same way on every machine. The C++ standard
// fixes mt19937_64's output but not its distributions', so integer arithmetic replaces them. Each statement
// draws at most once, since the order in which arguments are evaluated is not fixed either.
class Author {
 public:
  Author(const Recipe& recipe, const std::string& digest, std::vector<Op>& ops)
      : recipe(recipe), sequence_(digest.begin(), digest.end()), engine_(sequence_), ops_(ops) {}

  uint64_t between(uint64_t low, uint64_t high) { return low + engine_() % (std::max(low, high) - low + 1); }
  bool chance(uint64_t percent) { return between(0, 99) < percent; }

  // Returns a random number from `low` to `high`. Every power of two in the range is about as likely as any
  // other, as with real programs' request sizes.
  uint64_t skewed(uint64_t low, uint64_t high) {
    const uint64_t width = between(std::bit_width(std::max<uint64_t>(low, 1)), std::bit_width(high));
    const uint64_t floor = uint64_t{1} << (width - 1);
    return between(std::max(low, floor), std::min(high, 2 * floor - 1));
  }

  uint64_t even_size() { return between(recipe.min_size, recipe.max_size); }
  uint64_t skewed_size() { return skewed(recipe.min_size, recipe.max_size); }

  uint32_t allocate(uint64_t size) {
    add(chance(recipe.calloc_percent) ? OpKind::calloc : OpKind::allocate, next_id_, size);
    return next_id_++;
  }
  void reallocate(uint32_t id, uint64_t size) { add(OpKind::reallocate, id, size); }
  void free(uint32_t id) { add(OpKind::free, id, 0); }

  void free_one_of(std::vector<uint32_t>& ids) {
    std::swap(ids[between(0, ids.size() - 1)], ids.back());
    free(ids.back());
    ids.pop_back();
  }
  void free_all(std::vector<uint32_t>& ids) {
    while (!ids.empty()) free_one_of(ids);
  }

  // Returns whether the trace has room for more operations, given that `pending` blocks must still be freed.
  bool has_room(size_t pending) const { return ops_.size() + pending < recipe.ops; }

  const Recipe& recipe;

 private:
  void add(OpKind kind, uint32_t id, uint64_t size) {
    const uint64_t rounded = (size + recipe.size_step - 1) / recipe.size_step * recipe.size_step;
    ops_.push_back({rounded & kMaxOpSize, kind, id});
  }

  std::seed_seq sequence_;
  std::mt19937_64 engine_;
  std::vector<Op>& ops_;
  uint32_t next_id_ = 0;
};

// Makes random requests, while the number of live blocks wanders below `live`.
void churn(Author& author) {
  std::vector<uint32_t> live;
  while (author.has_room(live.size())) {
    if (!live.empty() && author.chance(author.recipe.realloc_percent)) {
      const uint32_t id = live[author.between(0, live.size() - 1)];
      author.reallocate(id, author.even_size());
    } else if (live.empty() || (live.size() < author.recipe.live &&
                                author.chance(85 - 45 * live.size() / author.recipe.live))) {
      live.push_back(author.allocate(author.even_size()));
    } else {
      author.free_one_of(live);
    }
  }
  author.free_all(live);
}

// Imitates a program, with a few favourite sizes that change from phase to phase. Most blocks are freed soon,
// some last a phase, and a few last to the end, pinning the space around them.
void program(Author& author) {
  using Death = std::pair<uint64_t, uint32_t>;
  std::priority_queue<Death, std::vector<Death>, std::greater<>> deaths;
  const uint64_t phase_length = 2 * author.recipe.live;
  std::array<uint64_t, 8> favourites{};
  size_t lasting = 0;
  for (uint64_t now = 0; author.has_room(deaths.size()); ++now) {
    for (uint64_t& size : favourites) {
      if (now % phase_length == 0 && (size == 0 || author.chance(50))) size = author.skewed_size();
    }
    uint64_t size =
        author.chance(75) ? favourites[author.skewed(1, favourites.size()) - 1] : author.skewed_size();
    const uint32_t id = author.allocate(size);
    while (author.chance(std::min<uint64_t>(2 * author.recipe.realloc_percent, 75))) {
      size = std::min(size + author.between(1, size + 1), author.recipe.max_size);
      author.reallocate(id, size);
    }

    const uint64_t fate = author.between(0, 99);
    if (fate < 8 && lasting < author.recipe.live / 3) {
      ++lasting;
      deaths.emplace(UINT64_MAX, id);
    } else {
      deaths.emplace(fate < 40 ? (now / phase_length + 1) * phase_length : now + author.skewed(1, 64), id);
    }
    for (; !deaths.empty() && deaths.top().first <= now; deaths.pop()) author.free(deaths.top().second);
  }
  for (; !deaths.empty(); deaths.pop()) author.free(deaths.top().second);
}

// Allocates small and large blocks in turn, frees the large ones, and then requests blocks that fit no hole.
void alternating(Author& author) {
  const uint64_t small = author.between(author.recipe.min_size, 2 * author.recipe.min_size);
  const uint64_t large = author.between(author.recipe.max_size * 3 / 4, author.recipe.max_size);
  std::vector<uint32_t> kept;
  std::vector<uint32_t> dropped;
  while (author.has_room(4 * kept.size())) {
    kept.push_back(author.allocate(small));
    dropped.push_back(author.allocate(large));
  }
  for (const uint32_t id : dropped) author.free(id);
  for (size_t i = 0; i < dropped.size(); ++i) kept.push_back(author.allocate(small + large));
  author.free_all(kept);
}

// Frees a few neighbours in random order, and then makes one request that needs all of their space.
void coalescing(Author& author) {
  while (author.has_room(0)) {
    std::vector<uint32_t> pieces;
    uint64_t total = 0;
    for (uint64_t count = author.between(2, 5); count > 0; --count) {
      const uint64_t size = author.even_size();
      pieces.push_back(author.allocate(size));
      total += size;
    }
    author.free_all(pieces);
    author.free(author.allocate(total));
  }
}

// Grows `live` buffers in small steps to about max_size, while short-lived blocks get in their way.
void growth(Author& author) {
  const Recipe& recipe = author.recipe;
  const uint64_t step = std::max<uint64_t>(1, 3 * recipe.max_size * recipe.live / recipe.ops);
  const uint64_t obstacle_size = author.between(16, 160);
  std::vector<uint32_t> buffers;
  std::vector<uint64_t> sizes;
  for (uint64_t i = 0; i < recipe.live; ++i) {
    sizes.push_back(author.between(recipe.min_size, 2 * recipe.min_size));
    buffers.push_back(author.allocate(sizes.back()));
  }
  uint32_t obstacle = author.allocate(obstacle_size);
  while (author.has_room(buffers.size() + 1)) {
    const uint64_t which = author.between(0, buffers.size() - 1);
    sizes[which] += author.between((step + 1) / 2, step + step / 2);
    author.reallocate(buffers[which], sizes[which]);
    author.free(std::exchange(obstacle, author.allocate(obstacle_size)));
  }
  buffers.push_back(obstacle);
  author.free_all(buffers);
}

// Repeatedly fills the heap to `live` blocks of mixed sizes, and drains it to a tenth of that.
void waves(Author& author) {
  std::vector<uint32_t> live;
  while (author.has_room(live.size())) {
    while (live.size() < author.recipe.live && author.has_room(live.size()))
      live.push_back(author.allocate(author.skewed_size()));
    while (live.size() > author.recipe.live / 10) author.free_one_of(live);
  }
  author.free_all(live);
}

// Fills the heap with equal blocks and empties it, in rounds. Each round's blocks are a little larger, so
// they fit only where earlier blocks have merged. The order of the frees decides which side must merge.
void merging(Author& author, bool first_to_last) {
  const Recipe& recipe = author.recipe;
  const uint64_t total = std::min(recipe.live, recipe.ops) * recipe.min_size;
  for (uint64_t size = recipe.min_size; size <= recipe.max_size && author.has_room(0);) {
    std::vector<uint32_t> blocks;
    do {
      blocks.push_back(author.allocate(size));
    } while ((blocks.size() + 1) * size <= total && author.has_room(blocks.size()));
    if (!first_to_last) std::ranges::reverse(blocks);
    for (const uint32_t id : blocks) author.free(id);
    size += size / 8 + author.between(32, 96);
  }
}

// Allocates three times as many blocks in each round, sized so that three fit one earlier hole without
// merging. One small block stays allocated, to separate the holes from the heap's unused end.
void splitting(Author& author) {
  constexpr uint64_t kRoomForTags = 32;
  const Recipe& recipe = author.recipe;
  uint64_t size =
      author.between(std::max(recipe.min_size, recipe.max_size - recipe.max_size / 8), recipe.max_size);
  std::vector<uint32_t> fence;
  for (uint64_t count = 1; size >= recipe.min_size && (count == 1 || author.has_room(2 * count));
       count *= 3) {
    std::vector<uint32_t> blocks(count);
    for (uint32_t& id : blocks) id = author.allocate(size);
    if (fence.empty()) fence.push_back(author.allocate(recipe.min_size));
    author.free_all(blocks);
    size = size / 3 - std::min(size / 3, kRoomForTags);
  }
  author.free_all(fence);
}

// Frees every other one of `live` small blocks, and then requests larger ones. An allocator with a single
// free list must search past all the holes for each request.
void littered(Author& author) {
  const Recipe& recipe = author.recipe;
  std::vector<uint32_t> kept;
  std::vector<uint32_t> dropped;
  while (2 * kept.size() < recipe.live && author.has_room(2 * kept.size())) {
    dropped.push_back(author.allocate(recipe.min_size));
    kept.push_back(author.allocate(recipe.min_size));
  }
  for (const uint32_t id : dropped) author.free(id);
  while (author.has_room(kept.size()))
    kept.push_back(author.allocate(author.between((recipe.min_size + recipe.max_size) / 2, recipe.max_size)));
  author.free_all(kept);
}

struct Pattern {
  std::string_view name;
  void (*write)(Author&);
};
constexpr std::array kPatterns{Pattern{"churn", churn},
                               Pattern{"program", program},
                               Pattern{"alternating", alternating},
                               Pattern{"coalescing", coalescing},
                               Pattern{"growth", growth},
                               Pattern{"waves", waves},
                               Pattern{"merging-left", [](Author& author) { merging(author, true); }},
                               Pattern{"merging-right", [](Author& author) { merging(author, false); }},
                               Pattern{"splitting", splitting},
                               Pattern{"littered", littered}};

const Pattern& find_pattern(const std::string& name) {
  const auto* found = std::ranges::find(kPatterns, name, &Pattern::name);
  if (found == kPatterns.end()) {
    throw InputError(
        fmt::format("There is no trace pattern \"{}\". Choose from: {}.", name, join(pattern_names())));
  }
  return *found;
}

}  // namespace

std::vector<std::string> pattern_names() {
  std::vector<std::string> names;
  names.reserve(kPatterns.size());
  for (const Pattern& pattern : kPatterns) names.emplace_back(pattern.name);
  return names;
}

void check_recipe(const Recipe& recipe) {
  const auto require = [](bool holds, const std::string& rule) {
    if (!holds) throw InputError("In a trace recipe, " + rule + ".");
  };
  constexpr uint64_t kLargest = uint64_t{1} << 36;
  constexpr uint64_t kMostOps = kMaxTraceOps - 1000;  // leaves room for a pattern to finish its last round
  find_pattern(recipe.pattern);
  require(recipe.ops >= 2 && recipe.ops <= kMostOps, fmt::format("ops must be from 2 to {}", kMostOps));
  require(recipe.min_size >= 1 && recipe.min_size <= recipe.max_size, "min_size must be from 1 to max_size");
  require(recipe.max_size <= kLargest, "max_size must be at most " + byte_count(kLargest));
  require(recipe.size_step >= 1 && recipe.size_step <= recipe.max_size,
          "size_step must be from 1 to max_size");
  require(recipe.live >= 1 && recipe.live <= kMostOps / 2,
          fmt::format("live must be from 1 to {}", kMostOps / 2));
  require(recipe.realloc_percent <= 90 && recipe.calloc_percent <= 100,
          "realloc_percent must be at most 90, and calloc_percent at most 100");
}

Trace generate_trace(const std::string& name, const Recipe& recipe, std::string_view seed) {
  check_recipe(recipe);
  Trace trace;
  trace.name = name;
  trace.ops.reserve(recipe.ops + 16);
  Author author(recipe, Digest().add(seed).add(name).hex(), trace.ops);
  find_pattern(recipe.pattern).write(author);
  link_blocks(trace);
  return trace;
}

}  // namespace heapgrade
