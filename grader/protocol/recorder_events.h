/* The log that the recorder library fills, in memory that it shares with `heapgrade trace record`. */
#ifndef HEAPGRADE_EVENTS_H
#define HEAPGRADE_EVENTS_H

#include <stdint.h>

/* This environment variable holds the path of the log. */
#define HG_LOG_VARIABLE "HEAPGRADE_RECORD_TO"

enum hg_recorded_kind { HG_EVENT_MALLOC, HG_EVENT_CALLOC, HG_EVENT_REALLOC, HG_EVENT_FREE };

struct hg_recorded_call {
  uint64_t kind;
  uint64_t old_address;
  uint64_t address;
  uint64_t size;
};

/* This header is followed by `capacity` hg_recorded_call entries. */
struct hg_log {
  uint64_t parent; /* only a direct child of this process is recorded */
  uint64_t capacity;
  uint64_t count; /* keeps counting past the capacity */
  uint64_t attached;
};

#endif
