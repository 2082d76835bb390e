#include "tests/support/grading.hpp"
#include "grader/formats/text.hpp"

namespace heapgrade::test {

std::string source_path(const std::string& name) {
  return SOURCE_DIR "/" + name;
}

std::string source_file(const std::string& name) {
  return read_file(source_path(name), size_t{1} << 24);
}

std::string shared_path(const std::string& name) {
  return SOURCE_DIR "/../shared/" + name;
}

FileSet faulty(const std::string& name) {
  return {{name + ".c", source_file("tests/faulty/" + name + ".c")},
          {"bump.h", source_file("tests/faulty/bump.h")}};
}

FileSet bump_with(const std::string& own, const std::string& code) {
  return {{"mm.c", "#define _GNU_SOURCE\n#define OWN_" + own + "\n#include \"bump.h\"\n" + code + "\n"},
          {"bump.h", source_file("tests/faulty/bump.h")}};
}

Report grade_on(const Lab& lab, const FileSet& upload, const std::vector<Trace>& traces, bool explains) {
  static Cache cache(BUILD_DIR "/test-cache/heapgrade");
  return grade(lab, traces, upload, {cache, 2, {}, explains});
}

TraceResult grade_one(const Lab& lab, const FileSet& upload, const std::string& trace) {
  const Report report = grade_on(lab, upload, {read_trace(lab, "trace", trace)});
  if (report.status != Status::graded) throw std::runtime_error(formats::to_text(report, false));
  return report.traces.at(0);
}

std::vector<Trace> all_traces(const Lab& lab) {
  std::vector<Trace> traces = public_traces(lab);
  for (Trace& trace : hidden_traces(lab, "tests")) traces.push_back(std::move(trace));
  return traces;
}

Failure failure_of(const TraceResult& result) {
  return result.failure.value_or(Failure{.op = UINT64_MAX});
}

PartScore part_of(const Report& report, const std::string& name) {
  const auto part = std::ranges::find(report.parts, name, &PartScore::name);
  if (part == report.parts.end())
    throw std::runtime_error("no part called " + name + " in:\n" + formats::to_text(report, false));
  return *part;
}

FileSet reference_with(const Lab& lab, const std::string& file, const std::string& from,
                       const std::string& to) {
  FileSet files = lab.folder("reference");
  files.at(file) = replace_once(files.at(file), from, to);
  return files;
}

std::string replace_once(std::string text, const std::string& from, const std::string& to) {
  const size_t at = text.find(from);
  if (at == std::string::npos || text.find(from, at + 1) != std::string::npos)
    throw std::runtime_error("not there exactly once: " + from);
  return text.replace(at, from.size(), to);
}

std::string test_name(std::string text) {
  std::ranges::replace_if(text, [](unsigned char c) { return std::isalnum(c) == 0; }, '_');
  return text;
}

std::string refusal(const std::function<void()>& action) {
  try {
    action();
  } catch (const InputError& error) {
    return for_command_line(error);
  }
  return "(accepted)";
}

}  // namespace heapgrade::test
