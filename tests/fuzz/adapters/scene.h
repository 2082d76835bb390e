/* Each file here includes one lab's adapter, stands in for the student's code, and takes one dump. */
#ifndef HEAPGRADE_SCENE_H
#define HEAPGRADE_SCENE_H

#include "grader/protocol/abi/heapgrade_plugin.h"

#ifdef __cplusplus
extern "C" {
#endif

struct scene {
  const struct heapgrade_host* host;
  const struct heapgrade_dump* out;
  const char* printout;
  size_t printout_size;
  int list_head;
};

void dump_binned_heap(const struct scene* scene);
void dump_block_info(const struct scene* scene);
void dump_boundary_tags(const struct scene* scene);
void dump_explicit_list(const struct scene* scene);
void dump_segregated_lists(const struct scene* scene);

#ifdef __cplusplus
}
#endif

#endif
