#include "grader/core/compile/libraries.hpp"

#include <algorithm>

#include "grader/base/text.hpp"
#include "grader/core/meter/charges.hpp"

namespace heapgrade {
namespace {

// Returns whether `symbol` is a libc symbol that a plugin can use without being linked with -lc. Such a
// reference has no symbol version, and so binds to libc's oldest one. List a function here only if it behaves
// the same in all versions.
bool is_plain_libc(const std::string& symbol, int bits) {
  static const std::vector<std::string> always = split_words(
      "_GLOBAL_OFFSET_TABLE_ stdout stderr exit _exit abort __assert_fail __errno_location abs labs "
      "getpagesize "
      "putchar putc fputc fflush printf fprintf puts fputs fwrite perror");
  static const std::vector<std::string> at_64_bits = split_words(
      "malloc calloc realloc free aligned_alloc malloc_usable_size qsort raise write _setjmp longjmp "
      "getcontext "
      "makecontext swapcontext stdin fopencookie fclose feof getc ungetc setvbuf __isoc99_scanf "
      "__isoc99_fscanf "
      "__isoc99_sscanf strchr strncasecmp strspn strstr strtol strtoll strtoul strtoull");
  return is_wrapped(symbol) || std::ranges::count(always, symbol) != 0 ||
         (bits == 64 && std::ranges::count(at_64_bits, symbol) != 0);
}

}  // namespace

std::vector<std::string> libraries_for(const std::vector<ObjectFile>& objects, int bits, bool has_cxx) {
  if (has_cxx) return {"-lm", "-lstdc++"};
  for (const ObjectFile& object : objects) {
    for (const std::string& symbol : object.undefined) {
      const auto defines_it = [&](const ObjectFile& other) { return other.defined.contains(symbol); };
      const bool is_optional = object.weak.contains(symbol);
      if (!is_optional && !is_plain_libc(symbol, bits) && std::ranges::none_of(objects, defines_it))
        return {"-lm"};
    }
  }
  return {"-nodefaultlibs", "-Wl,-z,undefs"};
}

}  // namespace heapgrade
