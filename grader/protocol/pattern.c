#include "grader/protocol/pattern.h"

#include <string.h>

/*
 * Word i of a payload is (pattern + i * STEP) | TOP_BITS. A realloc-heavy trace checks over a gigabyte, so
 * the loops work on vectors, and are compiled twice: for AVX2 and for any processor.
 */
#define STEP 0x9E3779B1u
#define TOP_BITS 0x80808080u

typedef uint32_t words __attribute__((vector_size(32), aligned(1), may_alias));
typedef uint64_t lanes __attribute__((vector_size(32)));
#define INLINE static inline __attribute__((always_inline))
#define COUNTERS_AT(pattern, offset) \
  (((words){0, 1, 2, 3, 4, 5, 6, 7} + (uint32_t)((offset) / 4)) * STEP + (pattern))
#define ANY(vector) \
  ((((lanes)(vector))[0] | ((lanes)(vector))[1] | ((lanes)(vector))[2] | ((lanes)(vector))[3]) != 0)

INLINE uint32_t word_at(uint32_t pattern, size_t offset) {
  return (pattern + (uint32_t)(offset / 4) * STEP) | TOP_BITS;
}

INLINE unsigned char byte_at(uint32_t pattern, size_t offset) {
  return (unsigned char)(word_at(pattern, offset) >> (offset % 4 * 8));
}

INLINE void fill(unsigned char* payload, uint32_t pattern, size_t at, size_t to) {
  for (; at < to && at % 4 != 0; at++) payload[at] = byte_at(pattern, at);
  for (words counters = COUNTERS_AT(pattern, at); at + 32 <= to; at += 32, counters += 8 * STEP) {
    *(words*)(payload + at) = counters | TOP_BITS;
  }
  for (; at + 4 <= to; at += 4) {
    const uint32_t word = word_at(pattern, at);
    memcpy(payload + at, &word, 4);
  }
  for (; at < to; at++) payload[at] = byte_at(pattern, at);
}

INLINE size_t mismatch(const unsigned char* payload, uint32_t pattern, size_t at, size_t to) {
  for (; at < to && at % 4 != 0; at++) {
    if (payload[at] != byte_at(pattern, at)) return at;
  }
  while (at + 32 <= to) {
    const size_t end = at + (to - at < 4096 ? (to - at) / 32 * 32 : 4096);
    words counters = COUNTERS_AT(pattern, at);
    words differences = {0};
#pragma GCC unroll 4
    for (size_t i = at; i < end; i += 32, counters += 8 * STEP) {
      differences |= *(const words*)(payload + i) ^ (counters | TOP_BITS);
    }
    if (ANY(differences)) break;
    at = end;
  }
  for (uint32_t word; at + 4 <= to; at += 4) {
    memcpy(&word, payload + at, 4);
    if (word != word_at(pattern, at)) break;
  }
  while (at < to && payload[at] == byte_at(pattern, at)) at++;
  return at;
}

INLINE size_t nonzero(const unsigned char* bytes, size_t at, size_t to) {
  for (; at + 64 <= to; at += 64) {
    const words both = *(const words*)(bytes + at) | *(const words*)(bytes + at + 32);
    if (ANY(both)) break;
  }
  while (at < to && bytes[at] == 0) at++;
  return at;
}

#define AVX2 __attribute__((target("avx2"))) static

AVX2 void fill_avx2(unsigned char* payload, uint32_t pattern, size_t from, size_t to) {
  fill(payload, pattern, from, to);
}

AVX2 size_t mismatch_avx2(const unsigned char* payload, uint32_t pattern, size_t from, size_t to) {
  return mismatch(payload, pattern, from, to);
}

AVX2 size_t nonzero_avx2(const unsigned char* bytes, size_t from, size_t to) {
  return nonzero(bytes, from, to);
}

unsigned char hg_pattern_byte(uint32_t pattern, size_t offset) {
  return byte_at(pattern, offset);
}

void hg_pattern_fill(unsigned char* payload, uint32_t pattern, size_t from, size_t to) {
  if (__builtin_cpu_supports("avx2")) {
    fill_avx2(payload, pattern, from, to);
  } else {
    fill(payload, pattern, from, to);
  }
}

size_t hg_pattern_mismatch(const unsigned char* payload, uint32_t pattern, size_t from, size_t to) {
  return __builtin_cpu_supports("avx2") ? mismatch_avx2(payload, pattern, from, to)
                                        : mismatch(payload, pattern, from, to);
}

size_t hg_first_nonzero(const unsigned char* bytes, size_t from, size_t to) {
  return __builtin_cpu_supports("avx2") ? nonzero_avx2(bytes, from, to) : nonzero(bytes, from, to);
}
