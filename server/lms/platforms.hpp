// What is stored for dealing with other servers: their registrations, our keys, and secrets that work once.
#pragma once

#include "server/course/model/course.hpp"
#include "server/lms/protocol/platform.hpp"
#include "server/lms/protocol/remote.hpp"

namespace heapgrade::lms {

std::vector<Platform> all_platforms(store::Database& database);
// Throws a Refusal if there is none.
Platform platform_called(store::Database& database, const std::string& id);
// One with no id is given one. Throws InputError.
Platform save_platform(store::Database& database, Platform platform);

// The first is made when it is first needed.
std::string signing_key(store::Database& database);
RemoteJson public_keys(store::Database& database);
// The old ones stay published for a week, unless they are to be dropped at once.
void rotate_keys(store::Database& database, bool drop_old);

// A ticket is good only for its `purpose`. Only its hash is stored.
std::string issue_ticket(store::Database& database, const std::string& purpose, const RemoteJson& content,
                         std::chrono::minutes lifetime);
// These give null if it is wrong, old or used.
RemoteJson read_ticket(store::Database& database, const std::string& purpose, const std::string& ticket);
RemoteJson use_ticket(store::Database& database, const std::string& purpose, const std::string& ticket);

}  // namespace heapgrade::lms
