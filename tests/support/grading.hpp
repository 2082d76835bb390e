// Functions that tests use to build uploads, grade them in the test's own process, and inspect the reports.
#pragma once

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "grader/base/error.hpp"
#include "grader/base/text.hpp"
#include "grader/core/lab/traces.hpp"
#include "grader/grade.hpp"

namespace heapgrade {

inline void PrintTo(Verdict verdict, std::ostream* out) {
  *out << name_of(verdict);
}
inline void PrintTo(Status status, std::ostream* out) {
  *out << name_of(status);
}

}  // namespace heapgrade

namespace heapgrade::test {

using testing::HasSubstr;
using testing::Not;

// A file of the project, and its path.
std::string source_path(const std::string& name);
std::string source_file(const std::string& name);

// Course material lies beside the project, if anywhere.
std::string shared_path(const std::string& name);
#define SKIP_WITHOUT_SHARED() \
  if (!std::filesystem::exists(heapgrade::test::shared_path(""))) GTEST_SKIP() << "../shared is absent"

// tests/faulty/NAME.c as an upload.
FileSet faulty(const std::string& name);
// The correct allocator of tests/faulty, with `code` in place of the function that `own` names.
FileSet bump_with(const std::string& own, const std::string& code);

Report grade_on(const Lab& lab, const FileSet& upload, const std::vector<Trace>& traces,
                bool explains = false);
// On one trace, given as text. Throws if the submission was not graded.
TraceResult grade_one(const Lab& lab, const FileSet& upload, const std::string& trace);
// The lab's public traces, and its hidden ones for a fixed seed.
std::vector<Trace> all_traces(const Lab& lab);

// A default Failure if there is none, which no expectation will match.
Failure failure_of(const TraceResult& result);

// Throws if the report has no such part.
PartScore part_of(const Report& report, const std::string& name);

// The lab's reference, with one edit to one of its files.
FileSet reference_with(const Lab& lab, const std::string& file, const std::string& from,
                       const std::string& to);

// Throws unless `from` occurs exactly once.
std::string replace_once(std::string text, const std::string& from, const std::string& to);

// With everything but letters and digits as underscores.
std::string test_name(std::string text);

// The message of the InputError that `action` throws.
std::string refusal(const std::function<void()>& action);

}  // namespace heapgrade::test
