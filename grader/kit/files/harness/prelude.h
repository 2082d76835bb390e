/* build.sh puts this before your code and before the adapter. */

/* The driver has a main of its own. */
#define main student_main

/* These calls go to libc.c, or to the adapter. Only the linker sees the new names. */
#define KIT_PRAGMA(words) _Pragma(#words)
#ifdef __APPLE__ /* where a symbol starts with an underscore */
#define KIT_RENAME(from, to) KIT_PRAGMA(redefine_extname from _##to)
#else
#define KIT_RENAME(from, to) KIT_PRAGMA(redefine_extname from to)
#endif
KIT_RENAME(malloc, kit_malloc)
KIT_RENAME(calloc, kit_calloc)
KIT_RENAME(realloc, kit_realloc)
KIT_RENAME(aligned_alloc, kit_aligned_alloc)
KIT_RENAME(malloc_usable_size, kit_malloc_usable_size)
KIT_RENAME(free, kit_free)
KIT_RENAME(exit, kit_exit)
KIT_RENAME(_exit, kit_exit_at_once)
KIT_RENAME(abort, kit_abort)
KIT_RENAME(sbrk, kit_sbrk)
#ifdef KIT_SYSTEM_CALLS
KIT_RENAME(brk, kit_brk)
KIT_RENAME(mmap, kit_mmap)
KIT_RENAME(munmap, kit_munmap)
KIT_RENAME(mremap, kit_mremap)
KIT_RENAME(mprotect, kit_mprotect)
KIT_RENAME(madvise, kit_madvise)
KIT_RENAME(open, kit_open)
KIT_RENAME(close, kit_close)
KIT_RENAME(getrlimit, kit_getrlimit)
#endif

/* clang renames only what has been declared, and some files leave out <stdlib.h>. */
#if defined(__clang__) && !defined(__cplusplus) && !defined(KIT_OWN_MALLOC)
void* malloc(__SIZE_TYPE__);
void* calloc(__SIZE_TYPE__, __SIZE_TYPE__);
void* realloc(void*, __SIZE_TYPE__);
void free(void*);
void exit(int);
#endif

/* Neither compiler renames a function whose definition is the first that it hears of it. */
#if defined(KIT_OWN_MALLOC) && !defined(__cplusplus)
void* malloc();
void* calloc();
void* realloc();
void* aligned_alloc();
void free();
#endif
