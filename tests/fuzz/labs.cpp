// A lab.toml, which an instructor may upload.
#include "grader/base/error.hpp"
#include "grader/core/lab/load.hpp"
#include "tests/fuzz/targets.hpp"

namespace heapgrade::fuzz {

// Nothing but names and numbers may pass from it into the adapter's C.
void lab_files(std::string_view input) {
  try {
    const Lab lab = load_lab({{"lab.toml", std::string(input)}, {"adapter.c", ""}});
    as_for_reference(lab);
    if (!lab.calls) return;
    const std::string header = lab.headers().at("calls/names.h");
    expect_printable(header);
    expect(header.find_first_of("{}\\'") == std::string::npos);
  } catch (const InputError&) {  // NOLINT(bugprone-empty-catch): a refusal is an answer
  }
}

}  // namespace heapgrade::fuzz
