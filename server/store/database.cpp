#include "server/store/database.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <unistd.h>

#include "grader/base/descriptor.hpp"
#include "grader/base/digest.hpp"
#include "grader/base/error.hpp"

namespace heapgrade {
namespace {

namespace fs = std::filesystem;

constexpr const char* kFileName = "heapgrade.db";

std::string migration_name(int64_t version) {
  return fmt::format("migration-{:03}.sql", version);
}

void in_transaction(Connection& connection, const std::function<void(Connection&)>& changes) {
  try {
    connection.run_script("BEGIN IMMEDIATE");
    changes(connection);
    connection.run_script("COMMIT");
  } catch (...) {
    connection.roll_back();
    throw;
  }
}

void migrate(Connection& connection) {
  for (int64_t next = connection.schema_version() + 1; sql_files().contains(migration_name(next)); ++next) {
    connection.run_script(sql_files().at(migration_name(next)) +
                          fmt::format("PRAGMA user_version = {};", next));
  }
}

}  // namespace

bool Database::create(const fs::path& folder, const std::function<void(Connection&)>& fill) {
  // It holds the course's secret and its hidden traces, so only its owner may look.
  try {
    if (fs::create_directories(folder)) fs::permissions(folder, fs::perms::owner_all);
    // Closing any descriptor of a file drops the process's locks on it, so an existing one is never opened
    // here.
    if (!fs::exists(folder / kFileName)) {
      Descriptor::checked(open((folder / kFileName).c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0600), "open");
    }
  } catch (const std::system_error& error) {
    throw InputError(
        fmt::format("Cannot make a data folder at {}: {}.", folder.string(), error.code().message()));
  }
  Connection connection(folder / kFileName);
  if (connection.schema_version() != 0) return false;
  connection.run_script("PRAGMA journal_mode = WAL");
  in_transaction(connection, [&](Connection&) {
    migrate(connection);
    fill(connection);
  });
  return true;
}

Database::Database(const fs::path& folder) : file_(fs::absolute(folder) / kFileName) {
  const auto missing = [&] {
    return InputError(fmt::format("There is no course in {0}. Make one with `heapgrade init --data {0}`.",
                                  folder.string()));
  };
  if (access(file_.c_str(), R_OK | W_OK) < 0) {
    if (errno == ENOENT || errno == ENOTDIR) throw missing();
    throw InputError(fmt::format("Cannot open {}: {}. Run heapgrade as the user who owns it.", file_.string(),
                                 std::generic_category().message(errno)));
  }
  with_connection([&](Connection& connection) {
    const int64_t version = connection.schema_version();
    if (version == 0) throw missing();
    if (!sql_files().contains(migration_name(version))) {
      throw InputError(
          fmt::format("The data in {} has schema version {}, from a newer heapgrade. It has not been "
                      "touched; upgrade heapgrade.",
                      folder.string(), version));
    }
    if (sql_files().contains(migration_name(version + 1))) in_transaction(connection, migrate);
  });
}

// A connection that has thrown is closed, not reused.
void Database::with_connection(const std::function<void(Connection&)>& work) {
  std::unique_ptr<Connection> connection;
  if (const std::scoped_lock lock(idle_mutex_); !idle_.empty()) {
    connection = std::move(idle_.back());
    idle_.pop_back();
  }
  if (!connection) connection = std::make_unique<Connection>(file_);
  work(*connection);
  const std::scoped_lock lock(idle_mutex_);
  idle_.push_back(std::move(connection));
}

std::vector<Row> Database::read(const std::string& name, std::initializer_list<Parameter> parameters) {
  std::vector<Row> rows;
  with_connection([&](Connection& connection) { rows = connection.run(name, parameters); });
  return rows;
}

void Database::write(const std::function<void(Connection&)>& changes) {
  const std::scoped_lock lock(writer_mutex_);
  with_connection([&](Connection& connection) { in_transaction(connection, changes); });
}

std::string store_files(Connection& connection, const FileSet& files) {
  std::string digest = Digest().add(files).hex();
  for (const auto& [path, content] : files) connection.run("add_file", {digest, path, Bytes{content}});
  return digest;
}

FileSet load_files(Database& database, const std::string& digest) {
  FileSet files;
  for (const Row& row : database.read("files_by_digest", {digest})) files[row.text(0)] = row.text(1);
  if (Digest().add(files).hex() != digest) throw StoreError("the stored files " + digest + " are damaged");
  return files;
}

}  // namespace heapgrade
