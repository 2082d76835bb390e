#include "grader/core/meter/charges.hpp"

#include <algorithm>
#include <map>

#include "grader/base/text.hpp"
#include "grader/protocol/counters.h"

namespace heapgrade {
namespace {

// Returns the libc functions whose calls go through a wrapper that charges work according to the arguments.
// Names that end in _chk are the forms that _FORTIFY_SOURCE calls, and cost what the plain ones do.
const std::vector<std::string>& wrapped() {
  static const std::vector<std::string> names = split_words(
      "memcpy memmove memset memcmp bcmp memchr strlen strcpy strncpy strcat strcmp strncmp bzero bcopy "
      "sprintf "
      "snprintf __memcpy_chk __memmove_chk __memset_chk __strcpy_chk __strncpy_chk __strcat_chk "
      "__sprintf_chk "
      "__snprintf_chk");
  return names;
}

const std::map<std::string, uint64_t, std::less<>>& flat_charges() {
  static const auto charges = [] {
    std::map<std::string, uint64_t, std::less<>> table;
    const auto add = [&](uint64_t work, std::string_view names) {
      for (const std::string& name : split_words(names)) table[name] = work;
    };
    add(0, join(wrapped(), " "));
    add(0,
        "_GLOBAL_OFFSET_TABLE_ stdout stderr exit _exit abort __assert_fail __stack_chk_fail "
        "__stack_chk_fail_local __gxx_personality_v0 _Unwind_Resume");
    // C++ uses these symbols to construct and register static objects, including those of <iostream>.
    add(0,
        "__dso_handle __cxa_atexit __cxa_guard_acquire __cxa_guard_release __cxa_guard_abort "
        "_ZNSt8ios_base4InitC1Ev _ZNSt8ios_base4InitD1Ev _ZSt21ios_base_library_initv _ZSt4cout _ZSt4cerr "
        "_ZSt4clog");
    add(4, "abs labs llabs ffs ffsl ffsll getpagesize __errno_location");
    add(25,
        "rand srand random srandom time clock sysconf strerror __udivdi3 __umoddi3 __divdi3 __moddi3 "
        "__udivmoddi4 __popcountsi2 __popcountdi2 __ctzdi2 __ffsdi2");
    add(60,
        "pow powf log logf log2 log2f log10 exp exp2 sqrt sqrtf ceil ceilf floor floorf round fmax fmin "
        "ldexp frexp");
    add(60, "putchar putc fputc fflush");
    add(400,
        "printf fprintf vprintf vfprintf dprintf puts fputs fwrite perror sprintf snprintf __printf_chk "
        "__fprintf_chk __vprintf_chk __vfprintf_chk __dprintf_chk __sprintf_chk __snprintf_chk");
    return table;
  }();
  return charges;
}

// Returns whether `symbol` is a form of << on a C++ stream, or a function that std::endl calls.
bool writes_to_stream(std::string_view symbol) {
  static const std::vector<std::string> prefixes = split_words(
      "_ZNSols _ZNSo9_M_insert _ZStlsISt11char_traitsIcEE _ZSt16__ostream_insert _ZSt4endl _ZNSo3put "
      "_ZNSo5flush "
      "_ZNKSt5ctypeIcE13_M_widen_init");
  return std::ranges::any_of(prefixes, [&](const std::string& prefix) { return symbol.starts_with(prefix); });
}

}  // namespace

bool is_charged(std::string_view symbol) {
  return flat_charges().contains(symbol) || writes_to_stream(symbol);
}

bool serves_rust_runtime(std::string_view symbol) {
  static const std::vector<std::string> names = split_words(
      "write writev memrchr malloc free __tls_get_addr ___tls_get_addr pthread_key_create "
      "pthread_getspecific "
      "pthread_setspecific");
  return std::ranges::count(names, symbol) != 0;
}

bool is_incidental(std::string_view symbol) {
  static const std::vector<std::string> names = split_words(
      "pthread_mutex_init pthread_mutex_lock pthread_mutex_trylock pthread_mutex_unlock "
      "pthread_mutex_destroy "
      "pthread_mutexattr_init pthread_mutexattr_settype pthread_mutexattr_destroy pthread_once pthread_self "
      "atexit __cxa_atexit __dso_handle __tls_get_addr ___tls_get_addr getenv isatty setvbuf setbuf write");
  return std::ranges::count(names, symbol) != 0;
}

uint64_t flat_charge(std::string_view symbol) {
  const auto found = flat_charges().find(symbol);
  if (found != flat_charges().end()) return found->second;
  return writes_to_stream(symbol) ? kOutputCallWork : 0;
}

bool is_wrapped(std::string_view symbol) {
  return std::ranges::count(wrapped(), symbol) != 0;
}

bool is_plain_name(std::string_view symbol) {
  const auto is_plain = [](unsigned char c) { return std::isalnum(c) != 0 || c == '_'; };
  return std::ranges::all_of(symbol, is_plain) && symbol.size() < 200;
}

std::string uncharged_trap(std::string_view symbol) {
  return std::string(HG_UNCHARGED_TRAP).append(is_plain_name(symbol) ? symbol : "").append(1, '\0');
}

std::string wrap_option() {
  return "-Wl,--wrap=" + join(wrapped(), ",--wrap=");
}

}  // namespace heapgrade
