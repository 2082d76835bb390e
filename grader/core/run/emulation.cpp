#include "grader/core/run/emulation.hpp"

#include <asm/prctl.h>
#include <fcntl.h>
#include <spawn.h>
#include <sys/resource.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

#include "grader/base/error.hpp"
#include "grader/base/files.hpp"
#include "grader/base/text.hpp"
#include "grader/core/sandbox/exported.hpp"
#include "grader/core/sandbox/tool_sandbox.hpp"

namespace heapgrade {
namespace {

// These memory allowances are for qemu itself. It reserves a 32-bit program's whole address space, though it
// touches little of it.
constexpr uint64_t kReservedBytes = uint64_t{5} << 30;
constexpr uint64_t kPrivateBytes = uint64_t{512} << 20;
constexpr uint64_t kEmulatorStackBytes = uint64_t{8} << 20;

bool runs_32_bit_code() {
  std::vector<std::string> command{helpers_folder() / "heapgrade-runner-32", "probe"};
  if (const auto libraries = libraries_for_runner(32))
    command.insert(command.begin(), {*libraries / "ld.so", "--library-path", *libraries});
  std::vector<std::string> environment;
  pid_t pid = 0;
  const int error = posix_spawn(&pid, command[0].c_str(), nullptr, nullptr, null_terminated(command).data(),
                                null_terminated(environment).data());
  if (is_shortage(error)) throw std::system_error(error, std::generic_category(), "trying 32-bit code");
  if (error != 0) return error != ENOEXEC;  // any other fault is reported when a runner starts
  int status = 0;
  return waitpid(pid, &status, 0) == pid && status == 0;
}

bool has_spare_segment() {
  uint64_t base = 0;
  return syscall(SYS_arch_prctl, ARCH_GET_GS, &base) == 0;
}

// Throws if the heap is too large for this qemu. Before version 8, qemu keeps a record for every mapped page.
void require_room(const std::string& emulator, uint64_t address_space) {
  if (address_space < uint64_t{64} << 30) return;
  static const std::vector<std::string> words =
      split_words(ToolSandbox().run({emulator, "--version"}).output);
  if (words.size() < 3 || parse_integer(words[2].substr(0, words[2].find('.'))).value_or(0) < 8)
    throw std::runtime_error(
        "this lab must be emulated here, and a heap as large as its own needs qemu 8 or later");
}

}  // namespace

bool needs_emulation(int bits) {
  static const char* const asked = secure_getenv("HEAPGRADE_EMULATE");
  if (bits == 64) {
    static const bool needed = (asked != nullptr && std::string_view(asked) == "all") || !has_spare_segment();
    return needed;
  }
  static const bool needed = asked != nullptr || !runs_32_bit_code();
  return needed;
}

std::filesystem::path emulate(int bits, Confinement& confinement, const std::vector<std::string>& guest) {
  const auto emulator = find_tool(bits == 32 ? "qemu-i386" : "qemu-x86_64");
  if (!emulator)
    throw std::runtime_error(
        bits == 32 ? "this kernel runs no 32-bit code, and qemu-i386 is not installed; run `heapgrade doctor`"
                   : "this kernel keeps the gs register to itself, and qemu-x86_64 is not installed; install "
                     "qemu-user");

  uint64_t guest_stack = 0;
  for (confine_limit& limit : confinement.limits) {
    if (limit.resource == RLIMIT_AS) require_room(emulator->filename(), limit.value);
    if (limit.resource == RLIMIT_AS) limit.value = kReservedBytes + (bits == 32 ? 0 : limit.value);
    if (limit.resource == RLIMIT_STACK) guest_stack = std::exchange(limit.value, kEmulatorStackBytes);
  }
  confinement.limits.push_back({RLIMIT_DATA, kPrivateBytes});
  confinement.program = helpers_folder() / "heapgrade-guard";
  confinement.environment.emplace_back("MALLOC_MMAP_MAX_=0");  // qemu may get its own memory only from brk
  // "-L /" clears qemu's path prefix, under which it would otherwise look for each path that its guest names.
  confinement.arguments = {"heapgrade-guard",          *emulator, "-U", "MALLOC_MMAP_MAX_", "-L", "/", "-s",
                           std::to_string(guest_stack)};
  confinement.arguments.insert(confinement.arguments.end(), guest.begin(), guest.end());
  return *emulator;
}

}  // namespace heapgrade
