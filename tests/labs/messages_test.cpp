// Mistakes in the dump labs whose symptom points somewhere else.
#include "grader/core/lab/open.hpp"
#include "grader/formats/text.hpp"
#include "tests/support/explained.hpp"

namespace heapgrade::test {
namespace {

TEST(Messages, AnOverrunOfAGrownHeapIsNamedThoughItGrowsAgainAtOnce) {
  const Lab lab = open_lab("explicit-list");
  const FileSet upload =
      reference_with(lab, "lab4.c", "  *offset = 0;", "  memset(heap + *offset, 0, end - start);");
  const Report report = explained(lab, upload, "a 0 80000\n");
  EXPECT_THAT(first_failure(report).message, HasSubstr("wrote past the end of the heap"));
  EXPECT_EQ(line_at(upload, first_suspect(report).location()), "memset(heap + *offset, 0, end - start);");
  EXPECT_THAT(first_suspect(report).reason, HasSubstr("past the end of the 65536-byte heap"));
}

TEST(Messages, AReadBeforeTheHeapIsNamedAtItsLine) {
  const Lab lab = open_lab("explicit-list");
  const FileSet upload = reference_with(lab, "lab4.c", "start != 0 && ", "");
  const Suspect suspect = first_suspect(explained(lab, upload));
  EXPECT_EQ(line_at(upload, suspect.location()), "if (tag(start - TAG)->freeall == FREE) {");
  EXPECT_THAT(suspect.reason, HasSubstr("before the start of the heap"));
}

TEST(Messages, AnLfreeThatTakesANumberIsToldWhatItShouldTake) {
  const Lab lab = open_lab("explicit-list");
  for (const std::string type : {"int", "size_t"}) {
    FileSet upload = reference_with(lab, "lab4.c", "void lfree(int* offset) {",
                                    "void lfree(" + type + " at) { int copy = at, *offset = &copy;");
    upload["lab4.c"] = replace_once(upload["lab4.c"], "lfree(&added)", "lfree(added)");
    const Report report = explained(lab, upload);
    EXPECT_THAT(first_failure(report).message, HasSubstr("lfree must take an `int *`"))
        << formats::to_text(report, false);
    EXPECT_EQ(first_suspect(report).function, "lfree");
    EXPECT_THAT(first_suspect(report).reason, HasSubstr("the lab was trying"));
  }
}

TEST(Messages, ARemainderWithNoMagicNumberIsCalledThat) {
  const Lab lab = open_lab("binned-heap");
  const Report report = explained(
      lab,
      reference_with(lab, "alloc.c", ".magic = MAGIC, .size = n->size - size", ".size = n->size - size"));
  EXPECT_THAT(first_failure(report).message, HasSubstr("has no magic number"));
  for (const TraceResult& trace : report.traces)
    EXPECT_NE(failure_of(trace).diagnosis, "magic_not_checked") << trace.name;
}

TEST(Messages, AFailedAssertionIsNoCrashOfTheAdapters) {
  const Lab lab = open_lab("binned-heap");
  FileSet upload =
      reference_with(lab, "alloc.c", "  if (payload == NULL) return;", "  assert(payload == heap);");
  upload["alloc.c"].insert(0, "#include <assert.h>\n");
  const Failure failure = failure_of(grade_one(lab, upload, "a 0 8\nf 0\n"));
  EXPECT_THAT(failure.message, HasSubstr("payload == heap"));
  EXPECT_EQ(failure.location.value_or(SourceLocation{}).function, "alloc_free");
}

TEST(Messages, APrintoutInAnotherFormatIsQuotedAndBlamesNoAllocatingCode) {
  const Lab lab = open_lab("segregated-lists");
  const Report report = explained(lab, reference_with(lab, "mdriver.c", "%5d: size = %-5d ", "at %d lie %d"));
  EXPECT_THAT(first_failure(report).message,
              testing::ContainsRegex("printed \"at [0-9]+ lie [0-9]+\".*such as"));
  EXPECT_THAT(report.suspects, testing::IsEmpty());
}

TEST(Messages, TheLinesShownAreTheLastBeforeTheFault) {
  const FileSet upload = bump_with("MALLOC", R"(
    int printf(const char*, ...);
    void* mm_malloc(size_t n) {
      for (int i = 0; i < 5000; i++) printf("step %d\n", i);
      return bump(n) + 1;
    })");
  const std::string text = formats::to_text(explained(open_lab("malloc-64"), upload, "a 0 8\n"), false);
  EXPECT_THAT(text, HasSubstr("last lines that your code printed:\n  | step 4992\n"));
  EXPECT_THAT(text, HasSubstr("| step 4999\n"));
}

}  // namespace
}  // namespace heapgrade::test
