#pragma once

#include <map>
#include <string>

#include "grader/base/files.hpp"

namespace heapgrade::store {

// The SQL for one kind of database: the files of store/sql, and in place of any of them, or of any statement,
// the one of the same name in the dialect's own folder.
class Dialect {
 public:
  explicit Dialect(std::string folder);

  const std::string& statement(const std::string& name) const;
  const std::string& migration(int64_t version) const;

 private:
  std::string folder_;
  std::map<std::string, std::string> statements_;
};

// Whether this release knows that version of the schema.
bool has_migration(int64_t version);

}  // namespace heapgrade::store
