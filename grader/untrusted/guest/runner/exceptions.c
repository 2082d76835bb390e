/*
 * Remembers where a C++ exception or a Rust panic began. By the time the language's runtime gives up, the
 * stack may have been unwound, and the line to blame is no longer on it.
 */
#include <string.h>
#include <unwind.h>

#include "grader/untrusted/guest/runner/runner.h"

static _Unwind_Reason_Code (*real_raise)(struct _Unwind_Exception*);
static void (*real_delete)(struct _Unwind_Exception*);
static char* (*demangle)(const char* name, char* buffer, size_t* length, int* status);

int is_throwing;

void load_cxx_library(void) {
  void* library = dlopen("libstdc++.so.6", RTLD_NOW);
  require(library != NULL, "loading libstdc++");
  real_raise = dlsym(library, "_Unwind_RaiseException");
  real_delete = dlsym(library, "_Unwind_DeleteException");
  demangle = dlsym(library, "__cxa_demangle");
}

const char* demangled(const char* name) {
  int status = 0;
  const char* plain =
      demangle != NULL && strncmp(name, "_Z", 2) == 0 ? demangle(name, NULL, NULL, &status) : NULL;
  return plain != NULL ? plain : name;
}

/*
 * The next two functions replace libgcc_s's. The runner's own unwinder has functions of the same names, so
 * the replacements are exported only under the symbol version that plugins and libstdc++ ask for.
 */
__asm__(".symver heapgrade_raise_exception, _Unwind_RaiseException@GCC_3.0");
__asm__(".symver heapgrade_delete_exception, _Unwind_DeleteException@GCC_3.0");

INTERPOSED _Unwind_Reason_Code heapgrade_raise_exception(struct _Unwind_Exception* exception) {
  if (!is_throwing) note_frames();
  is_throwing = 1;
  return real_raise != NULL ? real_raise(exception) : _URC_END_OF_STACK;
}

/* C++ calls this function at the end of a catch block. */
INTERPOSED void heapgrade_delete_exception(struct _Unwind_Exception* exception) {
  is_throwing = 0;
  if (real_delete != NULL) real_delete(exception);
}

/* Returns a fixed thread id. Rust prints the id in a panic's message, which must be the same on every run. */
INTERPOSED int gettid(void) {
  return 1;
}
