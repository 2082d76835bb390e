#include "server/course/model/course.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "grader/base/digest.hpp"
#include "grader/base/error.hpp"
#include "grader/base/text.hpp"
#include "grader/core/compile/driver.hpp"
#include "grader/core/lab/load.hpp"
#include "grader/core/lab/traces.hpp"
#include "server/course/model/installation.hpp"

namespace heapgrade::course {

void check_name_for_urls(const std::string& name, std::string_view whose) {
  const auto is_plain = [](unsigned char c) {
    return std::isalnum(c) != 0 || c == '-' || c == '_' || c == '.';
  };
  if (name.empty() || name.size() > 64 || name.front() == '.' || !std::ranges::all_of(name, is_plain)) {
    throw InputError(
        fmt::format(
            "{} name must be 1 to 64 letters, digits, dots, dashes or underscores, and not start with a dot.",
            whose),
        {"name"});
  }
}

Points Assignment::max_points() const {
  Points total = auto_points();
  for (const RubricItem& item : rules.manual) total += item.max_points;
  return total;
}

std::string Assignment::basis() const {
  static const std::string program = file_identity("/proc/self/exe");
  return Digest().add(lab_files).add(hidden_files).add(toolchain).add(program).hex();
}

store::Database& Course::database() {
  return installation_.database();
}

Cache& Course::cache() {
  return installation_.cache();
}

std::string Course::base_url(const std::string& origin, const std::string& prefix) {
  std::string url = rules().url;
  if (url.empty()) url = origin;
  if (!url.ends_with(prefix)) url += prefix;
  return url.ends_with(path()) ? url : url + path();
}

std::string Course::secret_seed() {
  return database().read("course_by_id", {id_}).at(0).text("secret_seed");
}

// The first course's key is the plain name, and any other course's is " ID NAME". The two forms cannot clash,
// because no name begins with a space.
std::string Course::key_for(const std::string& name) const {
  return id_ == kFirstCourse ? name : fmt::format(" {} {}", id_, name);
}

Settings Course::settings(int64_t assignment) {
  Settings stored;
  for (const store::Row& row : database().read("settings", {settings_scope(assignment)}))
    stored[row.text("name")] = row.text("value");
  return stored;
}

CourseRules Course::rules() {
  CourseRules rules = read_course_rules(settings(0));
  if (id_ == kFirstCourse) return rules;
  if (!rules.text.contains("title")) rules.title = name_;
  if (rules.url.empty()) rules.url = installation_.first().rules().url;
  return rules;
}

std::vector<Trace> Course::traces_for(const std::string& seed_name, const Lab& lab, const FileSet& hidden) {
  std::vector<Trace> traces = public_traces(lab);
  if (hidden.empty()) {
    const std::string seed = Digest().add(secret_seed()).add(seed_name).hex();
    std::ranges::move(hidden_traces(lab, seed), std::back_inserter(traces));
  }
  for (const auto& [path, content] : hidden) {
    traces.push_back(read_trace(lab, std::filesystem::path(path).filename(), content));
    traces.back().hidden = true;
  }
  return traces;
}

Assignment Course::read_assignment(const store::Row& row, const CourseRules& course) {
  return {.id = row.integer("id"),
          .course_id = id_,
          .name = row.text("name"),
          .seed_name = row.text("seed_name"),
          .lab_name = row.text("lab_name"),
          .lab_version = row.text("lab_version"),
          .lab_points = row.integer("lab_points"),
          .lab_files = row.text("lab_files"),
          .hidden_files = row.text("hidden_files"),
          .compiler = row.text("compiler"),
          .toolchain = row.text("toolchain"),
          .lab_overrides = row.text("lab_overrides"),
          .rules = read_rules(settings(row.integer("id")), course.calendar),
          .course = course};
}

Assignment Course::assignment_by_id(int64_t id) {
  return read_assignment(database().read("assignment_by_id", {id}).at(0), rules());
}

std::vector<Assignment> Course::load_assignments(const std::string& name) {
  const CourseRules course = rules();
  std::vector<Assignment> all;
  for (const store::Row& row : database().read("assignments", {id_, name}))
    all.push_back(read_assignment(row, course));
  std::ranges::sort(all, {}, [](const Assignment& one) {
    return std::pair(one.rules.due.value_or(store::Time::max()), one.name);
  });
  return all;
}

std::optional<Assignment> Course::find_assignment(const std::string& name) {
  auto found = name.empty() ? std::vector<Assignment>{} : load_assignments(name);
  return found.empty() ? std::nullopt : std::optional(std::move(found.front()));
}

std::shared_ptr<const LoadedLab> Course::loaded_lab(const Assignment& assignment) {
  const std::scoped_lock lock(mutex_);
  auto& [digests, loaded] = loaded_labs_[assignment.id];
  if (digests == assignment.lab_files + assignment.hidden_files + assignment.seed_name) return loaded;
  try {
    Lab lab = load_lab(store::load_files(database(), assignment.lab_files));
    std::vector<Trace> traces =
        traces_for(assignment.seed_name, lab, store::load_files(database(), assignment.hidden_files));
    loaded = std::make_shared<const LoadedLab>(LoadedLab{std::move(lab), std::move(traces)});
  } catch (const InputError& error) {  // not the caller's fault, and the message may quote a hidden trace
    throw std::runtime_error(
        fmt::format("the stored assignment {} does not load: {}", assignment.name, error.what()));
  }
  digests = assignment.lab_files + assignment.hidden_files + assignment.seed_name;
  return loaded;
}

}  // namespace heapgrade::course
