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

// An assignment holds its own copy of its lab, so editing the lab's folder changes no score.
struct Assignment {
  int64_t id = 0;
  int64_t course_id = kFirstCourse;
  std::string name;
  std::string seed_name;  // its first name, on which its hidden traces and team codes depend
  std::string lab_name;
  std::string lab_version;
  Points lab_points = 0;
  std::string lab_files;  // digests
  std::string hidden_files;
  std::string compiler;
  std::string toolchain;
  std::string lab_overrides;  // KEY=VALUE, one on a line
  Rules rules;
  CourseRules course;

  const Calendar& calendar() const { return course.calendar; }
  Points auto_points() const { return rules.auto_points.value_or(lab_points); }
  Points max_points() const;
  // The same files get the same result for as long as this stays the same. It covers heapgrade's own build.
  std::string basis() const;
  // A result of another edition is from an older lab, or from other hidden traces.
  std::string format_rules() const { return lab_version + hidden_files.substr(0, 8); }
};

struct LoadedLab {
  Lab lab;
  std::vector<Trace> traces;  // public, then hidden
};

// Throws InputError. `whose` begins the message.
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
  // What its addresses begin with: "/courses/NAME", or nothing for the first.
  std::string path() const { return id_ == kFirstCourse ? "" : "/courses/" + name_; }
  // The whole of that address, as others reach it. `origin` stands in for a url that has not been set, and
  // `prefix` is what all the server's paths begin with.
  std::string base_url(const std::string& origin, const std::string& prefix);
  std::string secret_seed();
  // What makes a name unique among those of all courses.
  std::string key_for(const std::string& name) const;

  // As they are stored. An assignment of 0 gives the course's own.
  Settings settings(int64_t assignment);
  int64_t settings_scope(int64_t assignment) const { return assignment != 0 ? assignment : 1 - id_; }
  CourseRules rules();

  // In the order in which they are due.
  std::vector<Assignment> assignments() { return load_assignments({}); }
  std::optional<Assignment> find_assignment(const std::string& name);
  // Even one whose making has been undone.
  Assignment assignment_by_id(int64_t id);

  std::shared_ptr<const LoadedLab> loaded_lab(const Assignment& assignment);
  // `hidden` takes the place of the traces that the lab would generate, unless it is empty.
  std::vector<Trace> traces_for(const std::string& seed_name, const Lab& lab, const FileSet& hidden);

 private:
  std::vector<Assignment> load_assignments(const std::string& name);
  Assignment read_assignment(const store::Row& row, const CourseRules& course);

  Installation& installation_;
  int64_t id_;
  std::string name_;
  std::mutex mutex_;
  // By assignment, with what each was made from.
  std::map<int64_t, std::pair<std::string, std::shared_ptr<const LoadedLab>>> loaded_labs_;
};

}  // namespace heapgrade::course
