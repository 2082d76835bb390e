/*
 * Where metered code counts its work: HG_METER_SLOTS 64-bit counters at the base of a segment register that
 * libc does not use. The page is at a random address, and only the judge reads it, so a plugin has no
 * pointer to it. There are several counters so that consecutive additions need not wait for each other.
 */
#ifndef HEAPGRADE_COUNTERS_H
#define HEAPGRADE_COUNTERS_H

enum {
  HG_METER_SLOTS = 16,
  HG_BYTES_PER_WORK = 4 /* what libc copies, fills or compares in about the time of one instruction */
};

#endif
