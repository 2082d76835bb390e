#include "grader/core/sandbox/landlock.hpp"

#include <fcntl.h>
#include <linux/landlock.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <algorithm>

#include "grader/base/error.hpp"

namespace heapgrade {
namespace {

// This is our own copy of landlock_ruleset_attr, since Debian 12's headers stop at Landlock ABI 2. An older
// kernel accepts the longer struct as long as the extra fields are 0.
struct RulesetAttributes {
  uint64_t handled_access_fs;
  uint64_t handled_access_net;
  uint64_t scoped;
};
constexpr uint64_t kTruncate = 1ULL << 14;
constexpr uint64_t kDeviceIoctl = 1ULL << 15;
constexpr uint64_t kBindAndConnect = 3;
constexpr uint64_t kSignalsAndAbstractSockets = 3;

constexpr uint64_t kRead =
    LANDLOCK_ACCESS_FS_EXECUTE | LANDLOCK_ACCESS_FS_READ_FILE | LANDLOCK_ACCESS_FS_READ_DIR;
constexpr uint64_t kWrite = LANDLOCK_ACCESS_FS_READ_FILE | LANDLOCK_ACCESS_FS_READ_DIR |
                            LANDLOCK_ACCESS_FS_WRITE_FILE | LANDLOCK_ACCESS_FS_MAKE_REG |
                            LANDLOCK_ACCESS_FS_REMOVE_FILE | kTruncate;
constexpr uint64_t kAppliesToFiles =
    LANDLOCK_ACCESS_FS_EXECUTE | LANDLOCK_ACCESS_FS_READ_FILE | LANDLOCK_ACCESS_FS_WRITE_FILE | kTruncate;

RulesetAttributes everything_known_to(int abi) {
  RulesetAttributes all{(LANDLOCK_ACCESS_FS_MAKE_SYM << 1) - 1, 0, 0};
  if (abi >= 2) all.handled_access_fs |= LANDLOCK_ACCESS_FS_REFER;
  if (abi >= 3) all.handled_access_fs |= kTruncate;
  if (abi >= 4) all.handled_access_net = kBindAndConnect;
  if (abi >= 5) all.handled_access_fs |= kDeviceIoctl;
  if (abi >= 6) all.scoped = kSignalsAndAbstractSockets;
  return all;
}

void allow(const Descriptor& ruleset, const std::filesystem::path& path, uint64_t access) {
  const Descriptor place(open(path.c_str(), O_PATH | O_CLOEXEC));
  if (!place && errno == ENOENT) return;
  struct stat status{};
  if (!place || fstat(place.get(), &status) < 0) throw_errno("opening " + path.string());
  const landlock_path_beneath_attr rule{S_ISDIR(status.st_mode) ? access : access & kAppliesToFiles,
                                        place.get()};
  if (syscall(SYS_landlock_add_rule, ruleset.get(), LANDLOCK_RULE_PATH_BENEATH, &rule, 0) < 0) {
    throw_errno("adding a Landlock rule for " + path.string());
  }
}

}  // namespace

int landlock_abi() {
  static const int abi = [] {
    const long version = syscall(SYS_landlock_create_ruleset, nullptr, 0, LANDLOCK_CREATE_RULESET_VERSION);
    return static_cast<int>(std::max(version, 0L));
  }();
  return abi;
}

Descriptor landlock_ruleset(const std::vector<std::filesystem::path>& readable,
                            const std::vector<std::filesystem::path>& writable) {
  const RulesetAttributes handled = everything_known_to(landlock_abi());
  auto ruleset = Descriptor::checked(syscall(SYS_landlock_create_ruleset, &handled, sizeof handled, 0),
                                     "creating a Landlock ruleset");
  for (const auto& path : readable) allow(ruleset, path, kRead);
  for (const auto& path : writable) allow(ruleset, path, kWrite & handled.handled_access_fs);
  return ruleset;
}

}  // namespace heapgrade
