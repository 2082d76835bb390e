#include "grader/core/sandbox/exported.hpp"

#include <gnu/libc-version.h>

#include <cstdlib>
#include <cstring>

#include "grader/base/files.hpp"

namespace heapgrade {

namespace fs = std::filesystem;

fs::path exported_libraries_name(int bits) {
  return bits == 32 ? "lib32" : "lib";
}

std::optional<fs::path> exported_libraries(int bits) {
  const fs::path folder = helpers_folder() / exported_libraries_name(bits);
  return fs::exists(folder / "ld.so") ? std::optional(folder) : std::nullopt;
}

// Uses the bundled libraries only if the system's glibc is older than theirs. heapgrade.sh puts the system's
// version in HEAPGRADE_SYSTEM_GLIBC. gnu_get_libc_version gives the bundled one, on which this process runs.
std::optional<fs::path> libraries_for_runner(int bits) {
  const char* system = secure_getenv("HEAPGRADE_SYSTEM_GLIBC");
  return system != nullptr && strverscmp(system, gnu_get_libc_version()) < 0 ? exported_libraries(bits)
                                                                             : std::nullopt;
}

}  // namespace heapgrade
