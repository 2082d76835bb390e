#pragma once

// Changing a course's settings and its assignments.

#include "server/course/edits/plan.hpp"

namespace heapgrade::course {

struct TraceFile {
  std::string name;
  std::string content;
};

// What is left out stays as it is.
struct LabChange {
  std::optional<Lab> lab;
  std::vector<std::string> overrides;            // that `lab` has had, to be shown and to be made again
  std::optional<std::vector<TraceFile>> hidden;  // they take the place of those that the lab would generate
  bool adopt_toolchain = false;
};

// A lab whose reference has been graded, so that a fault in it or in its traces has been found.
struct TriedLab {
  Lab lab;
  std::vector<std::string> overrides;
  FileSet hidden;
  std::string toolchain;
  std::vector<std::string> warnings;  // what the reference does not pass
};
// This is slow, so it comes before a plan. Nothing if `change` is empty. A new assignment has only its name.
std::optional<TriedLab> try_lab(Course& course, const Assignment& assignment, const LabChange& change);

// What a new time zone does to the deadlines that there are.
enum class ZoneChange : uint8_t {
  usual,  // the first zone that a course is given keeps their readings, and a later one their instants
  keep_readings,
  keep_instants
};

void change_course_rules(Plan& plan, const Settings& changes, ZoneChange zone = ZoneChange::usual);
// Returns the rules that it will have.
Rules change_assignment_rules(Plan& plan, const Assignment& assignment, const Settings& changes);
void change_lab(Plan& plan, const Assignment& assignment, const TriedLab& tried);
void rename_assignment(Plan& plan, const Assignment& assignment, const std::string& name);
void add_assignment(Plan& plan, const std::string& name, const Settings& settings, const TriedLab& tried);
// From any course, with its lab, settings and criteria, and its times as many days later on the clock.
void copy_assignment(Plan& plan, const Assignment& original, const std::string& name, int64_t days);

}  // namespace heapgrade::course
