/*
 * The byte pattern that a live payload must hold. The runner writes it, and both runner and judge check
 * it.
 */
#ifndef HEAPGRADE_PATTERN_H
#define HEAPGRADE_PATTERN_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/*
 * Returns how much of a payload holds the pattern: all of it up to 64 MiB, and the first MiB of a larger
 * one.
 */
static inline size_t hg_pattern_span(uint64_t size) {
  return (size_t)(size <= (UINT64_C(64) << 20) ? size : UINT64_C(1) << 20);
}

/* Returns one byte of a block's pattern. Its top bit is always set, so it never looks like a small tag. */
unsigned char hg_pattern_byte(uint32_t pattern, size_t offset);

/* These functions work on bytes [from, to). The two searches return `to` if they find nothing. */
void hg_pattern_fill(unsigned char* payload, uint32_t pattern, size_t from, size_t to);
size_t hg_pattern_mismatch(const unsigned char* payload, uint32_t pattern, size_t from, size_t to);
size_t hg_first_nonzero(const unsigned char* bytes, size_t from, size_t to);

#ifdef __cplusplus
}
#endif

#endif
