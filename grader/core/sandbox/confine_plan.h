/* The plan that tells heapgrade-confine which restrictions to apply. It is read from CONFINE_PLAN_FD. */
#ifndef HEAPGRADE_CONFINE_PLAN_H
#define HEAPGRADE_CONFINE_PLAN_H

#include <linux/filter.h>
#include <stdint.h>

enum {
  CONFINE_PLAN_FD = 10, /* descriptors below this one are the program's own */
  CONFINE_ERROR_FD,     /* receives the step that failed; closes unwritten on a successful exec */
  CONFINE_PROGRAM_FD,
  CONFINE_LANDLOCK_FD,
  CONFINE_FD_COUNT
};

enum { CONFINE_MAX_LIMITS = 8, CONFINE_MAX_FILTER = 512 };

struct confine_limit {
  int32_t resource;
  uint64_t value;
};

struct confine_plan {
  int32_t parent;
  uint32_t user; /* 0: keep the caller's */
  uint32_t use_landlock;
  uint32_t limit_count;
  uint32_t filter_length; /* 0: the program installs its own filter */
  struct confine_limit limits[CONFINE_MAX_LIMITS];
  struct sock_filter filter[CONFINE_MAX_FILTER];
};

#endif
