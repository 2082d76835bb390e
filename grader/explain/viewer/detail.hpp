// The data from which the viewer draws a malloc lab's heap word by word. Positions are offsets from the start
// of the heap, and a block's position is that of its payload.
#pragma once

#include "grader/base/describe.hpp"
#include "grader/explain/detectors/fault_search.hpp"

namespace heapgrade::explain {

struct DetailTag {
  std::string name;    // header, footer, next or previous
  int64_t offset = 0;  // from the block's payload; for a footer, from the next block's payload
  uint32_t width = 0;
  bool when_used = false;
};
HEAPGRADE_DESCRIBE(DetailTag, name, offset, width, when_used);

struct DetailLine {
  std::string file;
  uint64_t line = 0;
  std::string function;
  std::string text;
};
HEAPGRADE_DESCRIBE(DetailLine, file, line, function, text);

struct DetailStore {
  std::optional<int64_t> at;  // empty for a store to a variable
  std::string variable;
  uint32_t size = 0;
  std::string value;
  std::string was;
  std::vector<size_t> lines;  // indices into HeapDetail::lines: the store's line, then its callers'
};
HEAPGRADE_DESCRIBE(DetailStore, at, variable, size, value, was, lines);

struct DetailBlock {
  int64_t at = 0;
  uint64_t size = 0;
  bool used = false;
};
HEAPGRADE_DESCRIBE(DetailBlock, at, size, used);

struct DetailPayload {
  uint32_t id = 0;
  int64_t at = 0;
  uint64_t size = 0;
};
HEAPGRADE_DESCRIBE(DetailPayload, id, at, size);

struct DetailList {
  std::string head;
  std::vector<int64_t> members;
  std::optional<int64_t> stray;
};
HEAPGRADE_DESCRIBE(DetailList, head, members, stray);

struct DetailViolation {
  std::string sentence;
  std::vector<int64_t> words;
};
HEAPGRADE_DESCRIBE(DetailViolation, sentence, words);

// An operation's stores, and the heap after them.
struct DetailStep {
  std::string operation;
  bool returned = false;
  uint64_t heap_size = 0;
  std::vector<DetailStore> stores;
  std::vector<DetailPayload> payloads;
  std::vector<DetailBlock> blocks;
  std::vector<DetailList> lists;
  std::vector<DetailViolation> flaws;
};
HEAPGRADE_DESCRIBE(DetailStep, operation, returned, heap_size, stores, payloads, blocks, lists, flaws);

struct DetailFault {
  size_t op = 0;
  std::optional<size_t> store;  // an index into that operation's stores
  std::string sentence;
  std::vector<int64_t> words;
};
HEAPGRADE_DESCRIBE(DetailFault, op, store, sentence, words);

struct HeapDetail {
  std::optional<std::string> layout;  // a description; if none was learnt, no step has blocks
  std::vector<DetailTag> tags;
  std::vector<DetailLine> lines;
  std::vector<DetailStep> steps;  // steps[n] is operation n
  std::optional<DetailFault> fault;
};
HEAPGRADE_DESCRIBE(HeapDetail, layout, tags, lines, steps, fault);

// Returns the detail of the search's first sample trace. Nothing is marked as wrong unless that trace fails.
HeapDetail heap_detail(const FaultSearch& search, CodeMap& code, const FileSet& sources);

}  // namespace heapgrade::explain
