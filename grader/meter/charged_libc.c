/* Linked into every metered plugin, with --wrap: the libc functions whose cost depends on their arguments. */
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "grader/meter/counters.h"

enum { CALL = 8 };

static void charge(size_t work) {
#ifdef __x86_64__
  __asm__ volatile("addq %0, %%gs:0" : : "r"(work + CALL) : "cc");
#else
  __asm__ volatile("addl %0, %%fs:0\n\tadcl $0, %%fs:4" : : "r"(work + CALL) : "cc");
#endif
}

// NOLINTBEGIN(bugprone-reserved-identifier, bugprone-macro-parentheses): the linker's names
#define WRAP(name, type, parameters, arguments, bytes) \
  type __real_##name parameters;                       \
  type __wrap_##name parameters {                      \
    type result = __real_##name arguments;             \
    charge((bytes) / HG_BYTES_PER_WORK);               \
    return result;                                     \
  }

WRAP(memcpy, void*, (void* to, const void* from, size_t count), (to, from, count), count)
WRAP(memmove, void*, (void* to, const void* from, size_t count), (to, from, count), count)
WRAP(memset, void*, (void* to, int byte, size_t count), (to, byte, count), count)
WRAP(memcmp, int, (const void* one, const void* other, size_t count), (one, other, count), count & 0xFFFFFFFF)
WRAP(memchr, void*, (const void* in, int byte, size_t count), (in, byte, count),
     result ? (size_t)((char*)result - (char*)in) : count)
WRAP(strlen, size_t, (const char* text), (text), result)
WRAP(strcpy, char*, (char* to, const char* from), (to, from), __real_strlen(to))
WRAP(strncpy, char*, (char* to, const char* from, size_t count), (to, from, count), count)
WRAP(strcat, char*, (char* to, const char* from), (to, from), __real_strlen(to))
WRAP(strcmp, int, (const char* one, const char* other), (one, other), __real_strlen(one))
WRAP(strncmp, int, (const char* one, const char* other, size_t count), (one, other, count),
     strnlen(one, count))

void __wrap_bzero(void* to, size_t count) {
  __wrap_memset(to, 0, count);
}

void __wrap_bcopy(const void* from, void* to, size_t count) {
  __wrap_memmove(to, from, count);
}

int __wrap_sprintf(char* to, const char* format, ...) {
  va_list values;
  va_start(values, format);
  const int length = vsprintf(to, format, values);
  va_end(values);
  charge(length < 0 ? 0 : (size_t)length);
  return length;
}

int __wrap_snprintf(char* to, size_t room, const char* format, ...) {
  va_list values;
  va_start(values, format);
  const int length = vsnprintf(to, room, format, values);
  va_end(values);
  charge(length < 0 ? 0 : (size_t)length);
  return length;
}
// NOLINTEND(bugprone-reserved-identifier, bugprone-macro-parentheses)
