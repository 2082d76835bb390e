/*
 * The driver plays traces to your allocator, and checks what it does, as the grader will.
 *
 *   main.c     the command line, the search for the failing operation, and the report
 *   trace.c    reads a trace
 *   play.c     makes each call, through adapter.c, which is the grader's own
 *   bad_free.c gives your free a pointer that it must refuse
 *   blocks.c   the blocks in use: where they may lie, and what they must hold
 *   heap.c     the heap, and the memory around it that you may not write
 *   dump.c     in a dump lab, checks the heap's structure
 *   print.c    prints the heap
 *   traps.c    catches a crash or an endless loop
 *   outcome.c  ends a trace that has failed
 *   libc.c     the C library's malloc, as your code sees it in the grader
 *   lab.c      this lab's numbers and settings
 *
 * Every name that these files share starts with kit_, so that none can clash with one of yours.
 */
#ifndef KIT_DRIVER_H
#define KIT_DRIVER_H

#include <inttypes.h>
#include <signal.h>
#include <stdbool.h>
#include <stdio.h>

#include "heapgrade_plugin.h"

/* lab.c */

struct kit_setting {
  const char* name;
  const char* value;
  const char* allowed; /* its possible values, each with a space on either side; or "" for any */
  int64_t min, max;    /* if they differ, it is a number between them */
};

extern const struct kit_lab {
  const char* make; /* the command that runs the kit's Makefile */
  enum { KIT_REP, KIT_WEIGHTED_REP, KIT_CELLS, KIT_NUMBERED } syntax;
  unsigned bits;
  uint64_t heap_address, heap_limit, alignment;
  bool has_payloads;     /* false in a simulation, whose addresses are only numbers */
  bool frees_null;       /* whether free(NULL) reaches your code */
  bool poisons;          /* whether fresh heap holds junk */
  bool sized_by_payload; /* whether the heap's size is the highest end of a payload */
  bool has_holes;        /* whether memory can be given back */
  enum { KIT_UNTESTED, KIT_QUIETLY, KIT_BY_RESULT, KIT_BY_MESSAGE, KIT_BY_STOPPING } bad_free;
  bool requires_aligned; /* whether an aligned request counts even if you have no function for it */
  uint64_t stack_bytes, libc_bytes, resident_bytes, operation_ms;
  uint64_t checked_ops; /* how far into a trace your own heap checker can fail it */

  bool has_dumps;
  bool dumps_only_free_blocks;
  uint64_t most_dumped_ops; /* a longer trace is played without dumps */
  int64_t unit_bytes;       /* what a dump's offsets and sizes count */
  int64_t overhead;         /* what a block takes beyond its dumped size */
  int64_t payload_offset;   /* from a block to its payload */

  const struct kit_setting* settings; /* ends with a NULL name */
} kit_lab;

/* trace.c */

#define KIT_NO_SLOT UINT32_MAX

struct kit_op {
  enum kit_op_kind {
    KIT_MALLOC,
    KIT_CALLOC,
    KIT_ALIGNED,
    KIT_REALLOC,
    KIT_FREE,
    KIT_FREE_ADDRESS,
    KIT_PRINT,
    KIT_FREE_AGAIN,
    KIT_FREE_INSIDE,
    KIT_FREE_FOREIGN
  } kind;
  uint32_t id;   /* the block's name in the trace */
  uint32_t slot; /* a small number that no other block in use has; KIT_NO_SLOT for NULL */
  uint64_t size; /* or the address, for KIT_FREE_ADDRESS; or as in a bad free's line */
  bool is_of_null;
  uint32_t alignment;
};

struct kit_trace {
  const char* name;
  struct kit_op* ops; /* operation 1 is ops[0]; operation 0 is initialisation */
  size_t op_count, slot_count, peak_op;
  size_t setup_ops; /* those above "# end of set-up" */
  uint64_t peak_bytes;
  bool scores_utilisation;
  const char** values; /* of each of the lab's settings */
  char* text;
};

/* Says why on stderr, if it returns false. Either way, drop the trace afterwards. */
bool kit_read_trace(const char* path, struct kit_trace* trace);
void kit_drop_trace(struct kit_trace* trace);
const char* kit_setting_of(const struct kit_trace* trace, const char* name);

/* play.c */

struct kit_plan {
  size_t sound_through; /* the heap is known to be sound up to this operation */
  size_t stride;        /* after that, all of it is checked this often */
  size_t stop_before;   /* the operation before which to call kit_stop_before */
  bool prints_heap;     /* after each operation */
  bool asks_checker;    /* after each operation */
  bool is_patient;      /* no time limit */
};

struct kit_outcome {
  char verdict[24]; /* as in the grader's reports; "" until the trace has ended */
  char message[600];
  char note[200];
  size_t op, sound_through, refusals;
  uint64_t heap_bytes;
  bool by_signal;
};

extern const struct heapgrade_plugin* kit_allocator;

bool kit_is_dumped(const struct kit_trace* trace);
/* Plays kit_playing, which uses up the process. It returns only if the trace is valid. */
void kit_play(const struct kit_plan* plan);

/* bad_free.c */

void kit_play_bad_free(const struct kit_op* op, unsigned char* block);
/* Does not return if your code may end the program just now. */
void kit_escape_if_allowed(void);

/* blocks.c */

struct kit_block {
  unsigned char* payload; /* NULL in an empty slot */
  size_t size;
  uint32_t id;
  uint32_t alignment; /* if more than the lab's was asked for */
};

extern struct kit_block* kit_slots;
extern struct kit_block** kit_by_address; /* those that hold at least a byte */
extern size_t kit_block_count;
extern uint64_t kit_highest_end;

void kit_start_blocks(size_t slot_count);
/* Fails the trace unless the block may lie there. */
void kit_add_block(struct kit_block* slot, struct kit_block block);
void kit_remove_block(struct kit_block* slot);
/* How much of a payload is filled and checked. */
size_t kit_span(size_t size);
unsigned char kit_pattern_byte(uint32_t seed, size_t offset);
void kit_fill_payload(const struct kit_block* slot, size_t from);
/* The first of the bytes [from, to) that has changed, or else `to`. */
size_t kit_first_change(const struct kit_block* slot, size_t from, size_t to);
void kit_check_payload(const struct kit_block* slot, size_t from);

/* heap.c */

extern struct heapgrade_host kit_host;

void kit_map_heap(void);
/* The most that has been mapped at once, and whether all of these bytes are mapped now. */
uint64_t kit_most_mapped(void);
bool kit_is_mapped(size_t offset, size_t size);
/* Fails the trace if a block in use, other than `spared`, has been unmapped since the last call. */
void kit_check_unmapped(const struct kit_block* spared);
int64_t kit_offset_of(const void* address);
size_t kit_first_nonzero(const unsigned char* bytes, size_t count);
void kit_check_surroundings(bool thoroughly);
/* If `address` lies between the heap's end and its limit, fails the trace for writing there. */
void kit_check_fault(const void* address);
/* In the sanitiser's build, makes it an error for your code to touch these bytes, or no longer one. */
void kit_forbid(const void* bytes, size_t count, bool is_forbidden);

/* dump.c */

enum { KIT_MOST_ENTRIES = 32768, KIT_MOST_LISTS = 64, KIT_MOST_COUNTERS = 16 };

extern struct kit_dump {
  int64_t start, end;
  struct kit_dumped_block {
    int64_t offset, size, footer_size;
    uint32_t flags;
    bool is_listed;
  } blocks[KIT_MOST_ENTRIES];
  struct kit_node {
    int64_t offset, back_link;
  } nodes[KIT_MOST_ENTRIES];
  struct kit_list {
    char name[24];
    size_t first, end; /* its part of `nodes` */
    bool loops;        /* its last node is there for the second time */
  } lists[KIT_MOST_LISTS];
  struct kit_counter {
    char name[16];
    int64_t value;
  } counters[KIT_MOST_COUNTERS];
  const int32_t* cells;
  size_t block_count, node_count, list_count, counter_count, cell_count;
} kit_dump;

/* `describe` is the adapter's `dump` or `counters`, or NULL. */
void kit_take_dump(void (*describe)(const struct heapgrade_dump*));
void kit_check_dump(void);
/* Goes by the last dump, which is of the heap before the request. */
void kit_check_refusal(uint64_t size);

/* print.c */

extern const void* kit_latest; /* the block that was last handed over, either way */

void kit_print_operation(const struct kit_trace* trace, size_t op);
void kit_print_dump(void);
/* For a debugger to call. Of a large heap, the first prints only the part around kit_latest. */
void kit_print_heap(void);
void kit_print_whole_heap(void);

/* traps.c */

void kit_set_traps(bool is_patient);

/* outcome.c */

extern const struct kit_trace* kit_playing;
extern struct kit_outcome* kit_result;
extern FILE* kit_out; /* stdout, which an adapter may take over */
extern volatile sig_atomic_t kit_is_in_call, kit_ticks_in_call;

/* Called when a trace has failed, just before the process ends; or NULL. */
extern void (*kit_on_failure)(void);

/* The descriptor that was standard output, while that is being listened to. */
extern int kit_output_to_restore;

/* Around each call of your code, which is timed. */
void kit_enter(void);
void kit_leave(void);
_Noreturn void kit_fail(const char* verdict, const char* format, ...) __attribute__((format(printf, 2, 3)));
/* For what is no fault of the allocator's. */
_Noreturn void kit_give_up(const char* step);
static inline void kit_require(bool succeeded, const char* step) {
  if (!succeeded) kit_give_up(step);
}
/* These do nothing. They are places for a debugger to stop. */
void kit_stop_before(void);
void kit_stop_after(void);

#endif
