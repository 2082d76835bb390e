#include "grader/core/judge/own_heap.hpp"

#include <algorithm>

namespace heapgrade {
namespace {

using Block = Dump::Block;

struct Freed {
  std::vector<Block> blocks;
  std::pair<bool, bool> merged;  // whether the block merged to the left, and to the right
};

// Returns the blocks that a correct free of `address` would leave, or nothing if no used block is there.
std::optional<Freed> after_free(const DumpRules& rules, const Dump& before, std::optional<int64_t> address) {
  Freed freed{before.blocks};
  auto block =
      std::ranges::find(freed.blocks, address.value_or(INT64_MIN / 2) - rules.payload_offset, &Block::offset);
  if (block == freed.blocks.end() || !block->used) return std::nullopt;
  block->used = false;
  const auto absorbs_next = [&](std::vector<Block>::iterator left) {
    const auto right = left + 1;
    if (right == freed.blocks.end() || left->used || right->used ||
        left->offset + left->size + rules.overhead != right->offset)
      return false;
    left->size += right->size + rules.overhead;
    freed.blocks.erase(right);
    return true;
  };
  freed.merged.second = absorbs_next(block);
  freed.merged.first = block != freed.blocks.begin() && absorbs_next(block - 1);
  return freed;
}

}  // namespace

bool frees_follow_own_heap(const DumpRules& rules, const Trace& trace, const Recording& expected,
                           const Recording& actual) {
  if (expected.finding || actual.finding) return false;
  for (size_t op = trace.setup_ops + 1; op <= trace.ops.size(); ++op) {
    const Op& operation = trace.ops[op - 1];
    if (operation.kind == OpKind::print) continue;
    if (operation.makes_block()) return false;
    const Step& step = actual.steps.at(op);
    const auto model = after_free(rules, expected.steps.at(op - 1).dump, expected.steps.at(op).operand);
    const auto wanted = after_free(rules, actual.steps.at(op - 1).dump, step.operand);
    if (!model || !wanted || model->merged != wanted->merged || step.dump.flaw() ||
        !std::ranges::equal(wanted->blocks, step.dump.blocks, &Block::same_place))
      return false;
  }
  return true;
}

}  // namespace heapgrade
