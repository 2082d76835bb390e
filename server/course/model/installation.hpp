#pragma once

#include "server/course/model/course.hpp"

namespace heapgrade::course {

constexpr size_t kMaxCourses = 1000;

// One database, and the courses in it. Safe to share between threads.
class Installation {
 public:
  // With its first course. Returns false if there is one there already.
  static bool create(const store::Location& location);
  explicit Installation(const store::Location& location);

  store::Database& database() { return database_; }
  Cache& cache() { return cache_; }

  // The one that is meant where none is named.
  Course& first() { return course(kFirstCourse); }
  Course& course(int64_t id);
  // An empty name is the first's. Throws a Refusal if there is none.
  Course& course_called(const std::string& name);
  std::vector<Course*> courses();

  // Makes an empty course, which `fill` may add to in the same transaction. Throws InputError.
  void add_course(const std::string& name, const std::function<void(Course&)>& fill);

 private:
  Course& known(int64_t id, const std::string& name);

  store::Database database_;
  Cache cache_;
  std::mutex mutex_;
  std::map<int64_t, std::unique_ptr<Course>> courses_;
};

}  // namespace heapgrade::course
