#include "server/lms/platforms.hpp"

#include <fmt/core.h>
#include "grader/base/digest.hpp"
#include "grader/base/text.hpp"
#include "server/course/edits/facts.hpp"
#include "server/course/model/refusal.hpp"
#include "server/course/model/users.hpp"
#include "server/lms/protocol/jose.hpp"

namespace heapgrade::lms {
namespace {

constexpr std::chrono::days kOldKeyTime{7};

std::string ticket_hash(const std::string& purpose, const std::string& ticket) {
  return Digest().add(purpose).add(ticket).hex();
}

RemoteJson ticket_content(const std::vector<store::Row>& rows) {
  return rows.empty() ? RemoteJson() : RemoteJson::parse(rows[0].text("content"));
}

// Returns the signing keys, newest first. Generates one if there are none.
std::vector<store::Row> tool_keys(store::Database& database) {
  if (std::vector<store::Row> keys = database.read("tool_keys"); !keys.empty()) return keys;
  rotate_keys(database, false);
  return database.read("tool_keys");
}

void check_platform(const Platform& platform) {
  for (const auto& [field, text] :
       {std::pair("name", platform.name), {"issuer", platform.issuer}, {"client_id", platform.client_id}}) {
    if (text.empty()) throw InputError(fmt::format("The platform's {} is missing.", field), {field});
    course::check_line(text, field, field, 500);
  }
  for (const auto& [field, url] : {std::pair("auth_url", platform.auth_url),
                                   {"token_url", platform.token_url},
                                   {"jwks_url", platform.jwks_url}})
    origin_to_call(url, field);
  for (const std::string& host : platform.hosts) origin_to_call(host, "host");
  for (const std::string& id : platform.deployments)
    course::check_line(id, "deployment", "A deployment's id", kMaxRemoteIdBytes);
}

}  // namespace

std::vector<Platform> all_platforms(store::Database& database) {
  std::vector<Platform> all;
  for (const store::Row& row : database.read("platforms")) {
    all.push_back({.id = row.text("id"),
                   .is_lms = row.flag("is_lms"),
                   .name = row.text("name"),
                   .issuer = row.text("issuer"),
                   .client_id = row.text("client_id"),
                   .auth_url = row.text("auth_url"),
                   .token_url = row.text("token_url"),
                   .jwks_url = row.text("jwks_url"),
                   .audience = row.text("audience"),
                   .deployments = course::lines_of(row.text("deployments")),
                   .hosts = course::lines_of(row.text("hosts")),
                   .secret = row.text("secret"),
                   .userinfo_url = row.text("userinfo_url"),
                   .claim = row.text("claim"),
                   .match = row.text("matched_with"),
                   .domain = row.text("domain"),
                   .required = row.text("required")});
  }
  return all;
}

Platform platform_called(store::Database& database, const std::string& id) {
  for (Platform& platform : all_platforms(database)) {
    if (platform.id == id) return std::move(platform);
  }
  throw course::Refusal(course::Refusal::not_found, "No platform with that id is registered.", {"platform"});
}

Platform save_platform(store::Database& database, Platform platform) {
  check_platform(platform);
  if (platform.id.empty()) platform.id = random_hex(4);
  database.write([&](store::Connection& connection) {
    connection.lock("platforms");
    connection.run("remove_platform", {platform.id});
    for (const Platform& other : all_platforms(database)) {
      if (other.issuer == platform.issuer && other.client_id == platform.client_id)
        throw course::Refusal(
            course::Refusal::conflict,
            fmt::format("That issuer and client id are registered already, as {}.", other.id), {"client_id"});
    }
    connection.run("save_platform", {platform.id, platform.is_lms, platform.name, platform.issuer,
                                     platform.client_id, platform.auth_url, platform.token_url,
                                     platform.jwks_url, platform.audience, join(platform.deployments, "\n"),
                                     join(platform.hosts, "\n"), platform.secret, platform.userinfo_url,
                                     platform.claim, platform.match, platform.domain, platform.required});
  });
  return platform;
}

std::string signing_key(store::Database& database) {
  return tool_keys(database).at(0).text("private_key");
}

RemoteJson public_keys(store::Database& database) {
  RemoteJson keys = RemoteJson::array();
  for (const store::Row& row : tool_keys(database)) {
    keys.push_back(public_key_of(row.text("private_key")));
    if (row.time("made_at") < store::time_now() - kOldKeyTime)
      break;  // this key replaced the older ones more than kOldKeyTime ago
  }
  return {{"keys", keys}};
}

void rotate_keys(store::Database& database, bool drop_old) {
  const std::string key = new_private_key(random_hex(8));
  database.write([&](store::Connection& connection) {
    if (drop_old) connection.run("forget_tool_keys", {store::Time::max()});
    connection.run("add_tool_key", {store::time_now(), key});
  });
}

std::string issue_ticket(store::Database& database, const std::string& purpose, const RemoteJson& content,
                         std::chrono::minutes lifetime) {
  std::string ticket = random_hex(16);
  database.write(
      [&](store::Connection& connection) {
        connection.run("forget_tickets", {store::time_now()});
        connection.run("add_ticket", {ticket_hash(purpose, ticket),
                                      content.dump(-1, ' ', true, RemoteJson::error_handler_t::replace),
                                      store::time_now() + lifetime});
      },
      store::Transaction::unsynced);
  return ticket;
}

RemoteJson read_ticket(store::Database& database, const std::string& purpose, const std::string& ticket) {
  return ticket_content(database.read("ticket", {ticket_hash(purpose, ticket), store::time_now()}));
}

RemoteJson use_ticket(store::Database& database, const std::string& purpose, const std::string& ticket) {
  RemoteJson content;
  database.write([&](store::Connection& connection) {
    content = ticket_content(connection.run("use_ticket", {ticket_hash(purpose, ticket), store::time_now()}));
  });
  return content;
}

}  // namespace heapgrade::lms
