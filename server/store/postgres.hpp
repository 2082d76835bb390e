// Opens connections to PostgreSQL.
#pragma once

#include "server/store/connection.hpp"

namespace heapgrade::store {

// Throws InputError if `url` is not a valid PostgreSQL URL.
std::unique_ptr<Connection> connect_postgres(const std::string& url);

}  // namespace heapgrade::store
