/*
 * Maps an address in a prebuilt plugin's original code to the matching one in the copy that really runs,
 * which grader/untrusted/translate adds in order to count work.
 */
#include <dlfcn.h>
#include <link.h>

#include "grader/protocol/counters.h"
#include "grader/untrusted/guest/runner/runner.h"

void* counted_entry(void* code) {
  struct dl_find_object found;
  if (channel->setup.translation == 0 || !find_in_plugin(code, &found)) return code;
  const uintptr_t base = found.dlfo_link_map->l_addr;
  const struct hg_translation* table = (const void*)(base + (uintptr_t)channel->setup.translation);
  const uint32_t* entries = (const uint32_t*)(table + 1);
  const uintptr_t offset = (uintptr_t)code - base - table->code_start;
  return offset < table->code_size ? (void*)(base + table->code_start + entries[offset]) : code;
}
