// Operations on a course's connections to an LMS, and on the grades that are sent to the LMS.
#pragma once

#include "server/lms/passback_state.hpp"
#include "server/operations/platforms.hpp"

namespace heapgrade::operations {

struct LmsCourseView {
  std::string id;
  std::string title;
  std::string platform;
  std::optional<Moment> synced_at;
  std::string problem;
  std::vector<Name> assignments;  // the assignments that have a column in this LMS course
};
HEAPGRADE_DESCRIBE_AS("LmsCourse", LmsCourseView, id, title, platform, synced_at, problem, assignments);

struct PassbackView {
  Name user;
  std::string full_name;
  lms::PassbackState state = lms::PassbackState::no_grade;
  std::optional<double> grade;
  std::optional<double> in_lms;
  std::optional<Moment> sent_at;
  std::string cause;
};
HEAPGRADE_DESCRIBE_AS("Passback", PassbackView, user, full_name, state, grade, in_lms, sent_at, cause);

struct OfLmsCourse {
  std::string connection;
  void declare(Form& form) { form.id_in_path(connection, "connection"); }
};

struct RetryPassbacks {
  std::string assignment;
  bool all = false;
  void declare(Form& form);
};

Page<LmsCourseView> list_lms_courses(const Call& call, const Listing& request);
SecretView make_connection_code(const Call& call, const Nothing& request);
Done sync_with_lms(const Call& call, const OfLmsCourse& request);
Done disconnect_lms(const Call& call, const OfLmsCourse& request);
// Lists the state of each student's grade in the LMS. Entries that need attention come first.
Page<PassbackView> list_passbacks(const Call& call, const AssignmentListing& request);
Done send_grades_again(const Call& call, const RetryPassbacks& request);

}  // namespace heapgrade::operations
