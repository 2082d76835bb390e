// The table of all operations, and a way to invoke one without knowing its request and result types.
#pragma once

#include <variant>

#include "server/operations/operation.hpp"
#include "server/operations/status.hpp"
#include "server/operations/submissions.hpp"

namespace heapgrade::operations {

// The result of any operation, for code that serves them all, such as the API. Most results are a Value.
struct Answer {
  std::variant<Value, File, Awaited<ReportView>, Awaited<HeapView>, Metrics, ApiDocument> result;
};

std::span<const Operation> operations();

Answer invoke(course::Course& course, const course::Caller& caller, const Operation& operation,
              const Input& input);

}  // namespace heapgrade::operations
