/* Gives your free a pointer that it must refuse, and checks that it does so in the way that the lab asks. */
#include <setjmp.h>
#include <string.h>
#include <unistd.h>

#include "driver.h"

enum { FOREIGN_DISTANCE = 256, REACH = 64 };

static sigjmp_buf escape;
static volatile bool may_escape;

void kit_escape_if_allowed(void) {
  if (may_escape) siglongjmp(escape, 1);
}

/* Returns whether it refused, by its result or by ending the program. */
static bool call_free(void* pointer) {
  if (sigsetjmp(escape, 1) != 0) return true;
  may_escape = kit_lab.bad_free == KIT_BY_MESSAGE || kit_lab.bad_free == KIT_BY_STOPPING;
  if (kit_allocator->try_free != NULL) return kit_allocator->try_free(pointer) != 0;
  kit_allocator->free(pointer);
  return false;
}

/* What it prints is gathered in a file, and then shown. */
static bool call_and_listen(void* pointer, bool* has_printed) {
  FILE* file = tmpfile();
  const int out = dup(STDOUT_FILENO);
  const int errors = dup(STDERR_FILENO);
  if (file == NULL || out < 0 || errors < 0) kit_give_up("listening to your free");
  fflush(NULL);
  dup2(fileno(file), STDOUT_FILENO);
  dup2(fileno(file), STDERR_FILENO);
  kit_output_to_restore = out;
  kit_enter();
  const bool has_refused = call_free(pointer);
  may_escape = false;
  kit_leave();
  fflush(NULL);
  dup2(out, kit_output_to_restore = STDOUT_FILENO);
  dup2(errors, STDERR_FILENO);
  char text[4096];
  const ssize_t length = pread(fileno(file), text, sizeof text, 0);
  *has_printed = length > 0 && fwrite(text, 1, (size_t)length, kit_out) > 0;
  close(out);
  close(errors);
  fclose(file);
  return has_refused;
}

static _Noreturn void fail_as_accepted(const struct kit_op* op, const char* what_it_did) {
  const char* fault = op->kind == KIT_FREE_AGAIN    ? "a block that it had already freed"
                      : op->kind == KIT_FREE_INSIDE ? "a pointer to the middle of a block"
                                                    : "a pointer from outside the heap";
  kit_fail("heap_inconsistent", "Your free was given %s, and %s.", fault, what_it_did);
}

void kit_play_bad_free(const struct kit_op* op, unsigned char* block) {
  unsigned char* heap = kit_host.heap_start;
  unsigned char* foreign =
      op->size == 0 ? heap - FOREIGN_DISTANCE : heap + kit_host.heap_limit + FOREIGN_DISTANCE;
  unsigned char data[2 * REACH];
  const size_t around = op->kind == KIT_FREE_FOREIGN ? sizeof data : 0;
  for (size_t at = 0; at < around; at++) (foreign - REACH)[at] = data[at] = kit_pattern_byte(0x01010101, at);

  bool has_printed = false;
  const bool has_refused = call_and_listen(around > 0 ? foreign : block + op->size, &has_printed);
  for (size_t at = 0; at < around; at++) {
    if ((foreign - REACH)[at] != data[at])
      fail_as_accepted(op, "wrote there. Check that a pointer lies in the heap before you use it");
    (foreign - REACH)[at] = 0;
  }
  if (kit_lab.bad_free == KIT_BY_RESULT && !has_refused)
    fail_as_accepted(op, "returned success. It must return an error");
  if (kit_lab.bad_free == KIT_BY_MESSAGE && !has_printed)
    fail_as_accepted(op, "said nothing. It must print an error");
  if (kit_lab.bad_free == KIT_BY_STOPPING && !has_refused)
    fail_as_accepted(op, "returned. It must end the program, by abort, exit or an assertion");
}
