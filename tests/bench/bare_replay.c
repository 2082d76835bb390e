/*
 * Linked with an mm.c, this replays classic traces and checks nothing: the least that any grader must do.
 * It prints the seconds spent in the allocator: for each trace, the best of $REPEATS runs.
 */
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <time.h>

#include "mm.h"

#define MEMLIB_INCREMENT int
#include "heapgrade_memlib.h"

enum { MAX_OPS = 1 << 20, HEAP_LIMIT = 20 << 20 };

static struct op {
  char kind;
  unsigned id;
  size_t size;
} ops[MAX_OPS];
static void* blocks[MAX_OPS];

/* The whole heap is there already, so memlib never has to ask for more. */
static size_t whole_heap(void) {
  return HEAP_LIMIT;
}

static size_t read_trace(const char* path) {
  FILE* file = fopen(path, "r");
  if (file == NULL) exit(2);
  size_t count = 0;
  for (char line[256], *rest; count < MAX_OPS && fgets(line, sizeof line, file) != NULL;) {
    if (strchr("arf", line[0]) == NULL) continue;
    const unsigned id = (unsigned)strtoul(line + 1, &rest, 10) % MAX_OPS;
    ops[count++] = (struct op){line[0], id, strtoul(rest, NULL, 10)};
  }
  fclose(file);
  return count;
}

static double now(void) {
  struct timespec time;
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time);
  return (double)time.tv_sec + (double)time.tv_nsec / 1e9;
}

static double replay(size_t count) {
  mem_reset_brk();
  const double start = now();
  if (mm_init() < 0) exit(1);
  for (const struct op* op = ops; op < ops + count; op++) {
    if (op->kind == 'a') blocks[op->id] = mm_malloc(op->size);
    if (op->kind == 'r') blocks[op->id] = mm_realloc(blocks[op->id], op->size);
    if (op->kind == 'f') mm_free(blocks[op->id]);
  }
  return now() - start;
}

int main(int argc, char** argv) {
  static struct heapgrade_host bare = {.heap_limit = HEAP_LIMIT, .heap_size = whole_heap};
  bare.heap_start =
      (char*)mmap(NULL, HEAP_LIMIT + 8192, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0) + 4096;
  host = &bare;
  const char* repeats = getenv("REPEATS");
  double total = 0;
  for (int i = 1; i < argc; i++) {
    const size_t count = read_trace(argv[i]);
    double best = replay(count);
    for (long again = repeats == NULL ? 0 : strtol(repeats, NULL, 10) - 1; again > 0; again--) {
      const double time = replay(count);
      if (time < best) best = time;
    }
    total += best;
  }
  fprintf(stderr, "\n%f\n", total);
}
