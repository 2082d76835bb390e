#include "tests/support/planted.hpp"

#include "grader/core/lab/section.hpp"
#include "grader/core/submission/functions.hpp"
#include "grader/core/submission/submission.hpp"
#include "grader/core/submission/upload.hpp"
#include "tests/support/grading.hpp"
#include "tests/support/process.hpp"

namespace heapgrade::test {

namespace {

std::string function_edited(const std::string& before, const std::string& after) {
  const auto line =
      static_cast<size_t>(std::count(before.begin(), std::ranges::mismatch(before, after).in1, '\n')) + 1;
  for (const FunctionSpan& function : functions_in(before)) {
    if (function.first_line <= line && line <= function.last_line) return function.name;
  }
  return "no function";
}

}  // namespace

double score_by_core_alone(const Lab& lab, const FileSet& upload) {
  const Scratch folder;
  for (const auto& [name, content] : upload) folder.write(name, content);
  const Finished scored = run({BUILD_DIR "/score-alone", lab.name, folder.path()});
  if (scored.status != 0) throw std::runtime_error(scored.err);
  return std::stod(scored.out);
}

FileSet solution(const std::string& lab, const std::string& name) {
  const std::string folder = source_path("tests/labs/" + lab);
  if (!name.ends_with(".c")) return read_upload({folder + "/" + name});
  FileSet files = read_upload({folder});
  std::erase_if(files, [&](const auto& file) { return file.first != name && !file.first.ends_with(".h"); });
  return files;
}

std::vector<PlantedBug> planted_bugs(const Lab& lab) {
  const toml::table table = parse_toml(source_file("tests/labs/" + lab.name + "/bugs.toml"), "bugs.toml");
  std::vector<PlantedBug> bugs;
  for (Section& bug : Section(table, "").sections("bug")) {
    FileSet upload = bug.has("base") ? solution(lab.name, bug.text("base")) : lab.folder("reference");
    // Right answers would make up for the bug.
    for (const std::string& answer : lab.submission.answers) upload.erase(answer);
    const std::string file = bug.text("file", lab.submission.sources.front());
    if (!upload.contains(file)) {
      auto only = upload.extract(bug.text("base"));
      upload[file] = only.mapped();
    }
    const std::string original = upload.at(file);
    upload[file] = replace_once(original, bug.text("from"), bug.text("to"));
    const std::string function = function_edited(original, upload[file]);
    bugs.push_back({bug.text("name"), bug.text("expect", ""), upload, bug.text("function", function)});
  }
  return bugs;
}

std::string headline(const Report& report) {
  if (report.minimal_traces.empty()) return "nothing";
  const MinimalTrace& first = report.minimal_traces.front();
  return first.failure.diagnosis.empty() ? std::string(name_of(first.verdict)) : first.failure.diagnosis;
}

size_t place_among_suspects(const Report& report, const std::string& function) {
  // Some labs' macros turn malloc into mm_malloc.
  const auto found = std::ranges::find_if(report.suspects, [&](const Suspect& suspect) {
    return suspect.function == function || suspect.function == "mm_" + function;
  });
  return found == report.suspects.end() ? 0 : static_cast<size_t>(found - report.suspects.begin()) + 1;
}

}  // namespace heapgrade::test
