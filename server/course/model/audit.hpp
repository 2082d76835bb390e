#pragma once

#include "server/course/model/course.hpp"

namespace heapgrade::course {

struct AuditEntry {
  std::string actor;
  std::string action;
  std::string assignment;
  std::string subject;  // the user concerned
  std::string detail;
  int64_t change = 0;  // the number by which it can be undone
};

// Belongs in the transaction that makes the change, so that neither exists without the other.
inline void audit(Course& course, const AuditEntry& entry) {
  course.database().write([&](store::Connection& connection) {
    connection.run("add_audit", {course.id(), entry.change, store::time_now(), entry.actor, entry.action,
                                 entry.assignment, entry.subject, entry.detail});
  });
}

}  // namespace heapgrade::course
