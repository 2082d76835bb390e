#include "tests/fuzz/targets.hpp"
#include "tests/support/grading.hpp"

namespace heapgrade::test {
namespace {

// The fuzzers' seeds, and each input that has ever broken a parser.
TEST(KeptInputs, BreakNoPromise) {
  for (const auto& [name, target] : fuzz::targets()) {
    int count = 0;
    for (const auto& entry : std::filesystem::directory_iterator(source_path("tests/fuzz/inputs/" + name))) {
      const std::string input = read_file(entry.path(), size_t{1} << 20);
      EXPECT_EXIT((target(input), std::_Exit(0)), testing::ExitedWithCode(0), "") << entry.path();
      ++count;
    }
    EXPECT_GT(count, 0) << name;
  }
}

}  // namespace
}  // namespace heapgrade::test
