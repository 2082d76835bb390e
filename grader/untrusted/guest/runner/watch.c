/*
 * Logs what a plugin does, so that a failure can be explained. Source is rebuilt with -fsanitize=thread and
 * similar flags, whose calls come here instead of to a sanitiser's runtime. A prebuilt plugin reports its
 * accesses, calls and branches through step_hook.c.
 */
#include <link.h>
#include <string.h>

#include "grader/untrusted/guest/runner/runner.h"

enum { STACK_REACH = 1 << 24, MOST_UNSETTLED = 8 };

static struct hg_event* events;
/* The last instruction's stores are logged before they happen, so settle_stores reads their values later. */
static struct {
  struct hg_event* event;
  const void* address;
} unsettled[MOST_UNSETTLED];
static size_t unsettled_count;
static uint32_t translated_place; /* the instruction offset that a prebuilt plugin last reported */
static uintptr_t base, end;       /* the plugin's address range */
static uint32_t calls;
static int logging;
static uintptr_t moved_heap; /* where an adapter has put the heap for now, or 0 */

void start_log(void* in_plugin) {
  struct dl_find_object found;
  if (!channel->setup.watched || !find_in_plugin(in_plugin, &found)) return;
  events = (struct hg_event*)((struct hg_record*)(channel + 1) + (channel->setup.dumps ? HG_MAX_RECORDS : 0));
  base = found.dlfo_link_map->l_addr;
  end = (uintptr_t)found.dlfo_map_end;
}

static int is_in_moved_heap(uint64_t place) {
  return moved_heap != 0 && place - moved_heap < channel->logged_heap_size + HG_MARGIN;
}

/*
 * Reads a value for the log. If the lab's adapter has moved the heap for now, a pointer into it is converted
 * to the matching address in the real heap.
 */
static uint64_t value_at(const void* address, size_t size) {
  uint64_t value = 0;
  memcpy(&value, address, size <= sizeof value ? size : 1);
  return size == sizeof(void*) && is_in_moved_heap(value) ? channel->setup.heap_address + (value - moved_heap)
                                                          : value;
}

void settle_stores(void) {
  for (size_t i = 0, count = unsettled_count; i < count; i++) {
    unsettled[i].event->value = value_at(unsettled[i].address, unsettled[i].event->size);
    unsettled[i].event->is_done = 1;
  }
  unsettled_count = 0;
}

void set_logging(int on) {
  settle_stores();
  logging = on;
}

/* An adapter pauses the log while it has the student's code print its heap during an operation. */
INTERPOSED void heapgrade_pause_log(int paused) {
  settle_stores();
  channel->is_log_paused = paused != 0;
}

INTERPOSED void heapgrade_log_heap_at(void* start, size_t size) {
  settle_stores();
  moved_heap = (uintptr_t)start;
  channel->logged_heap_size = (uint32_t)size;
}

/*
 * Converts an address for the log. One in the plugin becomes HG_IN_PLUGIN plus its offset. If the lab's
 * adapter has moved the heap for now, one in that heap becomes the matching one in the real heap.
 */
static uint64_t name_of(uintptr_t place) {
  if (is_in_moved_heap(place)) return channel->setup.heap_address + (place - moved_heap);
  return place >= base && place < end ? HG_IN_PLUGIN | (place - base) : place & ~HG_IN_PLUGIN;
}

void set_place_in_log(uint32_t place) {
  translated_place = place;
}

/*
 * Returns the offset in the plugin's file of the call that returns to `return_address`. A prebuilt plugin
 * runs as a rewritten copy, which has no line information, so the original offset that it last reported is
 * used instead.
 */
static uint32_t code_offset(const void* return_address) {
  if (channel->setup.translation != 0) return translated_place;
  const uintptr_t address = (uintptr_t)return_address - 1;
  return address >= base && address < end ? (uint32_t)(address - base) : 0;
}

/*
 * Adds an event to the log and returns it, or NULL if logging is off. Stops the runner once the log is full
 * or this has been called too often. Calls count even while logging is off, so that an endless loop ends at
 * the same place every time.
 */
static struct hg_event* note(enum hg_event_kind kind, const void* code) {
  if (events == NULL) return NULL;
  if (++calls > HG_MAX_WATCHED_CALLS || channel->event_count >= HG_MAX_EVENTS) {
    settle_stores();
    stop_for_good(HG_STOP_INTERRUPTED, 0, "");
  }
  if (!logging || channel->is_log_paused) return NULL;
  struct hg_event* event = &events[channel->event_count++];
  *event = (struct hg_event){.kind = (uint16_t)kind, .code = code_offset(code)};
  return event;
}

void note_step(enum hg_event_kind kind, const void* code, uint64_t value) {
  settle_stores();
  struct hg_event* event = note(kind, code);
  if (event != NULL) event->value = value;
}

/*
 * Takes an address up to STACK_REACH above this frame to be on the stack. A 32-bit stack may lie so high that
 * this range would wrap past NULL, so the addresses on either side of NULL are excluded.
 */
static int is_on_stack(uintptr_t place) {
  const uintptr_t frame = (uintptr_t)__builtin_frame_address(0);
  return place >= frame && place - frame < STACK_REACH && place < UINTPTR_MAX - HG_MARGIN;
}

void note_access(enum hg_event_kind kind, const void* code, const void* address, size_t size) {
  if (size == 0 || is_on_stack((uintptr_t)address)) return;
  /*
   * Records the values of earlier stores, unless this is the load of a struct copy. Compiled source reports
   * such a copy's store, then its load, and only then copies, so the stored value is not there yet.
   */
  const int is_copy =
      kind == HG_LOAD && unsettled_count == 1 && unsettled[0].event->size == size && size > sizeof(uint64_t);
  if (!is_copy) settle_stores();
  note_part_of_access(kind, code, address, size);
}

void note_part_of_access(enum hg_event_kind kind, const void* code, const void* address, size_t size) {
  const uintptr_t place = (uintptr_t)address;
  if (is_on_stack(place) || unsettled_count == MOST_UNSETTLED) return;
  struct hg_event* event = note(kind, code);
  if (event == NULL) return;
  event->address = name_of(place);
  event->size = size > UINT32_MAX ? UINT32_MAX : (uint32_t)size;
  if (kind != HG_LOAD) {
    unsettled[unsettled_count].event = event;
    unsettled[unsettled_count++].address = address;
    return;
  }
  __atomic_signal_fence(__ATOMIC_SEQ_CST); /* the event must be there if this load crashes */
  event->value = value_at(address, size);
  event->is_done = 1;
}

// NOLINTBEGIN(bugprone-reserved-identifier): the compiler's names
#define CALLER __builtin_return_address(0)
#define ACCESSES(prefix, size)                         \
  INTERPOSED void prefix##read##size(void* address) {  \
    note_access(HG_LOAD, CALLER, address, size);       \
  }                                                    \
  INTERPOSED void prefix##write##size(void* address) { \
    note_access(HG_STORE, CALLER, address, size);      \
  }
#define OF_SIZE(size) ACCESSES(__tsan_, size) ACCESSES(__tsan_unaligned_, size)
OF_SIZE(1)
OF_SIZE(2)
OF_SIZE(4)
OF_SIZE(8)
OF_SIZE(16)

INTERPOSED void __tsan_read_range(void* address, size_t size) {
  note_access(HG_LOAD, CALLER, address, size);
}

INTERPOSED void __tsan_write_range(void* address, size_t size) {
  note_access(HG_STORE, CALLER, address, size);
}

INTERPOSED void __tsan_init(void) {}

INTERPOSED void __tsan_func_entry(void* call_site) {
  note_step(HG_ENTER, CALLER, code_offset(call_site));
}

INTERPOSED void __tsan_func_exit(void) {
  note_step(HG_LEAVE, CALLER, 0);
}

INTERPOSED void __sanitizer_cov_trace_pc(void) {
  note_step(HG_BRANCH, CALLER, 0);
}

/*
 * Defines the UBSan handlers. Each logs only the kind and location of the undefined behaviour, and ignores
 * its arguments.
 */
#define UNDEFINED(name, what)                   \
  INTERPOSED void __ubsan_handle_##name(void) { \
    note_step(HG_UNDEFINED, CALLER, what);      \
  }
UNDEFINED(add_overflow, HG_OVERFLOW)
UNDEFINED(sub_overflow, HG_OVERFLOW)
UNDEFINED(mul_overflow, HG_OVERFLOW)
UNDEFINED(negate_overflow, HG_OVERFLOW)
UNDEFINED(divrem_overflow, HG_OVERFLOW)
UNDEFINED(shift_out_of_bounds, HG_BAD_SHIFT)
UNDEFINED(out_of_bounds, HG_BAD_INDEX)
// NOLINTEND(bugprone-reserved-identifier)
