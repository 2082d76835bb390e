// Writes reports in the formats that CI services read.
#include <fmt/core.h>

#include <algorithm>
#include <boost/algorithm/string/replace.hpp>
#include <map>

#include "grader/formats/ci.hpp"
#include "grader/formats/text.hpp"

namespace heapgrade::formats {
namespace {

constexpr size_t kMaxAnnotations = 10;  // GitHub shows no more than this for one step

std::string escaped(std::string text,
                    std::initializer_list<std::pair<const char*, const char*>> replacements) {
  for (const auto& [from, to] : replacements) boost::replace_all(text, from, to);
  return text;
}

// Escapes text for XML, and replaces U+FFFE and U+FFFF. A report's text is already printable, so those are
// the only characters left that XML forbids.
std::string xml(const std::string& text) {
  return escaped(text, {{"&", "&amp;"},
                        {"<", "&lt;"},
                        {">", "&gt;"},
                        {"\"", "&quot;"},
                        {"\xEF\xBF\xBE", "?"},
                        {"\xEF\xBF\xBF", "?"}});
}

std::string test_case(const std::string& lab, const std::string& name, const TraceResult& trace) {
  const auto location = trace.failure ? trace.failure->location : std::nullopt;
  std::string text = fmt::format(R"(  <testcase classname="{}" name="{}"{}>)", xml(lab), xml(name),
                                 location ? " file=\"" + xml(location->file) + "\"" : "");
  if (trace.verdict != Verdict::pass) {
    text += fmt::format(R"(<{0} message="{1}">{2}</{0}>)", trace.failed() ? "failure" : "skipped",
                        name_of(trace.verdict), xml(describe(trace)));
  }
  if (!trace.output.empty()) text += "<system-out>" + xml(trace.output) + "</system-out>";
  return text + "</testcase>\n";
}

std::string command_data(const std::string& text) {
  return escaped(text, {{"%", "%25"}, {"\r", "%0D"}, {"\n", "%0A"}});
}

std::string command_property(const std::string& text) {
  return escaped(command_data(text), {{":", "%3A"}, {",", "%2C"}});
}

// Returns the file and line properties of a GitHub annotation. Returns "" if the location has no file, as in
// a plugin without debugging information.
std::string place_properties(const SourceLocation& place) {
  return place.file.empty() ? "" : fmt::format(",file={},line={}", command_property(place.file), place.line);
}

std::string annotation(const TraceResult& trace) {
  return fmt::format("::error title={}{}::{}\n",
                     command_property(fmt::format("{} on {}", name_of(trace.verdict), trace.name)),
                     place_properties(trace.failure.value_or(Failure{}).location.value_or(SourceLocation{})),
                     command_data(describe(trace)));
}

}  // namespace

std::string to_junit(const Report& report) {
  std::string cases;
  std::map<std::string, int> uses;  // GitLab drops a test case whose name repeats
  for (const TraceResult& trace : report.traces) {
    const int use = ++uses[trace.name];
    cases += test_case(report.lab, use == 1 ? trace.name : fmt::format("{} ({})", trace.name, use), trace);
  }
  const bool ungraded = report.status != Status::graded;
  if (ungraded) {
    cases = fmt::format(
        "  <testcase classname=\"{}\" name=\"submission\"><error message=\"{}\">{}</error></testcase>\n",
        xml(report.lab), name_of(report.status), xml(to_text(report, false)));
  }
  return fmt::format(
      "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuite name=\"{}\" tests=\"{}\" failures=\"{}\" "
      "errors=\"{}\" skipped=\"{}\">\n{}</testsuite>\n",
      xml(report.lab), ungraded ? 1 : report.traces.size(),
      std::ranges::count_if(report.traces, &TraceResult::failed), ungraded ? 1 : 0,
      std::ranges::count(report.traces, Verdict::skipped, &TraceResult::verdict), cases);
}

std::string to_github(const Report& report) {
  std::string text = to_text(report, false);
  if (report.status != Status::graded) {
    return text + fmt::format("::error title={}::{}\n", name_of(report.status),
                              command_data(report.message + "\n" + report.compiler_output));
  }
  size_t annotations = 0;
  if (!report.suspects.empty()) {
    const Suspect& suspect = report.suspects.front();
    text += fmt::format("::error title=Suspect{}::{}\n", place_properties(suspect.location()),
                        command_data(describe(suspect)));
    ++annotations;
  }
  for (const TraceResult& trace : report.traces) {
    if (trace.failed() && annotations++ < kMaxAnnotations) text += annotation(trace);
  }
  return text + fmt::format("::notice title=Score::{:g} of {:g}\n", report.score, report.max_score);
}

// The report is indented rather than fenced, because a submission's text could close a fence.
std::string to_markdown(const Report& report) {
  return fmt::format("### {}: {:g} of {:g}\n\n    {}\n", report.passed() ? "Passed" : "Failed", report.score,
                     report.max_score, escaped(to_text(report, false), {{"\n", "\n    "}}));
}

}  // namespace heapgrade::formats
