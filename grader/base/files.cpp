#include "grader/base/files.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/stat.h>

#include <cerrno>
#include <system_error>

#include "grader/base/descriptor.hpp"
#include "grader/base/error.hpp"
#include "grader/base/text.hpp"

namespace heapgrade {

namespace fs = std::filesystem;

std::string read_file(const fs::path& path, size_t limit) {
  const Descriptor file(open(path.c_str(), O_RDONLY | O_CLOEXEC));
  struct stat status{};
  if (!file || fstat(file.get(), &status) < 0) {
    if (is_shortage(errno)) throw_errno("reading " + path.string());
    throw InputError(
        fmt::format("Cannot read {}: {}.", path.string(), std::generic_category().message(errno)));
  }
  if (S_ISDIR(status.st_mode)) throw InputError(fmt::format("{} is a folder; name a file.", path.string()));
  if (static_cast<uint64_t>(status.st_size) <= limit) {
    std::string content = file.read_up_to(limit + 1);  // a pipe has no size until it is read
    if (content.size() <= limit) return content;
  }
  throw InputError(fmt::format("{} is larger than the limit of {}.", path.string(), byte_count(limit)));
}

std::string read_own_file(const fs::path& path) {
  return Descriptor::checked(open(path.c_str(), O_RDONLY | O_CLOEXEC), "reading " + path.string())
      .read_up_to(size_t{1} << 24);
}

void write_new_file(const fs::path& path, std::string_view content) {
  if (path.has_parent_path()) fs::create_directories(path.parent_path());
  const int flags = O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC;
  Descriptor::checked(open(path.c_str(), flags, 0666), "creating " + path.string()).write_all(content);
}

namespace {

// Returns the path of one of heapgrade's own folders. The arguments give its place in a build tree, relative
// to the running program's folder, and in an installed copy, relative to that folder's parent.
fs::path beside_program(const char* in_build_tree, const char* when_installed) {
  const fs::path folder = fs::read_symlink("/proc/self/exe").parent_path();
  return fs::exists(folder / in_build_tree) ? folder / in_build_tree : folder.parent_path() / when_installed;
}

}  // namespace

fs::path labs_folder() {
  static const fs::path folder = beside_program("labs", "share/heapgrade/labs");
  return folder;
}

fs::path helpers_folder() {
  static const fs::path folder = beside_program("helpers", "libexec/heapgrade");
  return folder;
}

}  // namespace heapgrade
