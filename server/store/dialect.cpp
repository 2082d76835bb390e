#include "server/store/dialect.hpp"

#include <fmt/core.h>

#include "grader/base/text.hpp"

namespace heapgrade::store {

const FileSet& sql_files();

namespace {

using Statements = std::map<std::string, std::string>;

std::string migration_name(int64_t version) {
  return fmt::format("migration-{:03}.sql", version);
}

Statements statements_in(const std::string& folder) {
  constexpr std::string_view kMark = "-- name: ";
  Statements statements;
  for (const auto& [file, content] : sql_files()) {
    if (std::filesystem::path(file).parent_path() != folder) continue;
    std::string* statement = nullptr;
    for (std::string_view rest = content; !rest.empty();) {
      const std::string_view line = take_until(rest, '\n');
      if (line.starts_with(kMark)) statement = &statements[std::string(line.substr(kMark.size()))];
      if (statement != nullptr && !line.starts_with("--")) statement->append(line).append("\n");
    }
  }
  return statements;
}

}  // namespace

Dialect::Dialect(std::string folder) : folder_(std::move(folder)), statements_(statements_in(folder_)) {
  statements_.merge(statements_in(""));
  // A statement can include another by writing @NAME@. Expand those references.
  for (auto& [name, statement] : statements_) {
    for (size_t start = statement.find('@'); start != std::string::npos; start = statement.find('@')) {
      const size_t length = statement.find('@', start + 1) - start - 1;
      statement.replace(start, length + 2, statements_.at(statement.substr(start + 1, length)));
    }
  }
}

const std::string& Dialect::statement(const std::string& name) const {
  const auto found = statements_.find(name);
  if (found == statements_.end()) throw std::logic_error("there is no statement called " + name);
  return found->second;
}

const std::string& Dialect::migration(int64_t version) const {
  const auto own = sql_files().find(folder_ + "/" + migration_name(version));
  return own != sql_files().end() ? own->second : sql_files().at(migration_name(version));
}

bool has_migration(int64_t version) {
  return sql_files().contains(migration_name(version));
}

}  // namespace heapgrade::store
