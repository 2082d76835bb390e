#include "grader/tools/container.hpp"

#include <sys/stat.h>
#include <unistd.h>

#include "grader/base/error.hpp"
#include "grader/core/sandbox/child.hpp"
#include "grader/core/sandbox/exported.hpp"
#include "grader/core/sandbox/landlock.hpp"
#include "grader/core/sandbox/tool_sandbox.hpp"
#include "grader/tools/doctor.hpp"

namespace heapgrade::tools {
namespace {

bool bubblewrap_works() {
  try {
    require_sandbox();
    return true;
  } catch (const std::runtime_error&) {
    return false;
  }
}

}  // namespace

void settle_in_container(const std::vector<std::filesystem::path>& private_folders) {
  if (!exported_libraries(64))
    throw InputError("Only an autograder made by `heapgrade export` may rely on a throwaway container.");
  if (landlock_abi() > 0 || bubblewrap_works()) return;
  const std::string lack = "this container has neither Landlock nor a bubblewrap that works, and ";
  if (!unprivileged_user())
    throw std::runtime_error(lack +
                             "without root the compiler cannot be run as another user, so nothing is graded");

  ToolSandbox::rely_on_file_modes();
  for (const auto& folder : private_folders) {
    if (chown(folder.c_str(), 0, 0) < 0 || chmod(folder.c_str(), 0700) < 0)
      throw_errno(lack + folder.string() + " cannot be closed to other users");
    // Some file systems accept a mode but do not enforce it, so the result is tested.
    if (ToolSandbox().run({"ls", absolute(folder) / "."}).succeeded)
      throw std::runtime_error(lack + "other users can read " + folder.string() + ", so nothing is graded");
  }
  require_sandbox();
}

}  // namespace heapgrade::tools
