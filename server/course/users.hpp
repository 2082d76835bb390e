#pragma once

#include <optional>
#include <string>

#include "server/store/database.hpp"

namespace heapgrade {

// In order of authority.
enum class Role : uint8_t { student, ta, instructor };

Role parse_role(std::string_view name);

struct User {
  int64_t id = 0;
  std::string name;
  Role role = Role::student;

  bool is_staff() const { return role >= Role::ta; }
};

// Each returns a new token. Only its hash is stored, so it cannot be shown again.
std::string add_user(Database& database, const std::string& name, Role role);
std::string issue_token(Database& database, const std::string& user_name);

std::optional<User> authenticate(Database& database, std::string_view token);

}  // namespace heapgrade
