// A course that is run through its operations, as the edges run it.
#pragma once

#include "server/course/grades/grades.hpp"
#include "server/operations/table.hpp"
#include "tests/support/course_test.hpp"

namespace heapgrade::test {

class StaffTest : public CourseTest {
 protected:
  operations::Answer answer(const std::string& id, operations::Fields fields, const std::string& file = "",
                            const course::Caller* as = nullptr) {
    const operations::Operation& operation = operations::operation(id);
    if (operation.path.find("{assignment}") != std::string::npos && !fields.contains("assignment"))
      fields.emplace("assignment", "lab");
    operations::Input input{.fields = std::move(fields), .whole_lists = true};
    if (!file.empty())
      input.files.push_back({"file", id.starts_with("submissions") ? "stgalloc.c" : "sheet.csv", file});
    return operations::invoke(course, as != nullptr ? *as : staff_member, operation, input);
  }
  Json run(const std::string& id, const operations::Fields& fields = {}, const std::string& file = "",
           const course::Caller* as = nullptr) {
    return Json::parse(to_json(std::get<Value>(answer(id, fields, file, as).result)));
  }
  std::string refused(const std::string& id, const operations::Fields& fields, const std::string& file = "",
                      const course::Caller* as = nullptr) {
    return refusal([&] { answer(id, fields, file, as); });
  }
  std::string exported() {
    return std::get<operations::File>(answer("grades.list", {{"format", "csv"}}).result).content;
  }
  Json grade(const std::string& user, const std::string& name = "lab") {
    return run("grades.get", {{"user", user}, {"assignment", name}});
  }
  std::string now() { return std::to_string(course::last_change(course)); }
  Json undo(const Json& result) {
    return run("changes.undo", {{"change", result.at("plan").at("change").dump()}});
  }
  void grade_queue(double score) {
    for (store::Job job = claim(); job.id != 0; job = claim())
      finish(job, {.score = score, .max_score = 100});
  }

  course::Caller staff_member{{.name = "(test)", .role = course::Role::instructor}};
};

}  // namespace heapgrade::test
