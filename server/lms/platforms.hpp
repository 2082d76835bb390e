// Stores what heapgrade needs to deal with other servers: their registrations, its own signing keys, and
// tickets (secrets that work once).
#pragma once

#include "server/course/model/course.hpp"
#include "server/lms/protocol/platform.hpp"
#include "server/lms/protocol/remote.hpp"

namespace heapgrade::lms {

std::vector<Platform> all_platforms(store::Database& database);
// Returns the platform with this id. Throws a Refusal if there is none.
Platform platform_called(store::Database& database, const std::string& id);
// Stores the platform, giving it an id if it has none. Throws InputError if it is invalid or a duplicate.
Platform save_platform(store::Database& database, Platform platform);

// Returns the newest private key. The first key is generated when it is first needed.
std::string signing_key(store::Database& database);
RemoteJson public_keys(store::Database& database);
// Generates a new signing key. The old keys stay published for a week, unless `drop_old` is set.
void rotate_keys(store::Database& database, bool drop_old);

// Stores `content` and returns a ticket for it, valid only for `purpose`. Only the ticket's hash is stored.
std::string issue_ticket(store::Database& database, const std::string& purpose, const RemoteJson& content,
                         std::chrono::minutes lifetime);
// Both functions return the ticket's content, or null if the ticket is unknown, expired or used. use_ticket
// also uses the ticket up.
RemoteJson read_ticket(store::Database& database, const std::string& purpose, const std::string& ticket);
RemoteJson use_ticket(store::Database& database, const std::string& purpose, const std::string& ticket);

}  // namespace heapgrade::lms
