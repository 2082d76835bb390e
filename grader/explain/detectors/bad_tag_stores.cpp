#include "grader/explain/detectors/bad_tag_stores.hpp"

#include <fmt/core.h>

#include <algorithm>

#include <ranges>
#include "grader/base/text.hpp"

namespace heapgrade::explain {
namespace {

constexpr size_t kMostStores = 400;

class HeaderStores {
 public:
  HeaderStores(const Layout& layout, const MemoryHistory& history, size_t op, const CodeMap& code)
      : layout_(layout),
        history_(history),
        code_(code),
        access_log_(history.access_log()),
        op_(op),
        before_(HeapReader(layout, history, op - 1).blocks()) {
    for (const Event& event : access_log_.events_of(op)) {
      if (event.kind == HG_STORE && event.is_done && event.call != kNoCall &&
          event.size == layout.header.width && stores_.size() < kMostStores)
        stores_.push_back(&event);
    }
    for (const HeapPicture::Block& block : before_.blocks) starts_.insert(block.at);
    starts_.insert(before_.end);
    // Adds the blocks that the operation creates: one starts where a known block now ends, if a header was
    // stored there. This takes two passes, because a split may write the remainder's header before the first
    // block's.
    for (int pass = 0; pass < 2; ++pass) {
      for (const Event* store : stores_) {
        const auto is_next = [&](const Event* other) { return block_of(*other) == end_of(*store); };
        if (starts_.contains(block_of(*store)) && std::ranges::any_of(stores_, is_next))
          starts_.insert(end_of(*store));
      }
    }
  }

  std::optional<WrongStep> first_wrong() const {
    if (!before_.tiles || before_.blocks.empty()) return std::nullopt;
    for (const Event& event : access_log_.events_of(op_) | std::views::take(20 * kMostStores)) {
      if (event.kind != HG_STORE || event.call == kNoCall) continue;
      if (auto wrong_step = links_small_block(event)) return wrong_step;
      if (!std::ranges::binary_search(stores_, &event) || !starts_.contains(block_of(event)) ||
          layout_.size.size_in(event.value) == 0)
        continue;
      if (auto wrong_step = takes_small_block(event)) return wrong_step;
      if (auto wrong_step = ends_nowhere(event)) return wrong_step;
    }
    return std::nullopt;
  }

 private:
  uint64_t block_of(const Event& store) const { return store.address - layout_.header.address(0); }
  uint64_t size_of(const Event& store) const { return layout_.size.size_in(store.value) + layout_.overhead; }
  uint64_t end_of(const Event& store) const { return block_of(store) + size_of(store); }

  WrongStep about(const Event& store, std::string sentence) const {
    return {.op = op_,
            .sentence = std::move(sentence),
            .hints = {{&store}},
            .words = {store.address},
            .access = &store};
  }

  // Detects an allocation that chose a free block that is too small. The first header that an allocation
  // changes is assumed to be that of the chosen block.
  std::optional<WrongStep> takes_small_block(const Event& store) const {
    const Op& request = access_log_.trace.ops[op_ - 1];
    const HeapPicture::Block* block = before_.block_at(block_of(store));
    const auto is_header = [&](const Event* each) { return starts_.contains(block_of(*each)); };
    if (block == nullptr) return std::nullopt;
    const bool is_merge = size_of(store) > block->size &&
                          (before_.block_at(end_of(store)) != nullptr || end_of(store) == before_.end);
    if (!request.makes_first_block() || block->used || block->size >= request.size ||
        *std::ranges::find_if(stores_, is_header) != &store || is_merge)
      return std::nullopt;
    WrongStep wrong_step =
        about(store, fmt::format("It took the free block at {}, of size {}, for a request of {}.",
                                 access_log_.place(block->at), block->size, counted(request.size, "byte")));
    wrong_step.hints.front().weight = 0.3;
    wrong_step.roles = {{FunctionRole::searching, 1.4}};
    return wrong_step;
  }

  FunctionRole role_in(size_t call) const {
    return role_of(code_.function_at(access_log_.calls[call].function));
  }

  // Returns the store that first gave a header the size that it holds at `moment`, or null.
  const Event* sizer_of(uint64_t header, size_t moment) const {
    const Event* sizer = history_.origin(header, moment).write;
    for (const Event* write = sizer; write != nullptr && write->call != kNoCall &&
                                     layout_.size.size_in(write->value) == layout_.size.size_in(sizer->value);
         write = history_.origin(header, access_log_.index_of(*write)).write)
      sizer = write;
    return sizer != nullptr && sizer->call != kNoCall ? sizer : nullptr;
  }

  std::optional<WrongStep> links_small_block(const Event& store) const {
    for (const std::optional<WordAt>& link : {layout_.next, layout_.previous}) {
      const uint64_t block = store.address - link.value_or(WordAt{}).address(0);
      if (!link || store.size != link->width || !starts_.contains(block) ||
          role_in(store.call) != FunctionRole::listing)
        continue;
      const Event* sizer = sizer_of(layout_.header.address(block), access_log_.index_of(store));
      if (sizer == nullptr || store.address < end_of(*sizer) + static_cast<uint64_t>(layout_.footer.value_or(
                                                                   layout_.header.offset)))
        continue;
      WrongStep wrong_step = about(
          store,
          fmt::format("It wrote a link at {}, but the block at {} has size {}, which leaves no room for it.",
                      access_log_.place(store.address), access_log_.place(block), size_of(*sizer)));
      wrong_step.hints = {{sizer, 1.2}};
      // A block that was returned to the program got its size from the request, so suspect the sizing code.
      for (const Event& event : access_log_.events_of(sizer->op)) {
        if (event.kind == HG_ENTER && access_log_.ops[sizer->op].result.address == block &&
            role_in(event.call) == FunctionRole::sizing)
          wrong_step.hints.push_back({&event, 2, event.call, "It worked out that block's size."});
      }
      return wrong_step;
    }
    return std::nullopt;
  }

  std::optional<WrongStep> ends_nowhere(const Event& store) const {
    const LoggedOp& played = access_log_.ops[op_];
    const bool may_have_grown = !played.returned || played.heap_size != access_log_.ops[op_ - 1].heap_size;
    if (starts_.contains(end_of(store)) || (end_of(store) > before_.end && may_have_grown))
      return std::nullopt;
    // If the operation did not return, blames this store only if the missing next header was then read.
    // Otherwise the operation may have been about to write that header.
    const auto is_later_load = [&](const Event& event) {
      return &event > &store && event.kind == HG_LOAD && block_of(event) == end_of(store);
    };
    if (!played.returned && std::ranges::none_of(access_log_.events_of(op_), is_later_load))
      return std::nullopt;
    const std::string end = end_of(store) > before_.end
                                ? "which runs past the last block's end"
                                : "but no block starts where it ends, at " + access_log_.place(end_of(store));
    return about(store, fmt::format("It gave the block at {} size {}, {}.",
                                    access_log_.place(block_of(store)), size_of(store), end));
  }

  const Layout& layout_;
  const MemoryHistory& history_;
  const CodeMap& code_;
  const AccessLog& access_log_;
  size_t op_;
  HeapPicture before_;
  std::vector<const Event*> stores_;
  std::set<uint64_t> starts_;  // blocks that existed before the operation, or that it creates
};

}  // namespace

std::optional<WrongStep> first_bad_tag_store(const Layout& layout, const MemoryHistory& history, size_t op,
                                             const CodeMap& code) {
  return op == 0 ? std::nullopt : HeaderStores(layout, history, op, code).first_wrong();
}

}  // namespace heapgrade::explain
