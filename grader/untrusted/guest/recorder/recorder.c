/*
 * This library is preloaded into a real program, to log its calls to malloc and related functions. The log is
 * shared memory, so it survives a crash or _exit, and needs no descriptor that the program might close.
 */
#include <errno.h>
#include <fcntl.h>
#include <malloc.h>
#include <pthread.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

#include "grader/protocol/recorder_events.h"

// NOLINTBEGIN(bugprone-reserved-identifier): glibc's own entry points
void* __libc_malloc(size_t size);
void* __libc_calloc(size_t count, size_t size);
void* __libc_realloc(void* block, size_t size);
void* __libc_memalign(size_t alignment, size_t size);
void __libc_free(void* block);
// NOLINTEND(bugprone-reserved-identifier)

static struct hg_log* shared_log;
/* This lock is held across each call, so that the log has the order in which addresses were really reused. */
static pthread_mutex_t turn = PTHREAD_MUTEX_INITIALIZER;

static void stop_recording(void) {
  shared_log = NULL;
}

/*
 * Maps the shared log and empties it. This runs again after an exec, so a wrapper script's calls are replaced
 * by those of the program that it starts.
 */
__attribute__((constructor)) static void attach(void) {
  const char* path = getenv(HG_LOG_VARIABLE);
  const int fd = path == NULL ? -1 : open(path, O_RDWR | O_CLOEXEC);
  if (fd < 0) return;
  struct hg_log* mapped =
      mmap(NULL, (size_t)lseek(fd, 0, SEEK_END), PROT_READ | PROT_WRITE, MAP_SHARED, fd, 0);
  close(fd);
  if (mapped == MAP_FAILED || mapped->parent != (uint64_t)getppid()) return;
  pthread_atfork(NULL, NULL, stop_recording);
  mapped->count = 0;
  mapped->attached = 1;
  shared_log = mapped;
}

static struct hg_log* begin(void) {
  struct hg_log* log = shared_log;
  if (log != NULL) pthread_mutex_lock(&turn);
  return log;
}

static void* finish(struct hg_log* log, enum hg_recorded_kind kind, uintptr_t old, void* block, size_t size) {
  if (log == NULL) return block;
  if (log->count < log->capacity)
    ((struct hg_recorded_call*)(log + 1))[log->count] =
        (struct hg_recorded_call){kind, old, (uintptr_t)block, size};
  log->count++;
  pthread_mutex_unlock(&turn);
  return block;
}

void* malloc(size_t size) {
  struct hg_log* log = begin();
  return finish(log, HG_EVENT_MALLOC, 0, __libc_malloc(size), size);
}

void* calloc(size_t nmemb, size_t size) {
  struct hg_log* log = begin();
  return finish(log, HG_EVENT_CALLOC, 0, __libc_calloc(nmemb, size), nmemb * size);
}

void* realloc(void* ptr, size_t size) {
  struct hg_log* log = begin();
  const uintptr_t old = (uintptr_t)ptr;
  return finish(log, HG_EVENT_REALLOC, old, __libc_realloc(ptr, size), size);
}

void free(void* ptr) {
  if (ptr == NULL) return;
  struct hg_log* log = begin();
  const uintptr_t old = (uintptr_t)ptr;
  __libc_free(ptr);
  finish(log, HG_EVENT_FREE, old, NULL, 0);
}

void* memalign(size_t alignment, size_t size) {
  struct hg_log* log = begin();
  return finish(log, HG_EVENT_MALLOC, 0, __libc_memalign(alignment, size), size);
}

void* aligned_alloc(size_t alignment, size_t size) {
  return memalign(alignment, size);
}

int posix_memalign(void** memptr, size_t alignment, size_t size) {
  if (alignment < sizeof(void*) || (alignment & (alignment - 1)) != 0) return EINVAL;
  void* block = memalign(alignment, size);
  if (block != NULL) *memptr = block;
  return block == NULL ? ENOMEM : 0;
}
