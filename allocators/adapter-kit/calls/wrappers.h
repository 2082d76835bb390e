/* Wraps each of the student's functions as the member of the plugin's table that has the same role. */
#pragma once

#include "declarations.h"

/* Each kind of heap defines hg_start_heap, hg_empty_heap, hg_whole_heap, hg_enter and hg_leave. */
#if HG_HAS_ARRAY
#include "array.h"
#else
#include "system.h"
#endif

static inline void* hg_call_allocate(size_t size) {
  hg_enter(NULL);
  return hg_leave(HG_CALL_allocate);
}

/* In some courses free blocks are merged only when the caller asks. */
static void* hg_allocate(size_t size) {
  void* block = hg_call_allocate(size);
#ifdef HG_NAME_merge
  if (block != NULL || size == 0 || HG_NAME_merge == NULL) return block;
  hg_enter(NULL);
  HG_CALL_merge;
  hg_leave(NULL);
  block = hg_call_allocate(size);
#endif
  return block;
}

static int hg_try_free(void* block) {
  void* pointer = hg_enter(block);
#if HG_FREE_HAS_RESULT
  const int result = HG_CALL_free;
#else
  const int result = (HG_CALL_free, 0);
#endif
  hg_leave(NULL);
  return result;
}

static void hg_free(void* block) {
  hg_try_free(block);
}

#define HG_IF_DEFINED(role, function) (HG_NAME_##role == NULL ? NULL : (function))

#ifdef HG_NAME_reallocate
static void* hg_reallocate(void* block, size_t size) {
  void* pointer = hg_enter(block);
  return hg_leave(HG_CALL_reallocate);
}
#define HG_REALLOCATE HG_IF_DEFINED(reallocate, hg_reallocate)
#else
#define HG_REALLOCATE NULL
#endif

#ifdef HG_NAME_calloc
static void* hg_calloc(size_t count, size_t size) {
  hg_enter(NULL);
  return hg_leave(HG_CALL_calloc);
}
#define HG_CALLOC HG_IF_DEFINED(calloc, hg_calloc)
#else
#define HG_CALLOC NULL
#endif

#ifdef HG_NAME_aligned
static void* hg_aligned(size_t alignment, size_t size) {
  hg_enter(NULL);
  return hg_leave(HG_CALL_aligned);
}
#define HG_ALIGNED HG_IF_DEFINED(aligned, hg_aligned)
#else
#define HG_ALIGNED NULL
#endif

#ifdef HG_NAME_check
static int hg_check(void) {
  hg_enter(NULL);
  const int is_sound = HG_SUCCEEDS_check;
  hg_leave(NULL);
  return !is_sound;
}
#define HG_CHECK HG_IF_DEFINED(check, hg_check)
#else
#define HG_CHECK NULL
#endif
