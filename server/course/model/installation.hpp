// An installation is the set of courses on one server, which share a database and a cache.
#pragma once

#include "server/course/model/course.hpp"

namespace heapgrade::course {

constexpr size_t kMaxCourses = 1000;

// Owns the database and a Course object for each course in use. Safe to share between threads.
class Installation {
 public:
  // Creates an installation with its first course. Returns false if `location` already holds one.
  static bool create(const store::Location& location);
  explicit Installation(const store::Location& location);

  store::Database& database() { return database_; }
  Cache& cache() { return cache_; }

  // Returns the default course, which is used when no course is named.
  Course& first() { return course(kFirstCourse); }
  Course& course(int64_t id);
  // Returns the first course if `name` is empty. Throws a Refusal if no course has that name.
  Course& course_called(const std::string& name);
  std::vector<Course*> courses();

  // Creates an empty course, and calls `fill` on it in the same transaction. Throws InputError if the name is
  // invalid or taken, or if there are too many courses.
  void add_course(const std::string& name, const std::function<void(Course&)>& fill);

 private:
  Course& known(int64_t id, const std::string& name);

  store::Database database_;
  Cache cache_;
  std::mutex mutex_;
  std::map<int64_t, std::unique_ptr<Course>> courses_;
};

}  // namespace heapgrade::course
