/* Adapters replace libc's functions and share names. This gives those of one adapter names of their own. */
#include <assert.h>
#include <malloc.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "tests/fuzz/adapters/scene.h"

#define JOINED(prefix, name) prefix##_##name
#define PREFIXED(prefix, name) JOINED(prefix, name)

#define abort PREFIXED(LAB, abort)
#define exit PREFIXED(LAB, exit)
#define malloc PREFIXED(LAB, malloc)
#define realloc PREFIXED(LAB, realloc)
#define heapgrade_plugin_entry PREFIXED(LAB, entry)
#define heapgrade_setting_is PREFIXED(LAB, setting_is)
/* What an adapter passes on to the report would flood the fuzzer's own output. */
#define write(fd, bytes, count) ((void)(fd), (void)(bytes), (ssize_t)(count))

/* These are also members of the plugin's table, and must stay as they are there. */
#define calloc(...) PREFIXED(LAB, calloc)(__VA_ARGS__)
#define free(...) PREFIXED(LAB, free)(__VA_ARGS__)
