/* Points the spare segment register at the work counters, and keeps no pointer to them. */
#include <asm/ldt.h>
#include <asm/prctl.h>
#include <sys/mman.h>
#include <sys/random.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "grader/runner/runner.h"

void attach_meter(void) {
  uintptr_t chance = 0;
  require(getrandom(&chance, sizeof chance, 0) == sizeof chance, "choosing a place for the meter");
  /* Nothing else is ever mapped in these ranges. */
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
