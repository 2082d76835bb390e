#include <fmt/core.h>

#include "cli/commands.hpp"
#include "grader/base/text.hpp"
#include "grader/lab/lab.hpp"

namespace heapgrade::cli {

int run_labs() {
  for (const std::string& name : built_in_labs()) {
    const Lab lab = open_lab(name);
    print(fmt::format("{:<17} {} ({})\n", name, lab.title, join(lab.submission.sources)));
  }
  return kSuccess;
}

}  // namespace heapgrade::cli
