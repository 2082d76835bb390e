/*
 * The heapgrade plugin ABI. docs/students/plugin-abi.md is the guide to it.
 *
 * A plugin is an i386 or x86-64 shared object that exports heapgrade_plugin_entry. It is loaded into a fresh
 * single-threaded process for each trace.
 *
 * Every table carries its own size, and members are only ever added at the end. A member that lies beyond
 * a table's size counts as absent, so a plugin built against an older header keeps working.
 */
#ifndef HEAPGRADE_PLUGIN_H
#define HEAPGRADE_PLUGIN_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define HEAPGRADE_ABI_VERSION 1u

/* What the grader gives a plugin. It stays valid until the process ends. */
struct heapgrade_host {
  uint32_t abi_version;
  uint32_t size;

  /* The heap starts here, on a page boundary. It is empty at first, and may grow to heap_limit bytes. */
  void* heap_start;
  size_t heap_limit;

  /* Adds `increment` zeroed bytes to the heap and returns the first, or (void*)-1 if the increment is
     negative or passes the limit. */
  void* (*sbrk)(intptr_t increment);
  size_t (*heap_size)(void);

  /* The value of one of the lab's settings, or NULL if it has none of that name. */
  const char* (*setting)(const char* name);

  /* Ends the trace with the verdict heap_inconsistent and this message. Does not return. */
  void (*fail)(const char* message);

  /* Only in a lab whose heap.source is "system", and otherwise NULL. There the heap may have holes, and
     utilisation goes by the most that is mapped at once. Both return 0, or -1 if the bytes pass the limit.

     map makes these bytes part of the heap. Whole pages that it passes over become a hole, and pages that it
     takes from a hole are zeroed. Of bytes below heap_size, it must be given only those of a hole, or the
     rest of a page. */
  int (*map)(void* start, size_t size);
  /* Makes a hole of whole pages. They must not be read or written until they are mapped again. */
  int (*unmap)(void* start, size_t size);
};

/* Flags of a dumped block. */
#define HEAPGRADE_USED 0x01u
#define HEAPGRADE_HAS_FOOTER 0x02u /* footer_size and HEAPGRADE_FOOTER_USED are meaningful */
#define HEAPGRADE_FOOTER_USED 0x04u
#define HEAPGRADE_HAS_PRECEDING_BIT 0x08u /* HEAPGRADE_PRECEDING_USED is meaningful */
#define HEAPGRADE_PRECEDING_USED 0x10u

/* Back links that name no block. */
#define HEAPGRADE_LINK_NONE INT64_MIN         /* the link says "I am first" */
#define HEAPGRADE_LINK_ABSENT (INT64_MIN + 1) /* the list is singly linked */

/*
 * Where a plugin describes its heap. Offsets and sizes are in the lab's own units. Report what is there,
 * right or wrong: the judge does the checking. `block` and `node` return 0 once the dump is full, so a
 * walk that stops then cannot be trapped by a cycle.
 */
struct heapgrade_dump {
  uint32_t size;

  /* The blocks should tile [start, end). */
  void (*extent)(int64_t start, int64_t end);
  /* One block, in address order. */
  int (*block)(int64_t offset, int64_t size, uint32_t flags, int64_t footer_size);
  /* Starts a free list. Names are cut to 23 bytes. */
  void (*list)(const char* name);
  /* The next member of the current list, and the offset that its back link names. */
  int (*node)(int64_t offset, int64_t back_link);
  /* A named number. Names are cut to 15 bytes. */
  void (*counter)(const char* name, int64_t value);
  /* The raw cells of a simulated memory, the first of them at the extent's start. */
  void (*cells)(const int32_t* cells, size_t count);
};

/* What a plugin gives the grader. init, allocate and free are required; leave any other member NULL. */
struct heapgrade_plugin {
  uint32_t abi_version; /* HEAPGRADE_ABI_VERSION */
  uint32_t size;        /* sizeof(struct heapgrade_plugin) */

  /* Called once, first. Returns 0 on success. */
  int (*init)(const struct heapgrade_host* host);

  /* As malloc, free, realloc and calloc. Without reallocate, the grader allocates, copies and frees.
     Without calloc, it allocates and expects no zeros. */
  void* (*allocate)(size_t size);
  void (*free)(void* block);
  void* (*reallocate)(void* block, size_t size);
  void* (*calloc)(size_t count, size_t size);

  /* Describes the heap, without changing it. Dump labs call it after init and after every operation. */
  void (*dump)(const struct heapgrade_dump* out);

  /* The plugin's own heap checker, called between some operations. Returns 0 if all is well. */
  int (*check)(void);

  /* Reports totals through out->counter. Dump labs call it once, after the last operation. */
  void (*counters)(const struct heapgrade_dump* out);

  /* Relinks a free list in this order; the offsets are exactly its members. Only a reference is asked, and
     only where the lab leaves list order open, so that it can go on from a submission's own order. */
  void (*arrange)(size_t list, const int64_t* offsets, size_t count);

  /* Called after init, when the grader is about to fill the heap with the reference's, so that a later part
     of a dump lab can be marked although an earlier one is wrong. Grows the heap to `heap_size` bytes, and
     sets whatever is kept outside it. `first_free` is the offset of the first free list's head, or -1. */
  void (*resume)(size_t heap_size, int64_t first_free);

  /* As aligned_alloc, but `size` need not be a multiple of `alignment`. Without it, the grader allocates, and
     expects only the lab's own alignment. */
  void* (*allocate_aligned)(size_t alignment, size_t size);

  /* If present, it is called in place of free. Returns 0, or nonzero if it refuses the pointer. */
  int (*try_free)(void* block);
};

__attribute__((visibility("default"))) const struct heapgrade_plugin* heapgrade_plugin_entry(void);

#ifdef __cplusplus
}
#endif

#endif
