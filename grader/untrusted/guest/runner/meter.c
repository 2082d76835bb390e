/*
 * Sets up and reads the meter: the counters to which a plugin adds the work that it does. They are reached
 * through the spare segment register (gs, or fs on i386), and no pointer to them is kept.
 */
#include <asm/ldt.h>
#include <asm/prctl.h>
#include <sys/mman.h>
#include <sys/random.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "grader/protocol/counters.h"
#include "grader/untrusted/guest/runner/runner.h"

/*
 * The extra work that a request may do for each byte of its block. It is enough to copy or clear the block
 * one byte at a time, without optimisation.
 */
enum { WORK_PER_BYTE = 64 };

static uint64_t work_so_far;

static uint64_t read_meter(void) {
#ifdef __x86_64__
  const volatile __seg_gs uint64_t* counters = 0;
#else
  const volatile __seg_fs uint64_t* counters = 0;
#endif
  uint64_t total = 0;
  // NOLINTNEXTLINE(clang-analyzer-core.NullDereference): 0 is the start of the segment
  for (int i = 0; i < HG_METER_SLOTS; i++) total += counters[i];
  return total;
}

void open_work_account(const struct hg_request* request) {
  const struct hg_setup* setup = &channel->setup;
  if (setup->operation_work == 0) return;
  const uint64_t bytes = request->size > request->old_size ? request->size : request->old_size;
  const uint64_t deadline = work_so_far + setup->operation_work + WORK_PER_BYTE * bytes;
  __atomic_store_n(&channel->work_deadline, deadline < setup->trace_work ? deadline : setup->trace_work,
                   __ATOMIC_RELEASE);
}

void close_work_account(void) {
  if (channel->setup.operation_work != 0) work_so_far = read_meter();
  if (interrupted || work_so_far > channel->work_deadline) stop_for_good(HG_STOP_INTERRUPTED, 0, "");
}

void attach_meter(void) {
  uintptr_t chance = 0;
  require(getrandom(&chance, sizeof chance, 0) == sizeof chance, "choosing a place for the meter");
  /* Picks a random page for the counters, from a range in which nothing else is ever mapped. */
#ifdef __x86_64__
  void* place = (void*)((UINT64_C(1) << 45) + chance % (UINT64_C(1) << 33) * 4096);
#else
  void* place = (void*)(0x60000000 + chance % 0x20000 * 4096);
#endif
  require(
      mmap(place, 4096, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_FIXED_NOREPLACE, HG_METER_FD, 0) == place,
      "mapping the meter");
  close(HG_METER_FD);

#ifdef __x86_64__
  require(syscall(SYS_arch_prctl, ARCH_SET_GS, place) == 0, "setting the meter's segment");
#else
  struct user_desc segment = {
      .entry_number = ~0U, .base_addr = (uintptr_t)place, .limit = 4095, .seg_32bit = 1, .useable = 1};
  require(syscall(SYS_set_thread_area, &segment) == 0, "setting the meter's segment");
  __asm__ volatile("mov %0, %%fs" : : "r"(segment.entry_number * 8 + 3));
#endif
}
