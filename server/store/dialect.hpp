// Looks up the SQL statements and migrations that are built into the program from store/sql.
#pragma once

#include <map>
#include <string>

#include "grader/base/files.hpp"

namespace heapgrade::store {

// The SQL for one kind of database. It consists of the files in store/sql, except that a migration or
// statement in the dialect's own subfolder replaces the one of the same name.
class Dialect {
 public:
  explicit Dialect(std::string folder);

  const std::string& statement(const std::string& name) const;
  const std::string& migration(int64_t version) const;

 private:
  std::string folder_;
  std::map<std::string, std::string> statements_;
};

// Returns whether this release has the migration to that version of the schema.
bool has_migration(int64_t version);

}  // namespace heapgrade::store
