#pragma once

#include "server/store/database.hpp"

namespace heapgrade {

struct AuditEntry {
  std::string actor;
  std::string action;
  std::string assignment;
  std::string subject;  // the user concerned
  std::string detail;
};

// Belongs in the transaction that makes the change, so that neither exists without the other.
inline void audit(Connection& connection, const AuditEntry& entry) {
  connection.run("add_audit",
                 {time_now(), entry.actor, entry.action, entry.assignment, entry.subject, entry.detail});
}

// "due: 2026-03-06 -> 2026-03-08"
inline std::string describe_change(const std::string& what, const std::string& before,
                                   const std::string& after) {
  return what + ": " + (before.empty() ? "none" : before) + " -> " + (after.empty() ? "none" : after);
}

}  // namespace heapgrade
