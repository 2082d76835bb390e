#include "grader/core/run/runner_process.hpp"

#include <sys/resource.h>
#include <sys/socket.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <cstring>
#include <span>

#include "grader/base/error.hpp"
#include "grader/core/run/emulation.hpp"
#include "grader/core/run/launch.hpp"

namespace heapgrade {
namespace {

constexpr uint64_t kAddressSpaceBesideHeap = uint64_t{512} << 20;

void copy_filter(const SyscallFilter& filter, std::span<sock_filter> place, uint32_t& length) {
  if (filter.size() > place.size()) throw std::logic_error("a seccomp filter does not fit the channel");
  std::ranges::copy(filter, place.begin());
  length = static_cast<uint32_t>(filter.size());
}

void write_filters(hg_setup& setup, int bits) {
  setup.emulated = needs_emulation(bits);
  copy_filter(setup.emulated != 0 ? emulator_loading_filter() : loading_filter(bits), setup.loading_filter,
              setup.loading_filter_length);
  copy_filter(setup.emulated != 0 ? emulator_filter() : plugin_filter(bits), setup.plugin_filter,
              setup.plugin_filter_length);
}

}  // namespace

RunnerProcess::RunnerProcess(const Lab& lab, RunnerShape wanted)
    : shape(wanted),
      record_room(shape.dumps ? HG_MAX_RECORDS : 0),
      channel_memory("channel", sizeof(hg_channel) + record_room * sizeof(hg_record) +
                                    (shape.is_watched ? HG_MAX_EVENTS * sizeof(hg_event) : 0)),
      channel(reinterpret_cast<hg_channel*>(channel_memory.data())),
      meter("meter", 4096),
      output(memory_file("output")),
      plugin_file(memory_file("plugin")) {
  write_filters(channel->setup, shape.bits);
  std::array<int, 2> ends{};
  if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends.data()) < 0)
    throw_errno("creating a socket pair");
  bell = Descriptor(ends[0]);
  const Descriptor far_end(ends[1]);

  Confinement confinement;
  confinement.descriptors = {output.get(), output.get(),      far_end.get(), channel_memory.fd(),
                             -1,           plugin_file.get(), meter.fd()};
  confinement.limits = {{RLIMIT_AS, HG_MARGIN + lab.heap.limit + HG_MARGIN + kAddressSpaceBesideHeap},
                        {RLIMIT_STACK, lab.limits.stack_bytes},
                        {RLIMIT_FSIZE, kRunnerOutputLimit},
                        {RLIMIT_NOFILE, 16},
                        {RLIMIT_CORE, 0}};
  // Since glibc 2.41, the stack can be made executable only when the process starts.
  if (shape.runs_its_stack) confinement.environment = {"GLIBC_TUNABLES=glibc.rtld.execstack=2"};
  // This tunable selects the memcpy that runs fastest under emulation.
  if (!shape.runs_its_stack && needs_emulation(shape.bits))
    confinement.environment = {"GLIBC_TUNABLES=glibc.cpu.hwcaps=Fast_Unaligned_Load"};
  child = launch_runner(shape.bits, std::move(confinement));
}

bool RunnerProcess::is_waiting() const {
  return std::atomic_ref(channel->is_waiting).load() != 0;
}

void RunnerProcess::give(std::string_view plugin_image, int heap_file) {
  const Descriptor plugin = std::move(plugin_file);
  plugin.write_all(plugin_image);
  if (lseek(plugin.get(), 0, SEEK_SET) < 0) throw_errno("rewinding a plugin");

  uint64_t ring = 0;
  iovec content{&ring, sizeof ring};
  alignas(cmsghdr) std::array<char, CMSG_SPACE(sizeof heap_file)> control{};
  msghdr message{.msg_iov = &content, .msg_iovlen = 1};
  if (heap_file >= 0) {
    message.msg_control = control.data();
    message.msg_controllen = control.size();
    cmsghdr* header = CMSG_FIRSTHDR(&message);
    *header = {.cmsg_len = CMSG_LEN(sizeof heap_file), .cmsg_level = SOL_SOCKET, .cmsg_type = SCM_RIGHTS};
    std::memcpy(CMSG_DATA(header), &heap_file, sizeof heap_file);
  }
  // If the runner has died, the error is ignored here, and waiting for its answer finds out why.
  if (sendmsg(bell.get(), &message, MSG_NOSIGNAL | MSG_DONTWAIT) < 0 && errno != EPIPE && errno != ECONNRESET)
    throw_errno("handing a runner its heap");
}

}  // namespace heapgrade
