/*
 * Declares what the runner's files share. The runner is the process in which a student's plugin runs.
 *
 * `main` maps the channel (memory shared with the judge), and calls `attach_meter`, `install_traps` and
 * `map_heap`. It then confines itself, and only afterwards calls `load_plugin`. Each time the judge signals,
 * `serve_window` plays a batch of requests and writes the replies to the channel. A crash, an exit or a
 * forbidden system call ends in `stop_for_good`, which records the reason and the stack.
 *
 * The plugin can overwrite anything in this process, so the runner's reports can only lower a result.
 */
#ifndef HEAPGRADE_RUNNER_H
#define HEAPGRADE_RUNNER_H

#include <dlfcn.h>
#include <signal.h>
#include <ucontext.h>

#include "grader/protocol/abi/heapgrade_plugin.h"
#include "grader/protocol/channel.h"

/* Marks a function that replaces the library function of the same name, for the plugin too. */
#define INTERPOSED __attribute__((visibility("default")))

/* Adds `work` to the count of weighted instructions by which the plugin's speed is scored. */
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
/* Grows the heap to `new_size` without checking the bytes that are added. */
void pass_over(size_t new_size);

/* holes.c: these functions are the host table's `map` and `unmap`. */
int map_pages(void* start, size_t size);
int unmap_pages(void* start, size_t size);

/* bad_free.c: asks the plugin to free a bad pointer, and returns the reply's bits, such as HG_SAID_NO. */
unsigned try_bad_free(const struct heapgrade_plugin* plugin, const struct hg_request* request);
/*
 * During some bad frees the plugin is allowed to end the program. is_escape_allowed says whether it is now,
 * and if so escape_if_allowed jumps back into try_bad_free.
 */
int is_escape_allowed(void);
void escape_if_allowed(void);

/* libc_arena.c: limits malloc and related functions to a total of `bytes` from now on. */
void limit_libc_memory(size_t bytes);

/* guarded_libc.c */
void map_guarded_region(void);
/* Allocates from the guarded region. Returns NULL if the region is not mapped or has no room. */
void* take_guarded(size_t size);
/*
 * Returns whether `block` is in the guarded region, and if so sets its size. Stops the runner if `block` is
 * in the region but is not the start of a live block.
 */
int is_guarded(const void* block, size_t* size);
void free_guarded(void* block);
/* Stops the runner if the fault at `address` was an overrun or a use after free of a guarded block. */
void explain_guarded_fault(const void* address);

/* meter.c */
void attach_meter(void);
/*
 * These two calls surround each request: the first sets its work limit, and the second stops the runner if
 * that was exceeded. So such a request never completes, however soon or late the judge notices.
 */
void open_work_account(const struct hg_request* request);
void close_work_account(void);

/*
 * translated.c: a prebuilt plugin runs as a copy of its code that counts work. Returns the address of `code`
 * in that copy, or `code` itself if it has no copy.
 */
void* counted_entry(void* code);

/* endless.c */
extern volatile sig_atomic_t interrupted;
void start_watching(greg_t* registers);
void watch_step(greg_t* registers);

/* exceptions.c */
void load_cxx_library(void);
/*
 * Set if a C++ exception or a Rust panic has begun during this request. If the runner then stops, the stack
 * that it reports is the one from where that began.
 */
extern int is_throwing;
/* Returns the demangled form of a C++ name, or any other name unchanged. */
const char* demangled(const char* name);

/* traps.c */
void note_frames(void);
void install_traps(void);
int find_in_plugin(void* address, struct dl_find_object* found);
void install_filter(struct sock_filter* filter, uint32_t length);
/* Tells the judge why the plugin cannot continue and where it was, and then exits. */
_Noreturn void stop_for_good(enum hg_stop_kind kind, int number, const char* text);

/* watch.c: these functions log nothing unless the plugin is a watched (logging) build. */
void start_log(void* in_plugin);
void set_logging(int on);
void note_access(enum hg_event_kind kind, const void* code, const void* address, size_t size);
void note_step(enum hg_event_kind kind, const void* code, uint64_t value);
/*
 * To log one instruction as several accesses, call settle_stores once, which records the values that earlier
 * stores wrote, and then note_part_of_access for each access.
 */
void settle_stores(void);
void note_part_of_access(enum hg_event_kind kind, const void* code, const void* address, size_t size);
/*
 * Records which instruction a prebuilt plugin is at, as an offset in its file. For such a plugin, the
 * functions above log this offset and ignore `code`.
 */
void set_place_in_log(uint32_t place);

/* step_hook.c: stores the logging hook's address where a prebuilt plugin's rewritten code looks for it. */
void offer_step_hook(void);

/* dump_writer.c */
const struct heapgrade_dump* start_dump(void);

/* requests.c */
void serve_window(const struct heapgrade_plugin* plugin);

#endif
