#include <fcntl.h>
#include <unistd.h>

#include <cstdio>
#include <cstdlib>
#include <fstream>

#include "cli/terminal.hpp"
#include "grader/base/descriptor.hpp"
#include "grader/base/error.hpp"
#include "grader/base/text.hpp"
#include "grader/core/submission/archive.hpp"

namespace heapgrade::cli {
namespace {

[[noreturn]] void refuse_to_write(const std::string& path) {
  throw InputError("Cannot write " + path + ": " + std::generic_category().message(errno) + ".");
}

}  // namespace

void print(std::string_view text) {
  if (std::fwrite(text.data(), 1, text.size(), stdout) != text.size() || std::fflush(stdout) != 0)
    throw_errno("writing the output");
}

void check_writable(const std::string& path) {
  if (!Descriptor(open(path.c_str(), O_WRONLY | O_CREAT | O_CLOEXEC | O_NONBLOCK, 0600)))
    refuse_to_write(path);
}

void save(const std::string& path, std::string_view text) {
  std::ofstream file(path, std::ios::binary);
  if (!(file << text << std::flush)) refuse_to_write(path);
}

void write_folder(const std::filesystem::path& folder, const FileSet& files) {
  namespace fs = std::filesystem;
  try {
    if (fs::exists(folder) && !(fs::is_directory(folder) && fs::is_empty(folder)))
      throw InputError(folder.string() + " exists already. Name a new or empty folder.");
    for (const auto& [name, content] : files) {
      write_new_file(folder / name, content);
      if (is_program(content))
        fs::permissions(folder / name, fs::perms::owner_exec | fs::perms::group_exec | fs::perms::others_exec,
                        fs::perm_options::add);
    }
  } catch (const std::system_error& error) {
    throw InputError("Cannot write to " + folder.string() + ": " + error.code().message() + ".");
  }
}

void tell(std::string_view line) {
  std::fputs((printable(line) + "\n").c_str(), stderr);
}

bool wants_colour() {
  const char* terminal = secure_getenv("TERM");
  return isatty(STDOUT_FILENO) != 0 && secure_getenv("NO_COLOR") == nullptr && terminal != nullptr &&
         std::string_view(terminal) != "dumb";
}

}  // namespace heapgrade::cli
