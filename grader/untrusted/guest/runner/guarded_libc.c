/*
 * Implements malloc for a trace with the setting libc=checked. Each block ends at an unmapped page. When the
 * block is freed, its own pages are unmapped and never reused. So an overrun or a use after free faults at
 * the instruction that does it.
 */
#include <sys/mman.h>

#include "grader/untrusted/guest/runner/runner.h"

enum { PAGE = 4096, PAGES = 32768, LARGEST = 4 << 20 };

/* Describes a block. Each of the block's pages has a copy, and so does the unmapped page after them. */
struct record {
  char* block;
  uint32_t size;
  uint32_t freed;
};

static char* region;
static struct record* records;
static size_t next_page = 1;

void map_guarded_region(void) {
  const int flags = MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE;
  region = mmap(NULL, (size_t)PAGES * PAGE, PROT_READ | PROT_WRITE, flags, -1, 0);
  records = mmap(NULL, PAGES * sizeof *records, PROT_READ | PROT_WRITE, flags, -1, 0);
  require(region != MAP_FAILED && records != MAP_FAILED, "mapping the guarded region");
}

static struct record* record_at(const void* address) {
  const uintptr_t page = ((uintptr_t)address - (uintptr_t)region) / PAGE;
  return region != NULL && page < next_page && records[page].block != NULL ? &records[page] : NULL;
}

/*
 * Allocates a block that ends exactly at an unmapped page. It needs no further alignment, because an object's
 * size is a multiple of its alignment.
 */
void* take_guarded(size_t size) {
  const size_t pages = (size + PAGE - 1) / PAGE;
  if (region == NULL || size == 0 || size > LARGEST || next_page + pages >= PAGES) return NULL;
  char* end = region + (next_page + pages) * PAGE;
  munmap(end, PAGE);
  for (size_t i = 0; i <= pages; i++) records[next_page++] = (struct record){end - size, (uint32_t)size, 0};
  return end - size;
}

static _Noreturn void stop_at_misuse(enum hg_stop_kind kind, const struct record* record,
                                     const void* address) {
  channel->stop.address = (uint64_t)((const char*)address - record->block);
  stop_for_good(kind, (int)record->size, "");
}

int is_guarded(const void* block, size_t* size) {
  const struct record* record = record_at(block);
  if (record == NULL) return 0;
  if (record->freed || record->block != block) stop_at_misuse(HG_STOP_BAD_FREE, record, block);
  *size = record->size;
  return 1;
}

void free_guarded(void* block) {
  struct record* record = record_at(block);
  const size_t pages = (record->size + PAGE - 1) / PAGE;
  munmap((char*)block - (uintptr_t)block % PAGE, pages * PAGE);
  for (size_t i = 0; i <= pages; i++) record[i].freed = 1;
}

void explain_guarded_fault(const void* address) {
  const struct record* record = record_at(address);
  if (record != NULL)
    stop_at_misuse(record->freed ? HG_STOP_USE_AFTER_FREE : HG_STOP_OVERRUN, record, address);
}
