#include <unistd.h>

#include <cstdio>
#include <cstdlib>
#include <fstream>

#include "cli/commands.hpp"
#include "grader/base/error.hpp"
#include "grader/base/text.hpp"

namespace heapgrade::cli {

void print(std::string_view text) {
  if (std::fwrite(text.data(), 1, text.size(), stdout) != text.size() || std::fflush(stdout) != 0)
    throw_errno("writing the output");
}

void save(const std::string& path, std::string_view text) {
  std::ofstream file(path, std::ios::binary);
  if (!(file << text << std::flush))
    throw InputError("Cannot write " + path + ": " + std::generic_category().message(errno) + ".");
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
