#include "memory.h"

static mem_ptr allocs[1000];

void error_msg(int which) {
  printf("ERROR: %s\n",
         which == 1 ? "Insufficient heap space for desired allocation" : "Cannot free NULL pointer");
}

static int read_bounds(void) {
  char line[256] = "";
  printf("Enter the lists: ");
  fgets(line, sizeof line, stdin);
  int count = 0;
  for (char *at = line, *end = NULL; count < 64; at = end) {
    bounds[count] = (int)strtol(at, &end, 10);
    if (end == at) break;
    count++;
  }
  for (int i = 2; i < count - 1; i++) {
    if (bounds[i] < bounds[i - 1]) return 0;
  }
  return count > 2 && count == 2 * LISTS + 1 && bounds[count - 1] == 0;
}

static void dump(int with_allocated) {
  printf("Free blocks in Memory: \n");
  for (int list = 0; list < LISTS; list++) {
    printf("-- list %d: from %d --\n", list, bounds[2 * list + 1]);
    for (mem_ptr q = heads[list].next; q; q = q->next) printf("%5d: size = %-5d \n", q->address, q->size);
  }
  if (with_allocated) printf("\nAllocated Blocks: \n");
  for (int i = 0; with_allocated && i < 1000; i++) {
    if (allocs[i]) printf("\tBlock %d: Address: %d  Size: %d\n", i, allocs[i]->address, allocs[i]->size);
  }
}

int main(int argc, char** argv) {
  while (!read_bounds()) printf("Try again.\n");
  heads = calloc(64, sizeof *heads);
  insert(0, 10000);
  FILE* trace = fopen(argv[argc - 1], "r");
  for (char line[64]; trace && fgets(line, sizeof line, trace) && line[0] != '0';) {
    char* rest = NULL;
    const long index = strtol(line + 1, &rest, 10) % 1000;
    const int size = (int)strtol(rest, NULL, 10);
    if (line[0] == '1') allocs[index] = mm_malloc(size);
    if (line[0] == '2') mm_free(allocs[index]);
    if (line[0] == '2') allocs[index] = NULL;
    if (line[0] == '3') allocs[index] = mm_realloc(allocs[index], size);
    if (line[0] >= '4') dump(line[0] == '5');
  }
  printf("Total number of visited free nodes:%d\n", probes);
  exit(1);
}
