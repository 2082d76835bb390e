#include <fmt/core.h>

#include <algorithm>

#include "cli/terminal.hpp"
#include "cli/trace.hpp"
#include "grader/base/error.hpp"
#include "grader/base/text.hpp"
#include "grader/core/lab/open.hpp"
#include "grader/core/lab/traces.hpp"
#include "grader/core/trace/format.hpp"
#include "grader/core/trace/parse.hpp"
#include "grader/tools/record_trace.hpp"

namespace heapgrade::cli {
namespace {

TraceSyntax syntax_of(const std::string& lab) {
  return lab.empty() ? TraceSyntax::rep : open_lab(lab).syntax;
}

std::string summary(const Trace& trace) {
  const auto count = [&](auto... kinds) {
    return std::ranges::count_if(trace.ops, [&](const Op& op) { return ((op.kind == kinds) || ...); });
  };
  const auto bad = std::ranges::count_if(trace.ops, &Op::is_bad_free);
  return fmt::format("{} ({} allocate, {} resize, {} free{}), at most {} live",
                     counted(trace.ops.size(), "operation"),
                     count(OpKind::allocate, OpKind::calloc, OpKind::aligned), count(OpKind::reallocate),
                     count(OpKind::free, OpKind::free_at), bad > 0 ? fmt::format(", {} bad free", bad) : "",
                     byte_count(trace.peak_bytes));
}

void write_trace(const Trace& trace, TraceSyntax syntax, const std::string& output) {
  const std::string text = format_trace(trace, syntax);
  output.empty() ? print(text) : save(output, text);
  for (const std::string& warning : trace.warnings) tell("Warning: " + warning);
  if (!output.empty()) tell(fmt::format("Wrote {}: {}.", output, summary(trace)));
}

// Returns notes on things that are legal, but are often mistakes in a trace written by hand.
std::vector<std::string> oddities(const Trace& trace) {
  size_t null_frees = 0;
  std::vector<bool> live(trace.slot_count);
  for (const Op& op : trace.ops) {
    if (op.kind == OpKind::free_at) return {};
    if (op.slot != kNoSlot && !op.is_bad_free()) live[op.slot] = op.makes_block();
    null_frees += op.kind == OpKind::free && op.slot == kNoSlot ? 1 : 0;
  }
  std::vector<std::string> notes;
  if (null_frees > 0)
    notes.push_back(fmt::format("{} of no live block, played as free(NULL).", counted(null_frees, "free")));
  if (const auto leaks = std::count(live.begin(), live.end(), true))
    notes.push_back(fmt::format("{} never freed.", counted(static_cast<uint64_t>(leaks), "block")));
  return notes;
}

}  // namespace

int run_trace_generate(const TraceOptions& options) {
  const TraceSyntax syntax = syntax_of(options.lab);
  const Trace trace = generate_trace("generated", options.recipe, options.seed);
  if (syntax == TraceSyntax::cells &&
      std::ranges::any_of(trace.ops, [](const Op& op) { return op.kind == OpKind::reallocate; })) {
    throw InputError(options.lab + " has no realloc. Choose another pattern, or --realloc-percent 0.");
  }
  write_trace(trace, syntax, options.output);
  return kSuccess;
}

int run_trace_record(const TraceOptions& options) {
  const TraceSyntax syntax = syntax_of(options.lab);
  if (options.words.empty())
    throw InputError(
        "Name the program to record, after --. For example: heapgrade trace record -o ls.rep -- ls -l");
  Trace trace = tools::record_program(options.words, options.output.empty());
  // Unless `keep_calloc` is set, write each calloc as a plain allocation, because a course's own driver
  // cannot read calloc.
  for (Op& op : trace.ops)
    op.kind = op.kind == OpKind::calloc && !options.keep_calloc ? OpKind::allocate : op.kind;
  write_trace(trace, syntax, options.output);
  return kSuccess;
}

int run_trace_check(const TraceOptions& options) {
  const auto lab = options.lab.empty() ? std::nullopt : std::optional(open_lab(options.lab));
  int status = kSuccess;
  for (const std::string& path : options.words) {
    try {
      std::string bytes = read_file(path, kMaxTraceBytes);
      const TraceSyntax syntax = guess_syntax(bytes);
      const Trace trace = lab ? read_trace(*lab, path, std::move(bytes))
                              : parse_trace(printable_line(path), std::move(bytes), syntax);
      print(fmt::format("{}: {}\n", trace.name, summary(trace)));
      for (const auto& notes : {trace.warnings, oddities(trace)}) {
        for (const std::string& note : notes) print("  Note: " + note + "\n");
      }
      if (lab && lab->heap.payloads && !lab->dump && trace.peak_bytes > lab->heap.limit) {
        print(fmt::format("  Note: {} has a heap of {}, and would skip it.\n", lab->name,
                          byte_count(lab->heap.limit)));
      }
    } catch (const InputError& error) {
      tell(std::string("heapgrade: ") + error.what());
      status = kBadInput;
    }
  }
  return status;
}

}  // namespace heapgrade::cli
