#include <fmt/format.h>

#include <algorithm>
#include <iterator>

#include "grader/core/trace/format.hpp"
#include "grader/core/trace/trace.hpp"

namespace heapgrade {
namespace {

void write_lettered(const Op& op, std::string& text) {
  if (op.kind == OpKind::aligned) {
    text += fmt::format("m {} {} {}\n", op.id, uint64_t{op.size}, op.alignment());
  } else if (op.kind == OpKind::free_again) {
    text += fmt::format("d {}\n", op.id);
  } else if (op.kind == OpKind::free_inside) {
    text += fmt::format("i {} {}\n", op.id, uint64_t{op.size});
  } else if (op.kind == OpKind::free_foreign) {
    text += op.size == 0 ? "o before\n" : "o beyond\n";
  } else if (op.makes_block()) {
    const char letter = op.kind == OpKind::allocate ? 'a' : op.kind == OpKind::calloc ? 'c' : 'r';
    fmt::format_to(std::back_inserter(text), "{} {} {}\n", letter, op.id, uint64_t{op.size});
  } else if (op.kind == OpKind::free) {
    text += op.slot == kNoSlot ? "f -1\n" : fmt::format("f {}\n", op.id);
  }
}

// Appends the trace to `text` in the .rep syntax. The numeric header that a course's driver expects is
// written only if `text` holds no comments, since that driver could not read a file with comments anyway.
void write_rep(const Trace& trace, bool weighted, std::string& text) {
  const auto out = std::back_inserter(text);
  uint64_t ids = 0;
  for (const Op& op : trace.ops) ids = std::max<uint64_t>(ids, op.slot == kNoSlot ? 0 : uint64_t{op.id} + 1);
  if (text.empty() && weighted) {
    const int weight = trace.scores_utilization ? (trace.scores_speed ? 1 : 2) : (trace.scores_speed ? 3 : 0);
    fmt::format_to(out, "{}\n{}\n{}\n{}\n", weight, ids, trace.ops.size(), trace.peak_bytes);
  } else if (text.empty()) {
    // The header's first number is raised to at least 4, since a smaller one would be parsed as a trace's
    // weight.
    fmt::format_to(out, "{}\n{}\n{}\n1\n", std::max<uint64_t>(trace.peak_bytes, 4), ids, trace.ops.size());
  }
  for (const Op& op : trace.ops) write_lettered(op, text);
}

void write_cells(const Trace& trace, std::string& text) {
  std::map<uint32_t, size_t> ordinal_of_id;
  size_t allocations = 0;
  for (const Op& op : trace.ops) {
    if (op.makes_block()) {
      ordinal_of_id[op.id] = ++allocations;
      text += fmt::format("a {}\n", uint64_t{op.size});
    } else if (op.kind == OpKind::free_at) {
      text += fmt::format("f {}\n", uint64_t{op.size});
    } else if (op.slot != kNoSlot) {
      text += fmt::format("f #{}\n", ordinal_of_id[op.id]);
    }
  }
  text += "q\n";
}

void write_numbered(const Trace& trace, std::string& text) {
  for (const Op& op : trace.ops) {
    // Writes an operation that the numbered syntax cannot express as a line that starts with a letter, such
    // as "f -1". That is the form in which it was read.
    if (op.id == kNullId || op.size > kMaxNumberedSize || op.is_bad_free()) {
      write_lettered(op, text);
      continue;
    }
    const int code = op.kind == OpKind::print        ? 4
                     : op.kind == OpKind::reallocate ? 3
                     : op.makes_block()              ? 1
                                                     : 2;
    text += fmt::format("{} {} {}\n", code, op.id, uint64_t{op.size});
  }
  text += "0 0 0\n";
}

}  // namespace

std::string format_trace(const Trace& trace, TraceSyntax syntax) {
  std::string text;
  for (const auto& [key, value] : trace.settings) text += fmt::format("# set {}={}\n", key, value);
  if (syntax == TraceSyntax::cells) {
    write_cells(trace, text);
  } else if (syntax == TraceSyntax::numbered) {
    write_numbered(trace, text);
  } else {
    write_rep(trace, syntax == TraceSyntax::weighted_rep, text);
  }
  return text;
}

}  // namespace heapgrade
