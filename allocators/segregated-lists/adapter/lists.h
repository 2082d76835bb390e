/* Turns a printout into blocks and lists. Include it after printout.h. */
#include "heapgrade_adapter.h"

enum { MAX_LISTS = 64 };

static int list_count;
static long list_max[MAX_LISTS];

/* With `printing=address` there is just one list, so any other order shows as a difference. */
static void read_bounds(void) {
  char* rest = NULL;
  const long count = strtol(host->setting("lists"), &rest, 10);
  list_count = heapgrade_setting_is("printing", "address") || count < 1 ? 1
               : count > MAX_LISTS                                      ? MAX_LISTS
                                                                        : (int)count;
  for (int i = 0; i < list_count; i++) {
    strtol(rest, &rest, 10);
    list_max[i] = strtol(rest, &rest, 10);
  }
}

static int list_for(int size) {
  int list = 0;
  while (list + 1 < list_count && size > list_max[list]) list++;
  return list;
}

/* The list of a free block that this one has been split or merged from, or -1. */
static int former_list(struct block block) {
  for (int i = 0; i < before.free_count; i++) {
    const struct block old = before.free[i];
    const int overlaps =
        old.address < (long)block.address + block.size && block.address < (long)old.address + old.size;
    if (overlaps && list_for(old.size) != list_for(block.size)) return list_for(old.size);
  }
  return -1;
}

/*
 * In address order, a printout says nothing about lists. Otherwise it goes list by list. Blocks that have not
 * changed were on the right lists last time, so they show which list a new block between them is on.
 */
static void infer_lists(int* lists) {
  int in_address_order = 1;
  for (int i = 1; i < now.free_count; i++) in_address_order &= now.free[i - 1].address <= now.free[i].address;
  for (int i = 0; i < now.free_count; i++) {
    lists[i] = list_for(now.free[i].size);
    if (in_address_order || holds(&before, now.free[i])) continue;
    /* Out of order at either end of its list, it may just as well have stayed on its former one. */
    const int former = former_list(now.free[i]);
    const int neighbour = former > lists[i] ? i - 1 : i + 1;
    if (former >= 0 && neighbour >= 0 && neighbour < now.free_count &&
        list_for(now.free[neighbour].size) == lists[i] &&
        (now.free[neighbour].address > now.free[i].address) == (neighbour < i)) {
      lists[i] = former;
    }
    int next = i + 1;
    while (next < now.free_count && !holds(&before, now.free[next])) next++;
    if (next < now.free_count && lists[i] > list_for(now.free[next].size))
      lists[i] = list_for(now.free[next].size);
    if (i > 0 && lists[i] < lists[i - 1]) lists[i] = lists[i - 1];
  }
}

static void dump_lists(const struct heapgrade_dump* out) {
  static int lists[MAX_BLOCKS];
  read_bounds();
  infer_lists(lists);
  for (int list = 0; list < list_count; list++) {
    char name[32] = "free list";
    if (list_count > 1 && list + 1 < list_count)
      snprintf(name, sizeof name, "list up to %ld", list_max[list]);
    if (list_count > 1 && list + 1 == list_count)
      snprintf(name, sizeof name, "list over %ld", list_max[list - 1]);
    out->list(name);
    for (int i = 0; i < now.free_count; i++) {
      if (lists[i] == list) out->node(now.free[i].address, HEAPGRADE_LINK_ABSENT);
    }
  }
}

static int by_address(const void* one, const void* other) {
  const struct block* a = one;
  const struct block* b = other;
  return a->address != b->address ? (a->address > b->address) - (a->address < b->address)
                                  : (a->size > b->size) - (a->size < b->size);
}

static void dump_blocks(const struct heapgrade_dump* out) {
  static struct block all[2 * MAX_BLOCKS];
  memcpy(all, now.used, (size_t)now.used_count * sizeof *all);
  memcpy(all + now.used_count, now.free, (size_t)now.free_count * sizeof *all);
  const size_t count = (size_t)now.used_count + (size_t)now.free_count;
  qsort(all, count, sizeof *all, by_address);
  for (size_t i = 0; i < count; i++)
    out->block(all[i].address, all[i].size, all[i].index < 0 ? 0 : HEAPGRADE_USED, 0);
}
