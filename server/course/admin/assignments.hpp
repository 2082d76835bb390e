// Adds to a plan the edits that change a course's settings, or that add, copy or change an assignment.
#pragma once

#include "server/course/edits/plan.hpp"

namespace heapgrade::course {

struct TraceFile {
  std::string name;
  std::string content;
};

// A requested change to an assignment's lab. Whatever is not set stays as it is.
struct LabChange {
  std::optional<Lab> lab;
  std::vector<std::string> overrides;  // the overrides applied to `lab`, kept to show and to reapply
  std::optional<std::vector<TraceFile>> hidden;  // traces to use instead of the lab's generated hidden ones
  bool adopt_toolchain = false;
};

// A lab whose reference solution has been graded, to reveal any fault in the lab or its traces.
struct TriedLab {
  Lab lab;
  std::vector<std::string> overrides;
  FileSet hidden;
  std::string toolchain;
  std::vector<std::string> warnings;  // such as traces that the reference solution fails
};
// Applies `change` to a copy of the lab and grades the reference solution. This is slow, so call it before
// starting a plan. Returns nullopt if `change` is empty. For a new assignment, only `assignment.name` is set.
std::optional<TriedLab> try_lab(Course& course, const Assignment& assignment, const LabChange& change);

// What a change of time zone does to existing deadlines. It keeps either their clock readings, such as 23:59,
// or the instants at which they fall.
enum class ZoneChange : uint8_t {
  usual,  // keep_readings when the course's zone is first set, and keep_instants after that
  keep_readings,
  keep_instants
};

void change_course_rules(Plan& plan, const Settings& changes, ZoneChange zone = ZoneChange::usual);
// Returns the rules that the assignment will have once the plan is applied.
Rules change_assignment_rules(Plan& plan, const Assignment& assignment, const Settings& changes);
void change_lab(Plan& plan, const Assignment& assignment, const TriedLab& tried);
void rename_assignment(Plan& plan, const Assignment& assignment, const std::string& name);
void add_assignment(Plan& plan, const std::string& name, const Settings& settings, const TriedLab& tried);
// Copies an assignment from any course, with its lab, settings and criteria. The copy's times are `days` days
// later, at the same time of day.
void copy_assignment(Plan& plan, const Assignment& original, const std::string& name, int64_t days);

}  // namespace heapgrade::course
