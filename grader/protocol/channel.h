/*
 * The memory that the judge and a runner share, laid out the same for i386 and x86-64.
 *
 *   runner: starts, and waits
 *   judge:  completes the setup, and rings 0 with the heap's descriptor
 *   runner: confines itself, rings 0              <- up to here it is trusted
 *   judge:  rings 1
 *   runner: loads the plugin, rings 1
 *   judge:  writes a window of requests, rings n
 *   runner: writes replies, rings n               <- for n = 2, 3, ...
 *
 * A ring is an 8-byte number sent on the bell socket, and a window is a batch of requests. After the runner's
 * first ring, the plugin can write any of this memory at any moment, so the judge copies a field once, and
 * then checks its copy. The other headers in this folder define the work counters, the payload pattern, the
 * runner's system calls and the trace recorder's log.
 */
#ifndef HEAPGRADE_CHANNEL_H
#define HEAPGRADE_CHANNEL_H

#include <linux/filter.h>
#include <stdint.h>

enum { HG_BELL_FD = 3, HG_CHANNEL_FD, HG_PLUGIN_FD = 6, HG_METER_FD };
/* These descriptors are used when an emulator, or an exported autograder's loader, starts the runner. */
enum { HG_RUNNER_FD = HG_METER_FD + 1, HG_LIBRARIES_FD };

/*
 * Under qemu, a runner closes the non-existent descriptor HG_GUARD_SIGN to tell heapgrade-guard, which traces
 * it, to start refusing system calls. A refused call is reported as qemu's number for it plus
 * HG_EMULATORS_CALL.
 */
enum { HG_GUARD_SIGN = 7777, HG_EMULATORS_CALL = 1 << 16 };

enum {
  HG_WINDOW = 1024,
  HG_MAX_FILTER = 160,
  HG_SETTINGS_BYTES = 1024,
  HG_MAX_FRAMES = 48, /* a Rust panic adds a dozen library frames */
  HG_MAX_RECORDS = 32768,
  HG_CELLS_PER_RECORD = 6,
  HG_MAX_EVENTS = 150000,
  HG_MAX_WATCHED_CALLS = 5000000,
  HG_LARGE_BLOCK = 4096,
  HG_PAGE = 4096,
  HG_MAX_CHANGES = 65536,
  HG_UNMAPPED = 0xDB,        /* fills unmapped pages, so that a link read from one is invalid */
  HG_FOREIGN_DISTANCE = 256, /* how far outside the heap an invalid free may point */
  /*
   * This many bytes are mapped on each side of the heap, as under the CS:APP driver, mdriver. A read there is
   * harmless, and a write is detected.
   */
  HG_MARGIN = 4096
};

struct hg_setup {
  uint64_t heap_address;
  uint64_t heap_limit;
  uint64_t libc_bytes;
  uint64_t operation_work; /* limits on counted work, or 0 for none */
  uint64_t trace_work;
  uint32_t translation; /* the address of the header that heapgrade-translate added, or 0 */
  uint32_t watch_loops; /* whether to find out if an interrupted loop is endless */
  uint32_t fill_payloads;
  uint32_t free_null;   /* whether a free of NULL reaches the plugin */
  uint32_t poison_heap; /* whether fresh heap holds junk instead of zeros */
  uint16_t has_holes;   /* whether the host has map and unmap */
  uint16_t load_cxx;    /* whether the plugin needs the C++ library */
  uint8_t load_math;
  uint8_t load_old_libc_parts;
  uint16_t watched; /* whether events follow the channel and its records */
  uint16_t dumps;   /* whether records follow the channel */
  uint16_t emulated;
  int32_t heap_segment; /* the heap's System V id, or -1 if the judge sends a descriptor */
  /*
   * This is non-zero only in a quick run, one that postpones some checks. Up to this offset, the runner then
   * checks that bytes are zero as the heap grows over them. It also reads only the ends of a large block that
   * has been resized.
   */
  uint32_t quick_bytes;
  uint32_t loading_filter_length;
  uint32_t plugin_filter_length;
  struct sock_filter loading_filter[HG_MAX_FILTER];
  struct sock_filter plugin_filter[HG_MAX_FILTER];
  char settings[HG_SETTINGS_BYTES]; /* name, value, name, value, ..., each ended by a NUL */
};

enum hg_request_kind {
  HG_INIT,
  HG_ALLOCATE,
  HG_CALLOC,
  HG_ALIGNED, /* the alignment is in `old_size` */
  HG_REALLOCATE,
  HG_BAD_FREE, /* frees `address`; the plugin may end the program if `size` is not 0 */
  HG_FREE,
  HG_CHECK,
  HG_DUMP,
  HG_COUNTERS,
  HG_ARRANGE, /* reorders list `old_size` by the `size` offsets that replace the records */
  HG_RESUME   /* takes over a heap of `size` bytes, whose first free block is at `old_size` - 1 */
};

struct hg_request {
  uint16_t kind;
  /*
   * The block to free or resize is the one returned for request `source` of this batch, or is at `address` if
   * `source` is negative. This spares the runner a table of blocks, which a plugin could use as free storage.
   */
  int16_t source;
  uint32_t pattern;
  uint64_t address;
  uint64_t old_size;
  uint64_t size;
};

struct hg_reply {
  uint64_t address;
  uint64_t heap_size;
};

/* The reply to HG_BAD_FREE, a deliberately invalid free, holds these bits in place of an address. */
enum { HG_SAID_NO = 1, HG_ENDED_PROGRAM = 2, HG_WROTE_THERE = 4 };

/* Records a call of the host's map or unmap, other than one that only grows the heap. */
struct hg_change {
  uint16_t request;
  uint16_t is_unmap;
  uint32_t heap_size; /* the heap's size before the call */
  uint32_t offset;
  uint32_t size;
};

/* Says why a runner abandoned a batch of requests. From HG_STOP_NOT_LOADED on, the runner has also exited. */
enum hg_stop_kind {
  HG_RUNNING,
  HG_STOP_REFUSED,     /* init, check or try_free returned failure */
  HG_STOP_BAD_BLOCK,   /* the block returned cannot be filled; its reply is written */
  HG_STOP_DAMAGED,     /* the byte at `address` had changed before this request was made */
  HG_STOP_STRAY_WRITE, /* this request changed the byte at `address`; its reply is written */
  HG_STOP_LOST_DATA,   /* the byte at `address` was not carried over; its reply is written */
  HG_STOP_NOT_ZEROED,  /* the byte at `address` is not zero; its reply is written */

  HG_STOP_NOT_LOADED,  /* `number` is an hg_load_fault */
  HG_STOP_ABI_VERSION, /* `number` is the plugin's ABI version */
  HG_STOP_SIGNAL,      /* signal `number`, at `address` */
  HG_STOP_STACK_OVERFLOW,
  HG_STOP_ASSERTION, /* `text` is the condition */
  HG_STOP_SYSCALL,   /* system call `number` */
  HG_STOP_EXIT,      /* the plugin exited with status `number` */
  HG_STOP_LIBC_MEMORY,
  HG_STOP_TOO_MANY_CHANGES,
  HG_STOP_FAILED,      /* host->fail(`text`) */
  HG_STOP_INTERRUPTED, /* stopped by the judge, or by the runner's own count of work */
  HG_STOP_ENDLESS,     /* interrupted in a loop that changes nothing */
  /* The next three concern byte `address` of a block of `number` bytes from libc's malloc. */
  HG_STOP_USE_AFTER_FREE,
  HG_STOP_OVERRUN,
  HG_STOP_BAD_FREE,
  HG_STOP_UNCHARGED /* counted code called the library function `text`, which has no charge */
};

enum hg_load_fault { HG_LOADER_REFUSED /* `text` says why */, HG_NO_ENTRY, HG_NO_TABLE, HG_INCOMPLETE_TABLE };

struct hg_stop {
  uint32_t kind;
  int32_t number;
  uint64_t address;
  uint64_t frame_count;
  uint64_t frames[HG_MAX_FRAMES]; /* code addresses within the plugin's file, innermost first */
  char text[256];
};

enum hg_record_kind { HG_EXTENT, HG_BLOCK, HG_LIST, HG_NODE, HG_COUNTER, HG_CELLS };

/* Holds one entry of a heap dump. */
struct hg_record {
  uint32_t kind;
  uint32_t flags; /* a block's flags, or the number of cells */
  union {
    int64_t numbers[3];
    int32_t cells[HG_CELLS_PER_RECORD];
    char name[24];
    struct {
      char name[16];
      int64_t value;
    } counter;
  };
};

enum hg_event_kind { HG_LOAD, HG_STORE, HG_FILL, HG_ENTER, HG_LEAVE, HG_BRANCH, HG_UNDEFINED };
enum hg_undefined_kind { HG_OVERFLOW, HG_BAD_SHIFT, HG_BAD_INDEX };
#define HG_IN_PLUGIN (UINT64_C(1) << 63)

/*
 * Records one event, such as a load, store or call, in a plugin that was built to log them (a watched one).
 */
struct hg_event {
  uint16_t kind;
  uint16_t is_done; /* whether an access happened, and `value` is known */
  uint32_t code;    /* the instruction's address within the plugin's file */
  uint64_t address; /* for a global, HG_IN_PLUGIN plus its address within that file */
  uint64_t value;   /* for HG_ENTER, the call site; for HG_UNDEFINED, an hg_undefined_kind */
  uint32_t size;
  uint32_t unused;
};

struct hg_channel {
  struct hg_setup setup;
  struct hg_stop stop;
  /* The current request must end before the work count passes this value. */
  uint64_t work_deadline __attribute__((aligned(8)));
  uint32_t request_count;
  uint32_t done; /* requests completed in this batch */
  uint32_t record_count;
  uint32_t event_count;
  uint32_t logged_heap_size; /* a watched plugin's heap size, as its adapter last gave it, or 0 */
  uint32_t is_log_paused;
  uint32_t is_waiting; /* the runner is waiting for the judge's first message */
  uint8_t has_dump;    /* whether the plugin's table has each of these functions */
  uint8_t has_check;
  uint8_t has_resume;
  uint8_t has_aligned;
  uint64_t change_count; /* map and unmap calls in this batch */
  struct hg_request requests[HG_WINDOW];
  struct hg_reply replies[HG_WINDOW];
  struct hg_change changes[HG_MAX_CHANGES];
  /*
   * If setup.dumps is set, HG_MAX_RECORDS hg_records follow. If setup.watched is set, HG_MAX_EVENTS hg_events
   * come after them.
   */
};

#ifndef __cplusplus
_Static_assert(sizeof(struct hg_channel) == 53536 + 16 * HG_MAX_CHANGES,
               "the layout must not depend on the word size");
#endif

#endif
