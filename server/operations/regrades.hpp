// Operations with which staff queue work for grading: regrades, batches, and uploads for one student.
#pragma once

#include "server/operations/call.hpp"

namespace heapgrade::operations {

struct MovedScore {
  std::string user;
  std::string submission;
  std::string old_status;
  double old_score = 0;
  std::string status;
  double score = 0;
};
HEAPGRADE_DESCRIBE_AS("Move", MovedScore, user, submission, old_status, old_score, status, score);

struct RegradeView {
  int64_t id = 0;
  Moment started_at;
  int64_t done = 0;
  int64_t total = 0;
  int64_t failed = 0;
  // `moved` and `message` are left out when regrades are listed.
  std::optional<std::vector<MovedScore>> moved;
  std::optional<std::string> message;
  std::optional<course::PlanView> plan;  // set only when the regrade has just been started
};
HEAPGRADE_DESCRIBE_AS("Regrade", RegradeView, id, started_at, done, total, failed, moved, message, plan);

struct BatchEntry {
  std::string student;  // the student's name as it appears in the LMS's download
  std::string user;
  std::string id;
};
HEAPGRADE_DESCRIBE(BatchEntry, student, user, id);

struct UnplacedView {
  std::string path;
  std::string reason;
};
HEAPGRADE_DESCRIBE_AS("Unplaced", UnplacedView, path, reason);

struct BatchView {
  std::string message;
  std::vector<BatchEntry> submissions;
  std::vector<UnplacedView> unplaced;
  std::vector<std::string> warnings;
  std::optional<course::PlanView> plan;
};
HEAPGRADE_DESCRIBE_AS("Batch", BatchView, message, submissions, unplaced, warnings, plan);

struct AddRegrade {
  std::string assignment;
  bool set_aside = false;
  std::vector<std::string> submissions;
  std::vector<std::string> users;
  std::string section;

  void declare(Form& form);
};

struct GetRegrade {
  std::string assignment;
  std::string regrade;

  void declare(Form& form);
};

struct AddBatch {
  std::string assignment;
  Attachment file;
  bool enrol = false;
  bool late_policy = false;

  void declare(Form& form);
};

struct SubmitFor {
  std::string assignment;
  std::string user;
  std::vector<Attachment> files;
  std::string received_at;
  void declare(Form& form);
};

Done submit_for_student(const Call& call, const SubmitFor& request);
RegradeView add_regrade(const Call& call, const AddRegrade& request);
Page<RegradeView> list_regrades(const Call& call, const AssignmentListing& request);
RegradeView get_regrade(const Call& call, const GetRegrade& request);
BatchView add_batch(const Call& call, const AddBatch& request);

}  // namespace heapgrade::operations
