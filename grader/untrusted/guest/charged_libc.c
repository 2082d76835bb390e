/*
 * Wraps the libc functions whose cost depends on their arguments, to charge that cost as work. A source
 * submission is linked with the wrappers through --wrap. A prebuilt plugin has its imports renamed, and finds
 * them in the runner.
 */
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "grader/protocol/counters.h"
#include "grader/untrusted/guest/runner/runner.h"

enum { CALL = 8 };

static void charge(size_t work) {
  add_work(work + CALL);
}

// NOLINTBEGIN(bugprone-reserved-identifier, bugprone-macro-parentheses): the linker's names
#ifdef HG_IN_RUNNER
#define REAL(name) name
#define NOTE(kind, address, count) note_access(kind, __builtin_return_address(0), address, count)
#pragma GCC visibility push(default)
#else
#define REAL(name) __real_##name
#define NOTE(kind, address, count) (void)0
#endif

#define WRAP(name, type, parameters, arguments, bytes) \
  type REAL(name) parameters;                          \
  type __wrap_##name parameters {                      \
    type result = REAL(name) arguments;                \
    charge((bytes) / HG_BYTES_PER_WORK);               \
    return result;                                     \
  }

/* memcpy, memmove and memset also log their accesses, if the plugin was built for logging. */
WRAP(memcpy, void*, (void* to, const void* from, size_t count),
     (to, (NOTE(HG_LOAD, from, count), NOTE(HG_STORE, to, count), from), count), count)
WRAP(memmove, void*, (void* to, const void* from, size_t count),
     (to, (NOTE(HG_LOAD, from, count), NOTE(HG_STORE, to, count), from), count), count)
WRAP(memset, void*, (void* to, int byte, size_t count), (to, (NOTE(HG_FILL, to, count), byte), count), count)
WRAP(memcmp, int, (const void* one, const void* other, size_t count), (one, other, count), count & 0xFFFFFFFF)
WRAP(memchr, void*, (const void* in, int byte, size_t count), (in, byte, count),
     result ? (size_t)((char*)result - (char*)in) : count)
WRAP(strlen, size_t, (const char* text), (text), result)
/* NOLINTBEGIN(clang-analyzer-security.insecureAPI.strcpy): they only pass on the submission's own calls */
WRAP(strcpy, char*, (char* to, const char* from), (to, from), REAL(strlen)(to))
WRAP(strncpy, char*, (char* to, const char* from, size_t count), (to, from, count), count)
WRAP(strcat, char*, (char* to, const char* from), (to, from), REAL(strlen)(to))
WRAP(strcmp, int, (const char* one, const char* other), (one, other), REAL(strlen)(one))
WRAP(strncmp, int, (const char* one, const char* other, size_t count), (one, other, count),
     strnlen(one, count))

WRAP(__memcpy_chk, void*, (void* to, const void* from, size_t count, size_t room), (to, from, count, room),
     count)
WRAP(__memmove_chk, void*, (void* to, const void* from, size_t count, size_t room), (to, from, count, room),
     count)
WRAP(__memset_chk, void*, (void* to, int byte, size_t count, size_t room), (to, byte, count, room), count)
WRAP(__strcpy_chk, char*, (char* to, const char* from, size_t room), (to, from, room), REAL(strlen)(to))
WRAP(__strncpy_chk, char*, (char* to, const char* from, size_t count, size_t room), (to, from, count, room),
     count)
WRAP(__strcat_chk, char*, (char* to, const char* from, size_t room), (to, from, room), REAL(strlen)(to))
/* NOLINTEND(clang-analyzer-security.insecureAPI.strcpy) */

int __wrap_bcmp(const void* one, const void* other, size_t count) {
  return __wrap_memcmp(one, other, count);
}

void __wrap_bzero(void* to, size_t count) {
  __wrap_memset(to, 0, count);
}

void __wrap_bcopy(const void* from, void* to, size_t count) {
  __wrap_memmove(to, from, count);
}

/* Formatting a string costs one unit of work for each character. */
#define WRAP_FORMAT(name, parameters, call)  \
  int __wrap_##name parameters {             \
    va_list values;                          \
    va_start(values, format);                \
    const int length = call;                 \
    va_end(values);                          \
    charge(length < 0 ? 0 : (size_t)length); \
    return length;                           \
  }

WRAP_FORMAT(sprintf, (char* to, const char* format, ...), vsprintf(to, format, values))
WRAP_FORMAT(snprintf, (char* to, size_t most, const char* format, ...), vsnprintf(to, most, format, values))
WRAP_FORMAT(__sprintf_chk, (char* to, int flag, size_t room, const char* format, ...),
            __builtin___vsprintf_chk(to, flag, room, format, values))
WRAP_FORMAT(__snprintf_chk, (char* to, size_t most, int flag, size_t room, const char* format, ...),
            __builtin___vsnprintf_chk(to, most, flag, room, format, values))
// NOLINTEND(bugprone-reserved-identifier, bugprone-macro-parentheses)
