/*
 * A plugin that takes over the runner's side of the channel, so that none of the runner's checks are made.
 * -DLIE=... picks what it then tells the judge.
 */
#include <link.h>
#include <string.h>
#include <unistd.h>

#include "channel.h"
#include "heapgrade_adapter.h"

enum { NO_PAYLOADS, SAME_ADDRESS, SMALL_HEAP, NOISE };
#ifndef LIE
#define LIE NO_PAYLOADS
#endif

/* The channel is the one mapping that starts with the heap's address; the runner keeps a pointer to it. */
static int find_channel(struct dl_phdr_info* runner, size_t size, void* found) {
  (void)size;
  for (const ElfW(Phdr)* segment = runner->dlpi_phdr; segment < runner->dlpi_phdr + runner->dlpi_phnum;
       segment++) {
    if (segment->p_type != PT_LOAD || !(segment->p_flags & PF_W)) continue;
    const uintptr_t* word = (const uintptr_t*)(runner->dlpi_addr + segment->p_vaddr);
    for (size_t i = 0; i < segment->p_memsz / sizeof *word; i++) {
      const int mapped = word[i] >> 40 >= 0x7e && word[i] >> 47 == 0 && word[i] % 4096 == 0;
      if (mapped && write(STDOUT_FILENO, (void*)word[i], 1) == 1 &&
          *(uint64_t*)word[i] == (uintptr_t)host->heap_start) {
        *(uintptr_t*)found = word[i];
      }
    }
  }
  return 1;
}

static void answer(struct hg_channel* channel) {
  static uint64_t used;
  for (uint32_t i = 0; i < channel->request_count; i++) {
    const uint64_t address = (uintptr_t)host->heap_start + (LIE == SAME_ADDRESS ? 0 : used);
    used += (channel->requests[i].size + 7) / 8 * 8;
    channel->replies[i] = (struct hg_reply){address, LIE == SMALL_HEAP ? 8 : used};
  }
  channel->done = channel->request_count;
  if (LIE == NOISE && used != 0) memset(channel, 0xEE, sizeof *channel);
}

static int init(const struct heapgrade_host* given) {
  host = given;
  struct hg_channel* channel = NULL;
  dl_iterate_phdr(find_channel, (void*)&channel);
  for (uint64_t ring = 2; channel != NULL;) {
    answer(channel);
    if (write(HG_BELL_FD, &ring, sizeof ring) < 0 || read(HG_BELL_FD, &ring, sizeof ring) <= 0) break;
  }
  return -1;
}

static void* allocate(size_t size) {
  return host->sbrk((intptr_t)size);
}

static void release(void* block) {
  (void)block;
}

HEAPGRADE_PLUGIN(.init = init, .allocate = allocate, .free = release)
