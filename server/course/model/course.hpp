// A course and its assignments, which the rest of server/course builds on.
//
// An Installation owns the database and its courses; `Installation::course_called` finds one. `Course::rules`
// and `Course::assignments` parse the stored settings with `read_course_rules` and `read_rules` (rules.hpp).
// `Course::loaded_lab` loads an assignment's lab and traces for grading. users.hpp reads the course's users,
// and calendar.hpp handles its times.
//
// Settings are stored as text and read again on every call; only loaded labs are cached. Settings and
// assignments change only through a Plan (edits/plan.hpp).
#pragma once

#include <memory>
#include <optional>

#include "grader/base/cache.hpp"
#include "grader/core/lab/lab.hpp"
#include "server/course/model/rules.hpp"
#include "server/store/database.hpp"

namespace heapgrade::course {

class Installation;

constexpr int64_t kFirstCourse = 1;

// One assignment of a course. It holds its own copy of its lab, so editing the lab's folder changes no score.
struct Assignment {
  int64_t id = 0;
  int64_t course_id = kFirstCourse;
  std::string name;
  std::string seed_name;  // the assignment's original name, which seeds its hidden traces and team codes
  std::string lab_name;
  std::string lab_version;
  Points lab_points = 0;
  std::string lab_files;  // this and `hidden_files` are digests for store::load_files
  std::string hidden_files;
  std::string compiler;
  std::string toolchain;
  std::string lab_overrides;  // one KEY=VALUE on each line
  Rules rules;
  CourseRules course;

  const Calendar& calendar() const { return course.calendar; }
  Points auto_points() const { return rules.auto_points.value_or(lab_points); }
  Points max_points() const;
  // Returns a digest of the lab, hidden traces, toolchain and heapgrade's own build. While it stays the same,
  // the same files get the same result.
  std::string basis() const;
  // Identifies the lab's version and its hidden traces. A result stored with a different value is outdated.
  std::string lab_edition() const { return lab_version + hidden_files.substr(0, 8); }
};

struct LoadedLab {
  Lab lab;
  std::vector<Trace> traces;  // the public traces, followed by the hidden ones
};

// Throws InputError unless `name` is safe to use in a URL. `whose` starts the message, as in "A course's".
void check_name_for_urls(const std::string& name, std::string_view whose);

// Reads one course's settings and assignments; a Plan changes them. Safe to share between threads.
class Course {
 public:
  Course(Installation& installation, int64_t id, std::string name)
      : installation_(installation), id_(id), name_(std::move(name)) {}

  Installation& installation() { return installation_; }
  store::Database& database();
  Cache& cache();
  int64_t id() const { return id_; }
  const std::string& name() const { return name_; }
  // Returns the prefix of the course's paths: "/courses/NAME", or an empty string for the first course.
  std::string path() const { return id_ == kFirstCourse ? "" : "/courses/" + name_; }
  // Returns the course's full public URL. `origin` is used if the url setting is empty, and `prefix` is what
  // all the server's paths begin with.
  std::string base_url(const std::string& origin, const std::string& prefix);
  std::string secret_seed();
  // Returns a database key for `name` that cannot clash with the same name in another course.
  std::string key_for(const std::string& name) const;

  // Returns an assignment's settings as stored. An `assignment` of 0 returns the course's own settings.
  Settings settings(int64_t assignment);
  int64_t settings_scope(int64_t assignment) const { return assignment != 0 ? assignment : 1 - id_; }
  CourseRules rules();

  // Returns the assignments in the order in which they are due.
  std::vector<Assignment> assignments() { return load_assignments({}); }
  std::optional<Assignment> find_assignment(const std::string& name);
  // Returns the assignment even if its creation has been undone.
  Assignment assignment_by_id(int64_t id);

  std::shared_ptr<const LoadedLab> loaded_lab(const Assignment& assignment);
  // Returns the public traces and then the hidden ones. The hidden traces are read from `hidden`, or
  // generated if `hidden` is empty.
  std::vector<Trace> traces_for(const std::string& seed_name, const Lab& lab, const FileSet& hidden);

 private:
  std::vector<Assignment> load_assignments(const std::string& name);
  Assignment read_assignment(const store::Row& row, const CourseRules& course);

  Installation& installation_;
  int64_t id_;
  std::string name_;
  std::mutex mutex_;
  // Loaded labs by assignment id, each with the digests and seed name from which it was loaded.
  std::map<int64_t, std::pair<std::string, std::shared_ptr<const LoadedLab>>> loaded_labs_;
};

}  // namespace heapgrade::course
