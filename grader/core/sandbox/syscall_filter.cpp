#include "grader/core/sandbox/syscall_filter.hpp"

#include <fcntl.h>
#include <seccomp.h>
#include <unistd.h>

#include <cerrno>
#include <cstdlib>
#include <cstring>
#include <memory>
#include <system_error>

#include "grader/base/descriptor.hpp"
#include "grader/base/text.hpp"
#include "grader/protocol/syscall_policy.h"

namespace heapgrade {
namespace {

uint32_t architecture(int bits) {
  return bits == 32 ? SCMP_ARCH_X86 : SCMP_ARCH_X86_64;
}

// Returns a new filter whose default action is `otherwise`. It sets libseccomp's API level itself, because
// gVisor does not answer libseccomp's query about which actions it supports. gVisor has every action that we
// use, and a kernel that lacks one kills the process instead.
scmp_filter_ctx new_context(uint32_t otherwise) {
  constexpr unsigned kLevelWithKillProcess = 3;
  static const int once =
      seccomp_api_get() < kLevelWithKillProcess ? seccomp_api_set(kLevelWithKillProcess) : 0;
  return once == 0 ? seccomp_init(otherwise) : nullptr;
}

class FilterBuilder {
 public:
  FilterBuilder(int bits, uint32_t otherwise) : context_(new_context(otherwise), seccomp_release) {
    require(context_ ? 0 : -ENOSYS);
    require(seccomp_attr_set(context_.get(), SCMP_FLTATR_ACT_BADARCH, SCMP_ACT_KILL_PROCESS));
    if (architecture(bits) != seccomp_arch_native()) {
      require(seccomp_arch_add(context_.get(), architecture(bits)));
      require(seccomp_arch_remove(context_.get(), SCMP_ARCH_NATIVE));
    }
  }

  // Applies `action` to the system calls named in `calls`, separated by spaces. libseccomp skips those that
  // this architecture lacks.
  void answer(uint32_t action, const char* calls) {
    for (const std::string& call : split_words(calls)) {
      require(seccomp_rule_add(context_.get(), action, seccomp_syscall_resolve_name(call.c_str()), 0));
    }
  }
  void allow(const char* calls) { answer(SCMP_ACT_ALLOW, calls); }

  // Allows `calls` if their `argument` has one of `values`. With a `mask`, only those bits are compared.
  void allow_if(const char* calls, unsigned argument, std::initializer_list<uint64_t> values,
                uint64_t mask = 0) {
    for (const std::string& call : split_words(calls)) {
      for (const uint64_t value : values) {
        const auto equal = mask == 0 ? scmp_arg_cmp{argument, SCMP_CMP_EQ, value, 0}
                                     : scmp_arg_cmp{argument, SCMP_CMP_MASKED_EQ, mask, value};
        require(seccomp_rule_add_array(context_.get(), SCMP_ACT_ALLOW,
                                       seccomp_syscall_resolve_name(call.c_str()), 1, &equal));
      }
    }
  }

  void add_runner_calls(int when) { require(hg_add_runner_calls(context_.get(), when)); }

  SyscallFilter build() const {
    const Descriptor file = memory_file("filter");
    require(seccomp_export_bpf(context_.get(), file.get()));
    lseek(file.get(), 0, SEEK_SET);
    const std::string bytes = file.read_up_to(BPF_MAXINSNS * sizeof(sock_filter));
    SyscallFilter filter(bytes.size() / sizeof(sock_filter));
    std::memcpy(filter.data(), bytes.data(), filter.size() * sizeof(sock_filter));
    return filter;
  }

 private:
  static void require(int result) {
    if (result < 0) {
      throw std::runtime_error("no seccomp filter could be built (" +
                               std::generic_category().message(-result) + "); run `heapgrade doctor`");
    }
  }

  std::unique_ptr<void, void (*)(scmp_filter_ctx)> context_;
};

SyscallFilter build_toolchain_filter() {
  FilterBuilder filter(64, SCMP_ACT_ERRNO(ENOSYS));  // ENOSYS makes libc try an older call
  filter.allow("read pread64 readv write pwrite64 writev lseek close dup dup2 dup3 pipe pipe2 ftruncate");
  filter.allow("stat lstat fstat newfstatat statx access faccessat faccessat2 readlink readlinkat");
  filter.allow("getdents64 getcwd unlink unlinkat rename umask");
  filter.allow("brk mmap munmap mremap mprotect madvise futex");
  filter.allow(
      "vfork fork clone execve execveat wait4 exit exit_group arch_prctl set_tid_address set_robust_list "
      "rseq");
  filter.allow("rt_sigaction rt_sigprocmask rt_sigreturn sigaltstack");
  filter.allow("getpid gettid getuid geteuid getgid getegid getrusage times sysinfo uname getrandom");
  filter.allow("clock_gettime gettimeofday time sched_getaffinity");
  filter.allow_if("prlimit64", 0, {0});
  // F_SETOWN is left out, because it sends signals, which Landlock restricts only from ABI 6.
  filter.allow_if("fcntl", 1, {F_DUPFD, F_DUPFD_CLOEXEC, F_GETFD, F_SETFD, F_GETFL, F_SETFL});
  // Allows O_TRUNC only if the file is also opened for writing, because before ABI 3 Landlock does not stop
  // truncation otherwise.
  for (const auto& [call, flags] : {std::pair{"open", 1U}, {"openat", 2U}}) {
    filter.allow_if(call, flags, {0}, O_TRUNC);
    filter.allow_if(call, flags, {O_WRONLY, O_RDWR}, O_ACCMODE);
  }
  // Makes chmod report success and do nothing. The linker calls it to mark its output executable, but a real
  // chmod is unsafe because Landlock does not restrict changes of mode.
  filter.answer(SCMP_ACT_ERRNO(0), "chmod fchmod fchmodat");
  return filter.build();
}

SyscallFilter build_runner_filter(int bits, bool loading) {
  FilterBuilder filter(bits, SCMP_ACT_TRAP);
  filter.add_runner_calls(loading ? HG_WHILE_LOADING : HG_ONCE_LOADED);
  return filter.build();
}

// Builds the filter for qemu. It does not let qemu map memory for itself, because qemu makes the emulated
// plugin's system calls as its own, so the plugin could then map memory too.
SyscallFilter build_emulator_filter(bool loading) {
  FilterBuilder filter(64, SCMP_ACT_TRACE(0));
  filter.add_runner_calls(loading ? HG_WHILE_LOADING : HG_ONCE_LOADED);
  if (loading) {
    filter.allow_if("newfstatat statx", 0, {HG_PLUGIN_FD});
    return filter.build();
  }
  filter.allow("brk futex rseq set_robust_list");
  filter.answer(SCMP_ACT_ERRNO(EPERM), "mremap madvise readlink");  // qemu copes if these fail
  return filter.build();
}

template <int Bits, bool Loading>
const SyscallFilter& runner_filter() {
  static const SyscallFilter filter = build_runner_filter(Bits, Loading);
  return filter;
}

}  // namespace

const SyscallFilter& toolchain_filter() {
  static const SyscallFilter filter = build_toolchain_filter();
  return filter;
}

const SyscallFilter& loading_filter(int bits) {
  return bits == 32 ? runner_filter<32, true>() : runner_filter<64, true>();
}

const SyscallFilter& plugin_filter(int bits) {
  return bits == 32 ? runner_filter<32, false>() : runner_filter<64, false>();
}

const SyscallFilter& emulator_filter() {
  static const SyscallFilter filter = build_emulator_filter(false);
  return filter;
}

const SyscallFilter& emulator_loading_filter() {
  static const SyscallFilter filter = build_emulator_filter(true);
  return filter;
}

std::string syscall_name(int bits, int number) {
  if (number >> 16 == HG_EMULATORS_CALL >> 16) {
    bits = 64;
    number -= HG_EMULATORS_CALL;
  }
  const std::unique_ptr<char, void (*)(void*)> name(
      seccomp_syscall_resolve_num_arch(architecture(bits), number), std::free);
  return name ? name.get() : "number " + std::to_string(number);
}

}  // namespace heapgrade
