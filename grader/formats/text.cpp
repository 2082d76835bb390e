// Writes the report for a terminal: failures in full, then a table of traces, then the score.
#include "grader/base/text.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <set>
#include <utility>

#include <span>
#include "grader/formats/changes.hpp"
#include "grader/formats/text.hpp"

namespace heapgrade::formats {
namespace {

constexpr size_t kFailuresInFull = 3;
constexpr size_t kNotesShown = 4;
constexpr size_t kOutputLines = 8;
constexpr size_t kTraceLines = 40;
constexpr size_t kCompilerLines = 60;
constexpr size_t kWidth = 100;

class Page {
 public:
  explicit Page(bool colour) : colour_(colour) {}

  std::string paint(const char* code, std::string_view text) const {
    return colour_ ? fmt::format("\x1b[{}m{}\x1b[0m", code, text) : std::string(text);
  }

  // Adds a line. A CI runner would obey a line that starts with "::", which a file or trace name could cause,
  // so such a line gets a bar in front.
  void line(std::string_view text = {}) {
    text_.append(trim(text).starts_with("::") ? "|" : "")
        .append(text.substr(0, text.find_last_not_of(' ') + 1))
        .append("\n");
  }

  void paragraph(std::string_view indent, std::string_view text) {
    std::string current(indent);
    for (const std::string& word : split_words(text)) {
      if (current.size() > indent.size() && current.size() + word.size() > kWidth)
        line(std::exchange(current, indent));
      current += word + " ";
    }
    line(current);
  }

  // Quotes text behind a bar, so that a submission's lines cannot pass for the grader's or for CI commands.
  void quote(std::string_view text, size_t most_lines) {
    for (size_t count = 0; !text.empty(); ++count) {
      if (count == most_lines) return line("  | ...");
      line(fmt::format("  | {}", take_until(text, '\n')));
    }
  }

  std::string take() { return std::move(text_); }

 private:
  bool colour_;
  std::string text_;
};

std::string when(uint64_t op, const std::string& operation) {
  return op == 0 ? operation : fmt::format("operation {}, {}", op, operation);
}

void write_callers(Page& page, const CallStack& callers) {
  if (!callers.empty()) page.paragraph("  ", describe_callers(callers));
}

void write_failure(Page& page, const std::string& trace, const Failure& failure) {
  page.line(page.paint("1", fmt::format("{}: {}", trace, when(failure.op, failure.operation))) +
            (failure.location ? "   " + describe(*failure.location) : ""));
  write_callers(page, failure.callers);
  size_t width = 0;
  for (const DiffRow& row : failure.diff) width = std::max(width, row.what.size());
  for (const DiffRow& row : failure.diff) {
    page.line(fmt::format("  {:<{}}  expected  {}", row.what, width, row.expected));
    page.line(fmt::format("  {:<{}}  yours     {}", "", width, row.actual));
  }
  page.paragraph("  ", failure.message);
}

void write_output(Page& page, std::string_view output) {
  if (output.empty()) return;
  std::vector<std::string> lines;
  while (!output.empty()) lines.emplace_back(take_until(output, '\n'));
  const bool is_long = lines.size() > kOutputLines;
  if (is_long) lines.erase(lines.begin(), lines.end() - kOutputLines);
  page.line(is_long ? "  The last lines that your code printed:" : "  Your code printed:");
  page.quote(join(lines, "\n"), kOutputLines);
}

void write_suspects(Page& page, const std::vector<Suspect>& suspects) {
  const Suspect& first = suspects.front();
  page.line(page.paint(
      "1", fmt::format("Suspect: {}, in {}", describe(first.location()), when(first.op, first.operation))));
  write_callers(page, first.callers);
  page.paragraph("  ", first.reason);
  std::vector<std::string> others;
  for (const Suspect& other : std::span(suspects).subspan(1)) others.push_back(describe(other.location()));
  if (!others.empty()) page.paragraph("  ", "If it is not there, look at " + join(others, ", then ") + ".");
  page.line();
}

// Explains one minimal trace in full. Every operation number in the explanation refers to that trace.
void write_explanation(Page& page, const Report& report, const MinimalTrace& minimal) {
  if (!report.suspects.empty()) write_suspects(page, report.suspects);
  write_failure(page, minimal.name, minimal.failure);
  write_output(page, minimal.output);
  page.paragraph("  ",
                 fmt::format("{} has {}, {}. Save it, and rerun it with --trace or your kit's ./driver:",
                             minimal.name, counted(minimal.ops, "operation"),
                             minimal.source.empty() ? "made to show a hidden failure"
                                                    : "cut down from " + minimal.source));
  page.quote(minimal.text, kTraceLines);
  page.line();
}

// Writes the first minimal trace's explanation, if there is one, and then a few failures in full. One bug
// usually fails many traces, and in several ways, so after an explanation only failures of a kind that heap
// corruption does not cause are shown.
void write_failures(Page& page, const Report& report) {
  const bool has_explanation = !report.minimal_traces.empty();
  if (has_explanation) write_explanation(page, report, report.minimal_traces.front());
  std::set<std::string> told;
  for (const TraceResult& trace : report.traces) {
    if (!trace.failure || told.size() == kFailuresInFull || (has_explanation && !stands_apart(report, trace)))
      continue;
    const Failure& failure = *trace.failure;
    const std::string place = failure.location ? describe(*failure.location) : "";
    if (!told.insert(fmt::format("{} {} {}", name_of(trace.verdict), failure.diagnosis, place)).second)
      continue;
    write_failure(page, trace.name, failure);
    write_output(page, trace.output);
    page.line();
  }
  if (has_explanation && std::ranges::count_if(report.traces, &TraceResult::failed) > 1) {
    page.line("Mend that first: one bug often fails many traces, and in different ways.");
    page.line();
  }
}

std::string remarks(const TraceResult& trace) {
  std::vector<std::string> remarks;
  if (trace.hidden) remarks.emplace_back("hidden");
  if (trace.failure) {
    const Failure& failure = *trace.failure;
    remarks.push_back(failure.op == 0 ? "in " + failure.operation
                                      : fmt::format("at operation {}", failure.op));
  }
  if (trace.utilization) remarks.push_back(fmt::format("utilisation {:.1f}%", *trace.utilization * 100));
  if (trace.reference_utilization)
    remarks.back() += fmt::format(" ({:.1f}%)", *trace.reference_utilization * 100);
  const auto per_op = [&](uint64_t work) {
    return static_cast<double>(work) / static_cast<double>(trace.ops.value_or(1));
  };
  if (trace.work) remarks.push_back(fmt::format("work {:.0f}/op", per_op(*trace.work)));
  if (trace.reference_work) remarks.back() += fmt::format(" ({:.0f})", per_op(*trace.reference_work));
  if (trace.cpu_ms) remarks.push_back(fmt::format("time {:.1f} ms", *trace.cpu_ms));
  if (trace.reference_cpu_ms) remarks.back() += fmt::format(" ({:.1f})", *trace.reference_cpu_ms);
  return join(remarks);
}

void write_traces(Page& page, const Report& report) {
  size_t name_width = 0;
  size_t verdict_width = 0;
  for (const TraceResult& trace : report.traces) {
    name_width = std::max(name_width, trace.name.size());
    verdict_width = std::max(verdict_width, name_of(trace.verdict).size());
  }
  for (const TraceResult& trace : report.traces) {
    const char* colour = trace.failed() ? "31" : trace.verdict == Verdict::pass ? "32" : "33";
    const std::string verdict =
        page.paint(colour, fmt::format("{:<{}}", name_of(trace.verdict), verdict_width));
    page.line(fmt::format("{}  {:<{}}  {:5.1f} / {:<5.1f} {}", verdict, trace.name, name_width,
                          to_tenths(trace.points), to_tenths(trace.max_points), remarks(trace)));
  }
  if (std::ranges::any_of(report.traces,
                          [](const TraceResult& trace) { return trace.reference_utilization.has_value(); })) {
    page.line("The reference's figures are in brackets.");
  }
  page.line();
}

void write_advice(Page& page, const Report& report) {
  if (report.advice.empty()) return;
  page.line(page.paint("1", "What would gain most"));
  for (const Advice& advice : report.advice)
    page.paragraph("  ", fmt::format("About {:g} points: {}", advice.points, advice.message));
  page.line();
}

void write_notes(Page& page, const Report& report) {
  std::vector<std::string> notes;
  for (const TraceResult& trace : report.traces) {
    for (const std::string& note : trace.notes)
      notes.push_back(fmt::format("Note on {}: {}", trace.name, note));
  }
  if (notes.size() > kNotesShown + 1) {
    notes[kNotesShown] = fmt::format("The JSON report has {} more notes.", notes.size() - kNotesShown);
    notes.resize(kNotesShown + 1);
  }
  std::map<std::string, std::vector<std::string>> flagged;
  for (const TraceResult& trace : report.traces) {
    for (const std::string& flag : trace.flags) flagged[flag].push_back(trace.name);
  }
  for (const auto& [flag, names] : flagged) {
    notes.push_back(fmt::format("Flagged for staff, on {}: {}",
                                names.size() == 1 ? names.front() : counted(names.size(), "trace"), flag));
  }
  for (const std::string& flag : report.flags) notes.push_back("Flagged for staff: " + flag);
  if (!report.repeatable.value_or(true))
    notes.emplace_back("A prebuilt plugin's speed is timed, not counted, so this score is not repeatable.");
  for (const std::string& note : notes) page.paragraph("", note);
  if (!notes.empty()) page.line();
}

void write_score(Page& page, const Report& report) {
  size_t width = 0;
  for (const PartScore& part : report.parts) width = std::max(width, part.name.size());
  for (const PartScore& part : report.parts) {
    page.line(fmt::format("{:<{}}  {:5.1f} / {:<4.1f}{}  {}", part.name, width, part.points, part.max_points,
                          part.extra_credit ? " extra credit" : "", part.note));
  }
  const auto passed = std::ranges::count(report.traces, Verdict::pass, &TraceResult::verdict);
  const std::string outcome =
      report.status == Status::graded
          ? fmt::format("{} of {} passed", passed, counted(report.traces.size(), "trace"))
          : std::string(name_of(report.status));
  page.line(page.paint("1", fmt::format("Score: {:g} / {:g}", report.score, report.max_score)) +
            fmt::format("  ({}, {})", report.lab, outcome));
}

}  // namespace

std::string describe(const SourceLocation& location) {
  if (location.file.empty()) return location.function;
  if (location.function.empty()) return fmt::format("{}:{}", location.file, location.line);
  return fmt::format("{}:{} in {}", location.file, location.line, location.function);
}

std::string describe_callers(const CallStack& callers) {
  std::vector<std::string> names;
  for (const SourceLocation& caller : callers)
    names.push_back(caller.file.empty()
                        ? caller.function
                        : fmt::format("{} ({}:{})", caller.function, caller.file, caller.line));
  return names.empty() ? "" : "Called from " + join(names, ", from ") + ".";
}

std::string describe(const TraceResult& trace) {
  Page page(false);
  if (trace.failure) {
    write_failure(page, trace.name, *trace.failure);
  } else {
    page.line(fmt::format("{} {}", name_of(trace.verdict), remarks(trace)));
  }
  return page.take();
}

std::vector<std::string> describe_files(const Report& report) {
  if (report.files.empty()) return {};
  std::vector<std::string> sentences{fmt::format(
      "{} {}.", report.status == Status::graded ? "Graded" : "Tried to build", join(report.files))};
  for (const auto& [file, reason] : report.passed_over)
    sentences.push_back(fmt::format("Passed over {}: {}.", file, reason));
  return sentences;
}

std::vector<std::string> describe_standing(const Report& report) {
  std::vector<std::string> sentences;
  if (report.previous) sentences.push_back(describe(*report.previous, report.score));
  if (report.explaining)
    sentences.emplace_back(
        "This score is final. The search for the cause of the failure is not finished, so look again "
        "shortly.");
  if (report.feedback && !report.passed())
    sentences.push_back(fmt::format(
        "This course shows {}, and leaves the cause for you to find.",
        report.feedback == Feedback::verdict ? "each trace's verdict" : "where each trace failed"));
  return sentences;
}

std::string describe(const Suspect& suspect) {
  Page page(false);
  write_suspects(page, {suspect});
  return std::string(trim(page.take()));
}

std::string to_text(const Report& report, bool colour) {
  if (report.is_pending()) {
    return fmt::format("Submission {} is {}.\n", report.id, name_of(report.status));
  }
  Page page(colour);
  if (report.status == Status::graded) {
    write_failures(page, report);
    write_traces(page, report);
    write_advice(page, report);
    write_notes(page, report);
  } else {
    page.paragraph("", report.message);
    page.quote(report.compiler_output, kCompilerLines);
    page.line();
  }
  write_score(page, report);
  for (const std::string& sentence : describe_files(report)) page.paragraph("", sentence);
  for (const std::string& sentence : describe_standing(report)) page.paragraph("", sentence);
  for (const std::string& note : report.notes) page.paragraph("", note);
  if (!report.id.empty()) page.line("Submission " + report.id);
  return page.take();
}

}  // namespace heapgrade::formats
