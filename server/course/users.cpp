#include "server/course/users.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "grader/base/digest.hpp"
#include "grader/base/error.hpp"
#include "grader/base/text.hpp"

namespace heapgrade {
namespace {

constexpr std::array<std::string_view, 3> kRoleNames{"student", "ta", "instructor"};
constexpr size_t kMaxNameBytes = 100;

std::string hash_of(std::string_view token) {
  return Digest().add(token).hex();
}

std::string add_token(Connection& connection, int64_t user_id) {
  std::string token = "hg_" + random_hex(24);
  connection.run("add_token", {hash_of(token), user_id, milliseconds(Clock::now())});
  return token;
}

}  // namespace

Role parse_role(std::string_view name) {
  const auto* found = std::ranges::find(kRoleNames, lowercase(name));
  if (found == kRoleNames.end())
    throw InputError(fmt::format("There is no role \"{}\". Choose student, ta or instructor.", name));
  return static_cast<Role>(found - kRoleNames.begin());
}

std::string add_user(Database& database, const std::string& name, Role role) {
  if (name.empty() || trim(name) != name || printable_line(name, kMaxNameBytes) != name) {
    throw InputError(
        fmt::format("A user's name must be 1 to {} bytes of printable UTF-8, with no space at either end.",
                    kMaxNameBytes));
  }
  std::string token;
  database.write([&](Connection& connection) {
    const auto added = connection.run("add_user", {name, kRoleNames.at(static_cast<size_t>(role))});
    if (added.empty())
      throw InputError(fmt::format(
          "There is already a user called {}. `heapgrade user token` gives them another token.", name));
    token = add_token(connection, added[0].integer(0));
  });
  return token;
}

std::string issue_token(Database& database, const std::string& user_name) {
  std::string token;
  database.write([&](Connection& connection) {
    const auto users = connection.run("user_by_name", {user_name});
    if (users.empty())
      throw InputError(
          fmt::format("There is no user called {}. Add them with `heapgrade user add`.", user_name));
    token = add_token(connection, users[0].integer(0));
  });
  return token;
}

std::optional<User> authenticate(Database& database, std::string_view token) {
  const auto rows = database.read("user_by_token", {hash_of(token)});
  if (rows.empty()) return std::nullopt;
  return User{rows[0].integer(0), rows[0].text(1), parse_role(rows[0].text(2))};
}

}  // namespace heapgrade
