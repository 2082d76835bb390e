/*
 * heapgrade-runner loads one plugin and plays the judge's requests to it.
 *
 * The plugin owns this process from its first instruction, so the process holds no secrets. The runner's
 * checks exist to find honest mistakes quickly: what it reports can lower a result, but never raise it.
 */
#include <linux/seccomp.h>
#include <stddef.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "grader/untrusted/guest/runner/runner.h"

struct hg_channel* channel;

void require(int succeeded, const char* step) {
  if (succeeded) return;
  fprintf(stderr, "%s: %m", step);
  _exit(127);
}

static void map_channel(void) {
  const off_t size = lseek(HG_CHANNEL_FD, 0, SEEK_END);
  channel = mmap(NULL, (size_t)size, PROT_READ | PROT_WRITE, MAP_SHARED, HG_CHANNEL_FD, 0);
  require(channel != MAP_FAILED, "mapping the channel");
  close(HG_CHANNEL_FD);
}

/* No file can be opened once the seccomp filter is installed, so the plugin's libraries are loaded first. */
static void load_libraries(void) {
  if (channel->setup.load_math) require(dlopen("libm.so.6", RTLD_NOW) != NULL, "loading libm");
  if (channel->setup.load_cxx) load_cxx_library();
  static const char* const OLD_PARTS[] = {"libpthread.so.0", "libdl.so.2", "librt.so.1"};
  for (size_t i = 0; channel->setup.load_old_libc_parts && i < sizeof OLD_PARTS / sizeof *OLD_PARTS; i++)
    require(dlopen(OLD_PARTS[i], RTLD_NOW) != NULL, "loading a part of libc");
}

static void ring(uint64_t number) {
  fflush(stdout);
  if (write(HG_BELL_FD, &number, sizeof number) != sizeof number) _exit(0);
}

static void load_plugin(struct heapgrade_plugin* plugin) {
  /* The path is never opened: traps.c intercepts the loader's openat and returns HG_PLUGIN_FD. */
  void* library = dlopen("/plugin.so", RTLD_NOW);
  if (library == NULL) stop_for_good(HG_STOP_NOT_LOADED, HG_LOADER_REFUSED, dlerror());
  const struct heapgrade_plugin* (*entry)(void) = dlsym(library, "heapgrade_plugin_entry");
  if (entry == NULL) stop_for_good(HG_STOP_NOT_LOADED, HG_NO_ENTRY, "");
  start_log((void*)entry);
  const struct heapgrade_plugin* table = entry();
  if (table == NULL) stop_for_good(HG_STOP_NOT_LOADED, HG_NO_TABLE, "");
  if (table->abi_version != HEAPGRADE_ABI_VERSION)
    stop_for_good(HG_STOP_ABI_VERSION, (int)table->abi_version, "");

  const size_t size = table->size - table->size % sizeof(void*);
  memcpy(plugin, table, size < sizeof *plugin ? size : sizeof *plugin);
  if (plugin->init == NULL || plugin->allocate == NULL || plugin->free == NULL) {
    stop_for_good(HG_STOP_NOT_LOADED, HG_INCOMPLETE_TABLE, "");
  }
  close_work_account();
  /*
   * In a prebuilt plugin, points each function in the table at the copy of its code that counts work. The
   * original code is not executable, so each call to it would fault and have to be redirected by the signal
   * handler.
   */
  for (size_t at = offsetof(struct heapgrade_plugin, init); at < sizeof *plugin; at += sizeof(void*)) {
    void* function;
    memcpy(&function, (char*)plugin + at, sizeof function);
    function = counted_entry(function);
    memcpy((char*)plugin + at, &function, sizeof function);
  }
  channel->has_dump = plugin->dump != NULL;
  channel->has_resume = plugin->resume != NULL;
  channel->has_aligned = plugin->allocate_aligned != NULL;
  channel->has_check = plugin->check != NULL;
}

/*
 * Waits for the judge's first message, since a runner may be started before its plugin is built. The judge
 * sends it once the plugin is built and the judge has found this process in /proc, where it may not be
 * visible later. Returns the heap's descriptor, or -1.
 */
static int await_judge(void) {
  uint64_t number;
  struct iovec content = {&number, sizeof number};
  _Alignas(struct cmsghdr) char control[CMSG_SPACE(sizeof(int))];
  struct msghdr message = {
      .msg_iov = &content, .msg_iovlen = 1, .msg_control = control, .msg_controllen = sizeof control};
  __atomic_store_n(&channel->is_waiting, 1, __ATOMIC_RELEASE);
  require(recvmsg(HG_BELL_FD, &message, 0) == sizeof number, "waiting for the judge");
  int heap = -1;
  if (CMSG_FIRSTHDR(&message) != NULL) memcpy(&heap, CMSG_DATA(CMSG_FIRSTHDR(&message)), sizeof heap);
  return heap;
}

static void confine_self(void) {
  prctl(PR_SET_DUMPABLE, 0, 0, 0, 0); /* no core dump, even where the system pipes them to a collector */
  if (channel->setup.emulated) {
    require(close(HG_GUARD_SIGN) == 0, "finding the emulator's guard");
  } else {
    install_filter(channel->setup.loading_filter, channel->setup.loading_filter_length);
  }
}

/* When the runner is given any argument, it only reports whether this kernel can run and confine it. */
static int probe(void) {
  const uint32_t action = SECCOMP_RET_TRAP;
  return syscall(SYS_seccomp, SECCOMP_GET_ACTION_AVAIL, 0, &action) != 0;
}

int main(int argc, char** argv) {
  static char output_buffer[4096];
  static char input_buffer[64];
  static struct heapgrade_plugin plugin;

  (void)argv;
  if (argc > 1) return probe();
  setvbuf(stdout, output_buffer, _IOFBF, sizeof output_buffer);
  setvbuf(stdin, input_buffer, _IOFBF, sizeof input_buffer);
  map_channel();
  attach_meter();
  offer_step_hook();
  install_traps();
  map_heap(await_judge());
  load_libraries();
  close(HG_RUNNER_FD);
  close(HG_LIBRARIES_FD);
  const char* libc = host.setting("libc");
  if (libc != NULL && strcmp(libc, "checked") == 0) map_guarded_region();
  limit_libc_memory((size_t)channel->setup.libc_bytes);
  confine_self();
  ring(0);

  for (uint64_t number; read(HG_BELL_FD, &number, sizeof number) == sizeof number; ring(number)) {
    if (plugin.init == NULL) load_plugin(&plugin);
    serve_window(&plugin);
  }
  _exit(0);
}
