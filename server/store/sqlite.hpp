// Opens connections to SQLite.
#pragma once

#include "server/store/connection.hpp"

namespace heapgrade::store {

std::unique_ptr<Connection> connect_sqlite(const std::filesystem::path& file);

}  // namespace heapgrade::store
