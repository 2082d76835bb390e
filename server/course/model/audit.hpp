// Writes entries to a course's audit log, which records who changed what.
#pragma once

#include "server/course/model/course.hpp"

namespace heapgrade::course {

struct AuditEntry {
  std::string actor;
  std::string action;
  std::string assignment;
  std::string subject;  // the user whom the action affected
  std::string detail;
  int64_t change = 0;  // the number of the change, by which it can be undone
};

// Call this in the transaction that makes the change, so that the change and its entry are stored together.
inline void audit(Course& course, const AuditEntry& entry) {
  course.database().write([&](store::Connection& connection) {
    connection.run("add_audit", {course.id(), entry.change, store::time_now(), entry.actor, entry.action,
                                 entry.assignment, entry.subject, entry.detail});
  });
}

}  // namespace heapgrade::course
