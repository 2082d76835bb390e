/* Holds the trace that is being played and its outcome, and ends the process when that trace fails. */
#include <stdarg.h>
#include <unistd.h>

#include "driver.h"

const struct kit_trace* kit_playing;
struct kit_outcome* kit_result;
FILE* kit_out;
void (*kit_on_failure)(void);
int kit_output_to_restore = STDOUT_FILENO;
volatile sig_atomic_t kit_is_in_call, kit_ticks_in_call;

/* The empty assembly keeps a compiler from dropping them, or making one function of the two. */
__attribute__((noinline)) void kit_stop_before(void) {
  __asm__ volatile("" ::"r"(1));
}

__attribute__((noinline)) void kit_stop_after(void) {
  __asm__ volatile("" ::"r"(2));
}

void kit_fail(const char* verdict, const char* format, ...) {
  kit_is_in_call = 0;
  dup2(kit_output_to_restore, STDOUT_FILENO);
  va_list values;
  va_start(values, format);
  vsnprintf(kit_result->message, sizeof kit_result->message, format, values);
  va_end(values);
  snprintf(kit_result->verdict, sizeof kit_result->verdict, "%s", verdict);
  if (kit_on_failure != NULL) kit_on_failure();
  fflush(kit_out);
  kit_stop_after();
  _exit(1);
}

void kit_give_up(const char* step) {
  perror(step);
  _exit(2);
}

void kit_enter(void) {
  kit_ticks_in_call = 0;
  kit_is_in_call = 1;
}

void kit_leave(void) {
  kit_is_in_call = 0;
}
