// The labs' adapters, on what a student's code can leave them: any printout, or any bytes in the heap.
#include <array>
#include <vector>

#include "grader/protocol/channel.h"
#include "tests/fuzz/adapters/scene.h"
#include "tests/fuzz/targets.hpp"

namespace heapgrade::fuzz {
namespace {

struct Failed {};

size_t heap_size = 0;
size_t records = 0;

// A walk that ignores a full dump must still end.
int count_record() {
  expect(++records < size_t{4} * HG_MAX_RECORDS);
  return records < HG_MAX_RECORDS ? 1 : 0;
}

const heapgrade_dump kWriter{
    .size = sizeof(heapgrade_dump),
    .extent = [](int64_t, int64_t) {},
    .block = [](int64_t, int64_t, uint32_t, int64_t) { return count_record(); },
    .list = [](const char* name) { expect_printable(name); },
    .node = [](int64_t, int64_t) { return count_record(); },
    .counter = [](const char*, int64_t) {},
    .cells = [](const int32_t* cells,
                size_t count) { expect(std::vector(cells, cells + count).size() == count); }};

// The heap is an allocation of exactly its size, so that a read past it is seen.
void play(void (*dump)(const scene*), std::string_view input, std::string_view bytes) {
  std::vector<char> heap(bytes.begin(), bytes.end());
  heap_size = heap.size();
  records = 0;
  const heapgrade_host host{.heap_start = heap.data(),
                            .heap_limit = heap.size(),
                            .sbrk = [](intptr_t) { return reinterpret_cast<void*>(-1); },
                            .heap_size = [] { return heap_size; },
                            .setting = [](const char*) { return "3 1 32 33 128 129 0"; },
                            .fail = [](const char*) { throw Failed(); }};
  const scene given{&host, &kWriter, input.data(), input.size(), input.empty() ? 0 : input.back()};
  try {
    dump(&given);
  } catch (const Failed&) {  // NOLINT(bugprone-empty-catch): an adapter may refuse
  }
}

}  // namespace

void dump_text(std::string_view input) {
  for (const auto dump : {dump_binned_heap, dump_segregated_lists}) play(dump, input, std::string(256, '\0'));
}

void heap_walkers(std::string_view input) {
  for (const auto dump : {dump_block_info, dump_boundary_tags, dump_explicit_list}) play(dump, input, input);
}

}  // namespace heapgrade::fuzz
