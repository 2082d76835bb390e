#include "server/course/model/installation.hpp"

#include <fmt/core.h>

#include "grader/base/digest.hpp"
#include "grader/base/text.hpp"
#include "server/course/model/refusal.hpp"

namespace heapgrade::course {

bool Installation::create(const store::Location& location) {
  return store::Database::create(location, [](store::Connection& connection) {
    connection.run("add_course", {std::string("main"), random_hex(32)});
  });
}

Installation::Installation(const store::Location& location)
    : database_(location),
      cache_(location.url.empty() ? location.file.parent_path() / "cache" : Cache::user_folder()) {
  known(kFirstCourse, "main");
}

Course& Installation::known(int64_t id, const std::string& name) {
  const std::scoped_lock lock(mutex_);
  std::unique_ptr<Course>& course = courses_[id];
  if (!course) course = std::make_unique<Course>(*this, id, name);
  return *course;
}

Course& Installation::course(int64_t id) {
  if (const std::scoped_lock lock(mutex_); courses_.contains(id)) return *courses_.at(id);
  return known(id, database_.read("course_by_id", {id}).at(0).text("name"));
}

Course& Installation::course_called(const std::string& name) {
  if (name.empty()) return first();
  const std::string shown = printable_line(name, 64);
  for (const store::Row& row : database_.read("course_by_name", {lowercase(shown)}))
    return known(row.integer("id"), row.text("name"));
  throw Refusal(Refusal::not_found, fmt::format("There is no course called {}.", shown), {"course"});
}

std::vector<Course*> Installation::courses() {
  std::vector<Course*> all;
  for (const store::Row& row : database_.read("courses"))
    all.push_back(&known(row.integer("id"), row.text("name")));
  return all;
}

void Installation::add_course(const std::string& name, const std::function<void(Course&)>& fill) {
  check_name_for_urls(name, "A course's");
  database_.write([&](store::Connection& connection) {
    connection.lock("courses");
    if (connection.run("courses").size() >= kMaxCourses)
      throw Refusal(Refusal::conflict,
                    fmt::format("There are {} courses here, which is the limit.", kMaxCourses));
    const auto added = connection.run("add_course", {lowercase(name), random_hex(32)});
    if (added.empty())
      throw Refusal(Refusal::conflict, fmt::format("There is already a course called {}.", name), {"name"});
    // This Course is not added to `courses_`, because the transaction may still be rolled back.
    Course course(*this, added[0].integer("id"), lowercase(name));
    fill(course);
  });
}

}  // namespace heapgrade::course
