// Loads a shared library when one of its functions is first called. libarchive and libpq depend on thirty
// other libraries, which would take longer to load than most commands take to run.
#pragma once

namespace heapgrade {

// Both functions throw if the library is not installed. A loaded library is never unloaded.
void* load_library(const char* soname);
void* find_in_library(const char* soname, const char* function);

template <typename Signature, auto kFind>
struct LateFunction;

template <typename Result, typename... Arguments, auto kFind>
struct LateFunction<Result(Arguments...), kFind> {
  static Result call(Arguments... arguments) {
    static const auto function = reinterpret_cast<Result (*)(Arguments...)>(kFind());
    return function(arguments...);
  }
};

// Declares, in the current namespace, a stand-in with the same name and type as the C function `function`.
// Calling the stand-in loads the library `soname` if necessary, and then calls the real function.
// NOLINTBEGIN(bugprone-macro-parentheses): the argument is a name to declare
#define HEAPGRADE_LATE(soname, function)       \
  inline void* find_##function() {             \
    return find_in_library(soname, #function); \
  }                                            \
  inline constexpr auto function = &LateFunction<decltype(::function), find_##function>::call
// NOLINTEND(bugprone-macro-parentheses)

}  // namespace heapgrade
