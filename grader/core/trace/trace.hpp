// A trace: the sequence of allocator operations on which a submission is tested.
//
// parse_trace reads a trace from text, generate_trace makes one from a recipe, and format_trace writes one
// out. The first two end by calling link_blocks, which computes the trace's peak and gives each block a slot:
// a small number that no other live block has. Code that edits `ops` must call link_blocks again, because the
// judge finds blocks by slot, not by id.
#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <string_view>
#include <vector>

namespace heapgrade {

constexpr size_t kMaxTraceOps = 12'000'000;
constexpr size_t kMaxTraceBytes = size_t{256} << 20;
constexpr uint64_t kMaxOpSize = (uint64_t{1} << 56) - 1;
constexpr uint64_t kMaxNumberedSize = INT32_MAX - 8;
constexpr uint64_t kMaxAlignment = 4096;
constexpr uint32_t kNullId = UINT32_MAX;  // the id in "f -1", which frees NULL
constexpr uint32_t kNoSlot = UINT32_MAX;

enum class OpKind : uint8_t {
  allocate,
  calloc,
  aligned,
  reallocate,
  free,
  free_at,  // frees the block at the address in `size`
  print,    // asks a course's driver for a dump; changes nothing
  // The remaining kinds are bad frees, which the allocator must refuse.
  free_again,    // frees a block that has just been freed
  free_inside,   // frees a pointer `size` bytes into a live block
  free_foreign,  // frees a pointer before the heap if `size` is 0, and otherwise one beyond it
};

struct Op {
  Op() = default;
  Op(uint64_t bytes, OpKind what, uint32_t name, uint32_t place = kNoSlot)
      : size(bytes & kMaxOpSize), kind(what), id(name), slot(place) {}

  uint64_t size : 56 = 0;
  OpKind kind : 4 = OpKind::allocate;
  uint8_t alignment_log : 4 = 0;  // log2 of an aligned allocation's alignment
  uint32_t id = 0;                // the block's name in the trace
  uint32_t slot = kNoSlot;        // a small number that no other live block has; set by link_blocks

  bool makes_block() const { return kind <= OpKind::reallocate; }
  bool makes_first_block() const { return kind < OpKind::reallocate; }
  bool is_bad_free() const { return kind >= OpKind::free_again; }
  uint64_t alignment() const { return uint64_t{1} << alignment_log; }
};
static_assert(sizeof(Op) == 16, "a trace can have millions");

// docs/staff/traces.md describes each syntax.
enum class TraceSyntax : uint8_t { rep, weighted_rep, cells, numbered };

using Settings = std::map<std::string, std::string>;

struct Trace {
  std::string name;
  bool hidden = false;
  std::vector<Op> ops;
  Settings settings;     // the lab settings that this trace fixes
  size_t setup_ops = 0;  // how many leading operations only build the heap that the rest test
  double weight = 1;
  bool scores_utilization = true;
  bool scores_speed = true;
  std::vector<std::string> warnings;

  // link_blocks sets the remaining members, assuming that every request succeeds.
  uint32_t slot_count = 0;
  uint64_t peak_bytes = 0;
  size_t peak_op = 0;          // the first operation after which peak_bytes are live
  uint64_t bytes_to_copy = 0;  // the total size of reallocs and callocs, counting up to 1 MiB of each
};

// Works out which block each operation means. An id that names no live block stands for NULL, and
// allocating under a live id leaks the older block.
void link_blocks(Trace& trace);

// Returns the first operation, from 1, that is meant as a bad free but might be valid, or 0 if there is none.
size_t first_doubtful_free(const Trace& trace);

inline const char* trace_extension(TraceSyntax syntax) {
  return syntax == TraceSyntax::rep || syntax == TraceSyntax::weighted_rep ? "rep" : "txt";
}

// Returns an operation as text, such as "free(#2)".
std::string describe(const Op& op);

}  // namespace heapgrade
