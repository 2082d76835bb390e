#include "tests/fuzz/targets.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "grader/base/encoding.hpp"
#include "grader/base/error.hpp"

namespace heapgrade::fuzz {

const std::map<std::string, Target>& targets() {
  static const std::map<std::string, Target> all{{"traces", traces},
                                                 {"multipart", multipart},
                                                 {"plugins", plugins},
                                                 {"assembly", assembly},
                                                 {"lms_names", lms_names},
                                                 {"sheets", sheets},
                                                 {"workbooks", workbooks},
                                                 {"translation", translation},
                                                 {"c_text", c_text},
                                                 {"channel", channel},
                                                 {"holes", holes},
                                                 {"lab_files", lab_files},
                                                 {"dump_text", dump_text},
                                                 {"heap_walkers", heap_walkers},
                                                 {"archives", archives},
                                                 {"unpacker_replies", unpacker_replies},
                                                 {"federation", federation},
                                                 {"typed_values", typed_values},
                                                 {"course_sheets", course_sheets}};
  return all;
}

void or_refusal(const std::function<void()>& action) {
  try {
    action();
  } catch (const InputError& error) {
    expect_printable(error.what());
  }
}

void expect(bool holds, std::source_location where) {
  if (holds) return;
  fmt::print(stderr, "{}:{}: a promise was broken\n", where.file_name(), where.line());
  std::abort();
}

void expect_printable(std::string_view text, std::source_location where) {
  const auto steers = [](unsigned char c) { return c < ' ' && c != '\n' && c != '\t'; };
  expect(is_utf8(text) && std::ranges::none_of(text, steers), where);
}

}  // namespace heapgrade::fuzz

extern "C" int LLVMFuzzerTestOneInput(const char* data, size_t size) {
  static const heapgrade::fuzz::Target target = [] {
    const char* name = secure_getenv("FUZZ_TARGET");
    return heapgrade::fuzz::targets().at(name == nullptr ? "" : name);
  }();
  target({data, size});
  return 0;
}
