/* What the runner's files offer each other. */
#ifndef HEAPGRADE_RUNNER_H
#define HEAPGRADE_RUNNER_H

#include "grader/abi/heapgrade_plugin.h"
#include "grader/runner/channel.h"

/* Replaces the C library's function of the same name, for the plugin too. */
#define INTERPOSED __attribute__((visibility("default")))

/* main.c */
extern struct hg_channel* channel;
void require(int succeeded, const char* step);

/* host.c */
extern struct heapgrade_host host;
void map_heap(void);

/* libc_arena.c: from now on, malloc and its kin have `bytes` between them. */
void limit_libc_memory(size_t bytes);

/* meter.c */
void attach_meter(void);

/* traps.c */
void install_traps(void);
void install_filter(struct sock_filter* filter, uint32_t length);
/* Tells the judge why the plugin cannot go on, and where it was, and exits. */
_Noreturn void stop_for_good(enum hg_stop_kind kind, int number, const char* text);

/* dump_writer.c */
const struct heapgrade_dump* start_dump(void);

/* requests.c */
void serve_window(const struct heapgrade_plugin* plugin);

#endif
