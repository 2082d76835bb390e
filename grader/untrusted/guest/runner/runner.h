/* What the runner's files offer each other. */
#ifndef HEAPGRADE_RUNNER_H
#define HEAPGRADE_RUNNER_H

#include <dlfcn.h>
#include <signal.h>
#include <ucontext.h>

#include "grader/protocol/abi/heapgrade_plugin.h"
#include "grader/protocol/channel.h"

/* Replaces the C library's function of the same name, for the plugin too. */
#define INTERPOSED __attribute__((visibility("default")))

/* Adds to the work that is counted. */
static inline void add_work(size_t work) {
#ifdef __x86_64__
  __asm__ volatile("addq %0, %%gs:0" : : "r"(work) : "cc");
#else
  __asm__ volatile("addl %0, %%fs:0\n\tadcl $0, %%fs:4" : : "r"(work) : "cc");
#endif
}

/* main.c */
extern struct hg_channel* channel;
void require(int succeeded, const char* step);

/* host.c */
extern struct heapgrade_host host;
void map_heap(int file);
/* Grows the heap over bytes that it does not look at. */
void pass_over(size_t new_size);

/* holes.c: the host's members of these names. */
int map_pages(void* start, size_t size);
int unmap_pages(void* start, size_t size);

/* bad_free.c. Returns the bits of its reply. */
unsigned try_bad_free(const struct heapgrade_plugin* plugin, const struct hg_request* request);
/* Whether the plugin may end the program just now. If so, the second does not return. */
int is_escape_allowed(void);
void escape_if_allowed(void);

/* libc_arena.c: from now on, malloc and its kin have `bytes` between them. */
void limit_libc_memory(size_t bytes);

/* guarded_libc.c */
void map_guarded_region(void);
/* NULL if there is no such region, or no room in it. */
void* take_guarded(size_t size);
/* Whether `block` is the region's, and its size if so. Stops if it is, but is not a live block's start. */
int is_guarded(const void* block, size_t* size);
void free_guarded(void* block);
/* Stops if the fault at `address` was a misuse of one of the region's blocks. */
void explain_guarded_fault(const void* address);

/* meter.c */
void attach_meter(void);
/* Around each request. One that passes its limit on work never completes, however soon the judge notices. */
void open_work_account(const struct hg_request* request);
void close_work_account(void);

/* translated.c: where to go instead of `code`. That is `code` itself unless it has a counted copy. */
void* counted_entry(void* code);

/* endless.c */
extern volatile sig_atomic_t interrupted;
void start_watching(greg_t* registers);
void watch_step(greg_t* registers);

/* exceptions.c */
void load_cxx_library(void);
/* Whether an exception or a panic has begun during this request. If so, the stop's frames are its own. */
extern int is_throwing;
/* The name itself, unless it is one of C++. */
const char* demangled(const char* name);

/* traps.c */
void note_frames(void);
void install_traps(void);
int find_in_plugin(void* address, struct dl_find_object* found);
void install_filter(struct sock_filter* filter, uint32_t length);
/* Tells the judge why the plugin cannot go on, and where it was, and exits. */
_Noreturn void stop_for_good(enum hg_stop_kind kind, int number, const char* text);

/* watch.c. All of it does nothing unless the plugin is a watched one. */
void start_log(void* in_plugin);
void set_logging(int on);
void note_access(enum hg_event_kind kind, const void* code, const void* address, size_t size);
void note_step(enum hg_event_kind kind, const void* code, uint64_t value);
/* For an instruction that is logged as several accesses: settle the earlier stores once, then note each part.
 */
void settle_stores(void);
void note_part_of_access(enum hg_event_kind kind, const void* code, const void* address, size_t size);
/* Says where in its file a translated plugin is. For such a plugin, the functions above ignore their `code`.
 */
void set_place_in_log(uint32_t place);

/* step_hook.c: tells translated code where the hook is. */
void offer_step_hook(void);

/* dump_writer.c */
const struct heapgrade_dump* start_dump(void);

/* requests.c */
void serve_window(const struct heapgrade_plugin* plugin);

#endif
