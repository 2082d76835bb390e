/* Plays one window (batch) of requests, acting as a program that uses every byte it is given. */
#include <string.h>

#include "grader/protocol/pattern.h"
#include "grader/untrusted/guest/runner/runner.h"

/*
 * After each request, the runner checks this many bytes before and after the heap for stray writes. The judge
 * checks the rest after each batch of requests.
 */
enum { NEAR_BEFORE = 64, NEAR_AFTER = 256 };
enum { END_OF_BLOCK = 128 };

/*
 * Records why the batch of requests must stop, and returns 0. The functions below likewise return whether the
 * batch may continue.
 */
static int stop_at(enum hg_stop_kind kind, const unsigned char* address) {
  channel->stop.kind = kind;
  channel->stop.address = (uintptr_t)address;
  return 0;
}

static size_t patterned(const unsigned char* block, uint64_t size) {
  return block != NULL && channel->setup.fill_payloads ? hg_pattern_span(size) : 0;
}

static int expect_pattern(const unsigned char* block, uint32_t pattern, size_t from, size_t to,
                          enum hg_stop_kind otherwise) {
  const size_t at = hg_pattern_mismatch(block, pattern, from, to);
  return at == to || stop_at(otherwise, block + at);
}

static int expect_zeros(const unsigned char* bytes, size_t count, enum hg_stop_kind otherwise) {
  const size_t at = hg_first_nonzero(bytes, 0, count);
  return at == count || stop_at(otherwise, bytes + at);
}

static int expect_usable(const unsigned char* block, uint64_t size) {
  if (size == 0 || !channel->setup.fill_payloads) return 1;
  /*
   * Accepts NULL in a dump lab, where a full heap is part of the exercise; the judge decides whether NULL was
   * right.
   */
  if (block == NULL && channel->setup.dumps) return 1;
  const uintptr_t offset = (uintptr_t)block - (uintptr_t)host.heap_start;
  return (offset <= host.heap_size() && size <= host.heap_size() - offset) ||
         stop_at(HG_STOP_BAD_BLOCK, block);
}

static int expect_no_stray_write(void) {
  const unsigned char* heap = host.heap_start;
  return expect_zeros(heap - NEAR_BEFORE, NEAR_BEFORE, HG_STOP_STRAY_WRITE) &&
         expect_zeros(heap + host.heap_size(), NEAR_AFTER, HG_STOP_STRAY_WRITE);
}

/*
 * A payload that is waiting to be filled with its pattern. In a dump lab that waits until the allocator has
 * described its heap, since filling a block that is too small would overwrite the tags that show the mistake.
 */
static struct fill {
  unsigned char* block;
  uint32_t pattern;
  size_t from, to;
} pending;

static void fill_pending(void) {
  hg_pattern_fill(pending.block, pending.pattern, pending.from, pending.to);
  pending.to = 0;
}

static void fill(struct fill payload) {
  pending = payload;
  if (!channel->setup.dumps) fill_pending();
}

static int allocate(const struct heapgrade_plugin* plugin, const struct hg_request* request,
                    unsigned char** result) {
  const size_t size = (size_t)request->size;
  const int zeroed = request->kind == HG_CALLOC && plugin->calloc != NULL;
  const size_t element = size % 8 == 0 ? 8 : 1; /* so that both of calloc's arguments matter */
  const int aligned = request->kind == HG_ALIGNED && plugin->allocate_aligned != NULL;
  unsigned char* block = *result = zeroed    ? plugin->calloc(size / element, element)
                                   : aligned ? plugin->allocate_aligned((size_t)request->old_size, size)
                                             : plugin->allocate(size);
  if (channel->setup.watched) set_logging(0);
  if (!expect_usable(block, size)) return 0;
  if (zeroed && !expect_zeros(block, patterned(block, size), HG_STOP_NOT_ZEROED)) return 0;
  fill((struct fill){block, request->pattern, 0, patterned(block, size)});
  return 1;
}

static void* reallocate_by_copying(const struct heapgrade_plugin* plugin, void* old, size_t size,
                                   size_t kept) {
  void* block = size == 0 ? NULL : plugin->allocate(size);
  if (size != 0 && (block == NULL || !expect_usable(block, size))) return block;
  if (old == NULL) return block;
  if (block != NULL) memmove(block, old, kept);
  plugin->free(old);
  return block;
}

static int reallocate(const struct heapgrade_plugin* plugin, const struct hg_request* request,
                      unsigned char* old, unsigned char** result) {
  const size_t size = (size_t)request->size;
  const size_t old_span = patterned(old, request->old_size);
  const size_t kept = old_span < hg_pattern_span(size) ? old_span : hg_pattern_span(size);
  if (!expect_pattern(old, request->pattern, kept, old_span, HG_STOP_DAMAGED)) return 0;

  unsigned char* block = *result = plugin->reallocate != NULL
                                       ? plugin->reallocate(old, size)
                                       : reallocate_by_copying(plugin, old, size, kept);
  if (channel->setup.watched) set_logging(0);
  if (!expect_usable(block, size)) return 0;
  if (patterned(block, size) == 0) return 1;
  const int ends_will_do = channel->setup.quick_bytes != 0 && kept > HG_LARGE_BLOCK;
  const size_t head = ends_will_do ? END_OF_BLOCK : kept;
  if (!expect_pattern(block, request->pattern, 0, head, HG_STOP_LOST_DATA) ||
      !expect_pattern(block, request->pattern, ends_will_do ? kept - END_OF_BLOCK : kept, kept,
                      HG_STOP_LOST_DATA))
    return 0;
  fill((struct fill){block, request->pattern, kept, patterned(block, size)});
  return 1;
}

static int release(const struct heapgrade_plugin* plugin, const struct hg_request* request,
                   unsigned char* block) {
  if (!expect_pattern(block, request->pattern, 0, patterned(block, request->old_size), HG_STOP_DAMAGED))
    return 0;
  if (block == NULL && !channel->setup.free_null) return 1;
  if (plugin->try_free != NULL)
    return plugin->try_free(block) == 0 || block == NULL || stop_at(HG_STOP_REFUSED, NULL);
  plugin->free(block);
  return 1;
}

static int describe(void (*member)(const struct heapgrade_dump*)) {
  const struct heapgrade_dump* writer = start_dump();
  if (member != NULL) member(writer);
  fill_pending();
  return 1;
}

static int serve(const struct heapgrade_plugin* plugin, const struct hg_request* request,
                 unsigned char** result) {
  const uint64_t address = request->source < 0 ? request->address : channel->replies[request->source].address;
  unsigned char* block = (unsigned char*)(uintptr_t)address;
  switch (request->kind) {
    case HG_INIT:
      return plugin->init(&host) == 0 || stop_at(HG_STOP_REFUSED, NULL);
    case HG_ALLOCATE:
    case HG_CALLOC:
    case HG_ALIGNED:
      return allocate(plugin, request, result);
    case HG_REALLOCATE:
      return reallocate(plugin, request, block, result);
    case HG_BAD_FREE:
      *result = (unsigned char*)(uintptr_t)try_bad_free(plugin, request);
      return 1;
    case HG_FREE:
      return release(plugin, request, block);
    case HG_CHECK:
      return plugin->check == NULL || plugin->check() == 0 || stop_at(HG_STOP_REFUSED, NULL);
    case HG_ARRANGE:
      if (plugin->arrange == NULL)
        host.fail("This lab leaves list order open, so its adapter needs `arrange`.");
      else
        plugin->arrange((size_t)request->old_size, (const int64_t*)(channel + 1), (size_t)request->size);
      return 1;
    case HG_RESUME:
      if (plugin->resume != NULL) plugin->resume((size_t)request->size, (int64_t)request->old_size - 1);
      return 1;
    default:
      return describe(request->kind == HG_DUMP ? plugin->dump : plugin->counters);
  }
}

/* Prefetches a block that is about to be freed, since in a large heap it is rarely in the cache. */
static void fetch_ahead(const struct hg_request* request) {
  if (request->address == 0) return;
  const char* block = (const char*)(uintptr_t)request->address;
  for (uint64_t at = 0; at < request->old_size + 80 && at < 384; at += 64) __builtin_prefetch(block - 8 + at);
}

void serve_window(const struct heapgrade_plugin* plugin) {
  for (uint32_t i = 0; i < channel->request_count; i++) {
    unsigned char* result = NULL;
    fetch_ahead(&channel->requests[(i + 6) % HG_WINDOW]);
    is_throwing = 0;
    open_work_account(&channel->requests[i]);
    if (channel->setup.watched) set_logging(channel->requests[i].kind <= HG_FREE);
    const int served = serve(plugin, &channel->requests[i], &result);
    if (channel->setup.watched) set_logging(0);
    close_work_account();
    channel->replies[i] = (struct hg_reply){(uintptr_t)result, host.heap_size()};
    if (!served || (channel->requests[i].kind < HG_DUMP && !expect_no_stray_write())) return;
    __atomic_store_n(&channel->done, i + 1, __ATOMIC_RELEASE);
  }
}
