#include "grader/core/run/launch.hpp"

#include <fcntl.h>
#include <fmt/core.h>

#include "grader/base/files.hpp"
#include "grader/core/run/emulation.hpp"
#include "grader/core/sandbox/exported.hpp"
#include "grader/core/sandbox/landlock.hpp"
#include "grader/core/sandbox/tool_sandbox.hpp"
#include "grader/protocol/channel.h"

namespace heapgrade {
namespace {

// Returns a path to an inherited descriptor, since the child's user may be unable to reach the file by name.
std::string by_descriptor(int fd) {
  return fmt::format("/proc/self/fd/{}", fd);
}

}  // namespace

std::unique_ptr<Child> launch_runner(int bits, Confinement confinement) {
  confinement.arguments = {"heapgrade-runner"};
  confinement.program = helpers_folder() / fmt::format("heapgrade-runner-{}", bits);
  std::vector<std::filesystem::path> readable = system_libraries();
  const auto libraries = libraries_for_runner(bits);

  Descriptor runner;
  Descriptor folder;
  std::vector<std::string> command{by_descriptor(HG_RUNNER_FD)};
  if (libraries || needs_emulation(bits)) {
    runner = memory_file("runner", read_own_file(confinement.program));
    confinement.descriptors.push_back(runner.get());
  }
  if (libraries) {
    folder = Descriptor::checked(open(libraries->c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC),
                                 "opening " + libraries->string());
    confinement.descriptors.push_back(folder.get());
    readable.push_back(*libraries);
    const std::string path = by_descriptor(HG_LIBRARIES_FD);
    command.insert(command.begin(), {path + "/ld.so", "--library-path", path});
    confinement.arguments = command;
  }
  if (needs_emulation(bits)) readable.push_back(emulate(bits, confinement, command));
  readable.push_back(confinement.program);
  // Restricts file access with Landlock if the kernel has it. This is a second line of defence, since the
  // runner's seccomp filter already allows no call that takes a path.
  if (landlock_abi() > 0) confinement.landlock = landlock_ruleset(readable, {});
  return std::make_unique<Child>(confinement);
}

}  // namespace heapgrade
