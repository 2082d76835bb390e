#include "server/course/course.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "grader/base/digest.hpp"
#include "grader/base/error.hpp"
#include "grader/base/parallel.hpp"
#include "grader/grade.hpp"
#include "grader/lab/traces.hpp"

namespace heapgrade {
namespace {

// It appears in URLs as it is.
void check_assignment_name(const std::string& name) {
  const auto is_plain = [](unsigned char c) {
    return std::isalnum(c) != 0 || c == '-' || c == '_' || c == '.';
  };
  if (name.empty() || name.size() > 64 || name.front() == '.' || !std::ranges::all_of(name, is_plain)) {
    throw InputError(
        "An assignment's name must be 1 to 64 letters, digits, dots, dashes or underscores, and not start "
        "with a dot.");
  }
}

}  // namespace

bool Course::create(const std::filesystem::path& folder) {
  return Database::create(folder,
                          [](Connection& connection) { connection.run("add_course", {random_hex(32)}); });
}

std::vector<Trace> Course::traces_for(const std::string& name, const Lab& lab, const FileSet& hidden) {
  std::vector<Trace> traces = public_traces(lab);
  if (hidden.empty()) {
    const std::string seed = Digest().add(database_.read("secret_seed").at(0).text(0)).add(name).hex();
    std::ranges::move(hidden_traces(lab, seed), std::back_inserter(traces));
  }
  for (const auto& [path, content] : hidden) {
    traces.push_back(read_trace(lab, std::filesystem::path(path).filename(), content));
    traces.back().hidden = true;
  }
  return traces;
}

std::vector<std::string> Course::add_assignment(const std::string& name, const Lab& lab,
                                                const std::vector<TraceFile>& hidden) {
  check_assignment_name(name);
  const auto taken = [&] {
    return InputError(fmt::format("There is already an assignment called {}.", name));
  };
  if (!database_.read("assignment_by_name", {name}).empty()) throw taken();

  FileSet hidden_files;  // numbered, to keep their order
  for (const TraceFile& file : hidden)
    hidden_files[fmt::format("{:06}/{}", hidden_files.size(), file.name)] = file.content;
  std::vector<std::string> warnings;
  for (const TraceResult& result :
       grade_reference(lab, traces_for(name, lab, hidden_files), {cache_, core_count()}).traces) {
    for (const std::string& note : result.notes) warnings.push_back(fmt::format("{}: {}", result.name, note));
    if (const auto& failure = result.failure)
      warnings.push_back(fmt::format("The reference gets {} on {}: {}", name_of(result.verdict), result.name,
                                     failure->message));
  }

  database_.write([&](Connection& connection) {
    const std::string lab_digest = store_files(connection, lab.files);
    const std::string hidden_digest = store_files(connection, hidden_files);
    if (connection.run("add_assignment", {name, lab.name, lab_digest, hidden_digest}).empty()) throw taken();
  });
  return warnings;
}

std::shared_ptr<const Assignment> Course::find_assignment(const std::string& name) {
  const std::scoped_lock lock(mutex_);
  if (const auto found = loaded_.find(name); found != loaded_.end()) return found->second;
  const auto rows = database_.read("assignment_by_name", {name});
  if (rows.empty()) return nullptr;
  Assignment assignment{rows[0].integer(0), name};
  try {
    assignment.lab = load_lab(load_files(database_, rows[0].text(3)));
    assignment.traces = traces_for(name, assignment.lab, load_files(database_, rows[0].text(4)));
  } catch (const InputError& error) {  // not the caller's input, and it may quote a hidden trace
    throw std::runtime_error(fmt::format("the stored assignment {} does not load: {}", name, error.what()));
  }
  return loaded_[name] = std::make_shared<const Assignment>(std::move(assignment));
}

std::vector<std::string> Course::assignment_names() {
  std::vector<std::string> names;
  for (const Row& row : database_.read("assignment_names")) names.push_back(row.text(0));
  return names;
}

}  // namespace heapgrade
