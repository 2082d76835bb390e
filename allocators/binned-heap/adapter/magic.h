/* After a trace, damages a magic number and sees whether the function named by the setting `damage` notices.
 */
#include <assert.h>

static const uint32_t MAGIC = 0xfeedface;

// NOLINTNEXTLINE(bugprone-reserved-identifier): libc's name; an assertion is a complaint too
void __assert_fail(const char* assertion, const char* file, unsigned line, const char* function) {
  fprintf(stderr, "%s:%u: %s: assertion failed: %s\n", file, line, function, assertion);
  abort();
}

static void damage_magic_in(int64_t from, int64_t to) {
  for (int64_t at = from < 0 ? 0 : from; at < to && at + 4 <= (int64_t)host->heap_size(); at += 4) {
    uint32_t* word = (uint32_t*)((char*)host->heap_start + at);
    if (*word == MAGIC) *word = 0xdeadbeef;
  }
}

/* A printed pointer is to a node or just past its header, so its magic number is within a granule. */
static void damage_free_lists(void) {
  for (int i = 0; i < node_count; i++)
    damage_magic_in(nodes[i].offset - GRANULE / 2, nodes[i].offset + GRANULE);
}

/* How much the call prints on stderr. */
static size_t complaint_of_call(void* block) {
  capture_flush(&complaints);
  complaint_bytes = 0;
  may_escape = 1;
  if (setjmp(escape) == 0) {
    if (heapgrade_setting_is("damage", "free")) alloc_free(block);
    if (heapgrade_setting_is("damage", "malloc")) alloc_malloc(BINS * GRANULE * 2);
    if (heapgrade_setting_is("damage", "check")) alloc_check();
  }
  may_escape = 0;
  capture_flush(&complaints);
  return complaint_bytes;
}

/* Debugging output goes to stderr too, so the same call is made on the sound heap first, for comparison. */
static int complains_of_damage(void) {
  const size_t when_sound = complaint_of_call(alloc_malloc(BINS * GRANULE * 2));
  char* block = alloc_malloc(BINS * GRANULE * 2);
  if (heapgrade_setting_is("damage", "free")) {
    damage_magic_in(block - (char*)host->heap_start - GRANULE, block - (char*)host->heap_start);
  } else if (look()) {
    damage_free_lists();
  }
  return complaint_of_call(block) > when_sound;
}
