// Operations on the course's settings and on its assignments.
#pragma once

#include "server/operations/grades.hpp"
#include "server/operations/groups.hpp"

namespace heapgrade::operations {

struct CourseView {
  std::string title;
  Settings settings;
  std::string name;
  std::optional<int64_t> last_change;  // shown to staff, who can send it back as `as_of`
  // `warnings` and `plan` are set only in the answer to a change.
  std::optional<std::vector<std::string>> warnings;
  std::optional<course::PlanView> plan;
};
HEAPGRADE_DESCRIBE_AS("Course", CourseView, title, settings, name, last_change, warnings, plan);

enum class AssignmentState : uint8_t { upcoming, open, late, closed, archived };
std::string_view name_of(AssignmentState state);

struct RubricItemView {
  std::string item;
  double max_points = 0;
};
HEAPGRADE_DESCRIBE_AS("RubricItem", RubricItemView, item, max_points);

// An assignment as the caller sees it, with their own deadline and grade.
struct AssignmentView {
  Name name;
  std::string title;
  std::string lab;
  std::string lab_version;
  std::string toolchain;
  double max_points = 0;
  Settings settings;
  std::vector<RubricItemView> rubric;
  std::string url;
  AssignmentState state = AssignmentState::open;
  std::optional<Moment> open;
  std::optional<Moment> due;
  std::optional<Moment> accepted_until;
  bool extended = false;
  std::optional<int64_t> submissions_left;
  std::optional<TeamView> team;
  GradeView grade;
  // `files`, `accepts_plugin` and `specification` are left out when assignments are listed.
  std::optional<std::vector<std::string>> files;
  std::optional<bool> accepts_plugin;
  std::optional<std::string> specification;
  std::optional<std::vector<std::string>> lab_settings;  // shown to staff, if they have overridden any
  std::string policy;
  std::optional<std::string> cost_now;  // what submitting now would cost the caller
};
HEAPGRADE_DESCRIBE_AS("Assignment", AssignmentView, name, title, lab, lab_version, toolchain, max_points,
                      settings, rubric, url, state, open, due, accepted_until, extended, submissions_left,
                      team, grade, files, accepts_plugin, specification, lab_settings, policy, cost_now);

struct SetCourse {
  std::string deadlines;
  Settings settings;

  void declare(Form& form);
};

struct AssignmentFields {
  std::string lab;
  std::vector<Attachment> lab_files;
  std::vector<std::string> overrides;
  std::vector<Attachment> hidden_traces;
  Settings settings;

  void declare(Form& form);
};

struct AddAssignment {
  std::string name;
  AssignmentFields fields;

  void declare(Form& form);
};

struct SetAssignment {
  std::string assignment;
  std::string name;
  bool generate_hidden = false;
  bool reset_lab = false;
  bool adopt_toolchain = false;
  AssignmentFields fields;

  void declare(Form& form);
};

struct CopyAssignment {
  std::string assignment;
  std::string name;
  std::string days;
  void declare(Form& form);
};

// Parses the number of days by which a copy's dates move. Throws InputError if the number is invalid.
int64_t days_later(const std::string& days);

CourseView get_course(const Call& call, const Nothing& request);
CourseView set_course(const Call& call, const SetCourse& request);
Page<AssignmentView> list_assignments(const Call& call, const Listing& request);
Done add_assignment(const Call& call, const AddAssignment& request);
AssignmentView get_assignment(const Call& call, const OfAssignment& request);
Done set_assignment(const Call& call, const SetAssignment& request);
Done copy_one_assignment(const Call& call, const CopyAssignment& request);
// Returns one line that says what submitting now would cost, or an empty file if it would cost nothing. A
// script shows the line before it submits.
File get_cost_now(const Call& call, const OfAssignment& request);

struct StarterRequest {
  std::string assignment;
  std::optional<std::string> plugin;

  void declare(Form& form);
};
File get_starter(const Call& call, const StarterRequest& request);

}  // namespace heapgrade::operations
