#pragma once

#include <variant>

#include "server/operations/operation.hpp"
#include "server/operations/status.hpp"
#include "server/operations/submissions.hpp"

namespace heapgrade::operations {

// Any operation's result, for an edge that serves them all. Most are a Value.
struct Answer {
  std::variant<Value, File, Awaited<ReportView>, Awaited<HeapView>, Metrics, ApiDocument> result;
};

std::span<const Operation> operations();

Answer invoke(course::Course& course, const course::Caller& caller, const Operation& operation,
              const Input& input);

}  // namespace heapgrade::operations
