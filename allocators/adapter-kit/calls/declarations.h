/* Declares the student's functions, and what the other headers of this folder share. */
#pragma once

#include "heapgrade_prologue.h"

#define HG_REQUIRED __attribute__((visibility("hidden")))
#define HG_OPTIONAL __attribute__((weak, visibility("hidden")))

/* A call whose parameters include a line number is given this one. */
static int hg_line;

/* The value of a setting that is a number, or 0 if the lab has no such setting. */
static inline size_t hg_number(const char* name) {
  size_t value = 0;
  for (const char* digit = host->setting(name); digit != NULL && *digit >= '0' && *digit <= '9'; digit++)
    value = 10 * value + (size_t)(*digit - '0');
  return value;
}

#include "names.h"
