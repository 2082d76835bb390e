// What the viewer draws of a malloc lab's heap, word by word. Places are offsets from the heap's start, and a
// block goes by its payload's.
#pragma once

#include "grader/base/describe.hpp"
#include "grader/explain/detectors/fault_search.hpp"

namespace heapgrade::explain {

struct DetailTag {
  std::string name;    // header, footer, next or previous
  int64_t offset = 0;  // from the block's payload; a footer's from the next block's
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
  std::optional<int64_t> at;  // or else it is to a variable
  std::string variable;
  uint32_t size = 0;
  std::string value;
  std::string was;
  std::vector<size_t> lines;  // among the detail's: its own, and then its callers'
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
  std::optional<size_t> store;  // among that operation's
  std::string sentence;
  std::vector<int64_t> words;
};
HEAPGRADE_DESCRIBE(DetailFault, op, store, sentence, words);

struct HeapDetail {
  std::optional<std::string> layout;  // in words; none if it was not learnt, and then no step has blocks
  std::vector<DetailTag> tags;
  std::vector<DetailLine> lines;
  std::vector<DetailStep> steps;  // steps[n] is operation n
  std::optional<DetailFault> fault;
};
HEAPGRADE_DESCRIBE(HeapDetail, layout, tags, lines, steps, fault);

// Of the inquiry's first exhibit. Nothing is called wrong unless that fails.
HeapDetail heap_detail(const FaultSearch& search, CodeMap& code, const FileSet& sources);

}  // namespace heapgrade::explain
