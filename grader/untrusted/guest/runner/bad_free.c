/* Passes the plugin a pointer that it must refuse to free. In some labs it refuses by ending the program. */
#include <setjmp.h>
#include <string.h>

#include "grader/protocol/pattern.h"
#include "grader/untrusted/guest/runner/runner.h"

enum { REACH = 64, FOREIGN_PATTERN = 0x01010101 };

static sigjmp_buf escape;
static volatile sig_atomic_t may_escape;

int is_escape_allowed(void) {
  return may_escape;
}

void escape_if_allowed(void) {
  if (may_escape) siglongjmp(escape, 1);
}

static unsigned call_free(const struct heapgrade_plugin* plugin, void* pointer, int may_end) {
  if (sigsetjmp(escape, 1) != 0) return HG_ENDED_PROGRAM;
  may_escape = may_end;
  if (plugin->try_free != NULL) return plugin->try_free(pointer) != 0 ? HG_SAID_NO : 0;
  plugin->free(pointer);
  return 0;
}

/*
 * Asks the plugin to free a bad pointer, and returns bits that say how it reacted. If the pointer is outside
 * the heap, the bytes around it are first filled with a pattern, because zeros could pass for a free block's
 * tags.
 */
unsigned try_bad_free(const struct heapgrade_plugin* plugin, const struct hg_request* request) {
  unsigned char* pointer = (unsigned char*)(uintptr_t)request->address;
  const int is_foreign = (uintptr_t)pointer - (uintptr_t)host.heap_start >= host.heap_limit;
  const size_t around = is_foreign ? 2 * REACH : 0;
  hg_pattern_fill(pointer - REACH, FOREIGN_PATTERN, 0, around);
  unsigned answer = call_free(plugin, pointer, request->size != 0);
  may_escape = 0;
  if (hg_pattern_mismatch(pointer - REACH, FOREIGN_PATTERN, 0, around) != around) answer |= HG_WROTE_THERE;
  memset(pointer - REACH, 0, around);
  return answer;
}
