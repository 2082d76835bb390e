#include "server/store/database.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <unistd.h>

#include <fmt/format.h>
#include <utility>
#include "grader/base/descriptor.hpp"
#include "grader/base/digest.hpp"
#include "grader/base/error.hpp"
#include "server/store/postgres.hpp"
#include "server/store/sqlite.hpp"

namespace heapgrade::store {
namespace {

namespace fs = std::filesystem;
using namespace std::chrono_literals;

// The transaction that the current thread has open, if any.
struct OpenTransaction {
  const Database* database = nullptr;
  Connection* connection = nullptr;
};
thread_local OpenTransaction open_transaction;

std::unique_ptr<Connection> connect(const Location& location) {
  return location.url.empty() ? connect_sqlite(location.file) : connect_postgres(location.url);
}

// Connects and reads the schema version. A failure this early is most likely a mistyped location, so it is
// reported as an InputError.
std::pair<std::unique_ptr<Connection>, int64_t> first_contact(const Location& location) {
  try {
    auto connection = connect(location);
    const int64_t version = connection->schema_version();
    return {std::move(connection), version};
  } catch (const StoreError& error) {
    throw InputError(fmt::format("Cannot open {}: {}", location.name(), error.what()));
  }
}

void in_transaction(Connection& connection, Transaction kind, const Database::Work& changes) {
  connection.announced.clear();
  connection.begin(kind);
  changes(connection);
  connection.run_script("COMMIT");
}

void migrate(Connection& connection, int64_t up_to) {
  for (int64_t next = connection.schema_version() + 1; next <= up_to && has_migration(next); ++next) {
    connection.run_script(connection.dialect().migration(next));
    connection.set_schema_version(next);
  }
}

// The database file holds course secrets and hidden traces, so only its owner may read it.
void create_private_file(const fs::path& file) {
  try {
    if (file.has_parent_path() && fs::create_directories(file.parent_path()))
      fs::permissions(file.parent_path(), fs::perms::owner_all);
    // An existing file is never opened here, because closing any descriptor of a file drops all of the
    // process's locks on that file.
    if (!fs::exists(file))
      Descriptor::checked(open(file.c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0600), "open");
  } catch (const std::system_error& error) {
    throw InputError(fmt::format("Cannot make {}: {}.", file.string(), error.code().message()));
  }
}

}  // namespace

std::string Location::name() const {
  if (url.empty())
    return file.filename() == "heapgrade.db" && file.has_parent_path() ? file.parent_path() : file;
  const size_t at = url.rfind('@');
  const std::string place =
      url.substr(at != std::string::npos ? at + 1 : std::min(url.find("//") + 2, url.size()));
  return "the PostgreSQL database " + place.substr(0, place.find('?'));
}

bool Database::create(const Location& location, const Work& fill, int64_t version) {
  if (location.url.empty()) create_private_file(location.file);
  const auto [connection, found] = first_contact(location);
  if (found != 0) return false;
  bool is_first = false;
  in_transaction(*connection, Transaction::durable, [&](Connection& transaction) {
    transaction.lock(kSchemaLock);
    is_first = transaction.schema_version() == 0;
    if (!is_first) return;
    migrate(transaction, version);
    fill(transaction);
  });
  return is_first;
}

std::unique_ptr<Connection> Database::connect_unchanged(const Location& location) {
  const auto missing = [&] {
    return InputError(
        fmt::format("There is no course in {}. Make one with `heapgrade init`.", location.name()));
  };
  if (location.url.empty() && access(location.file.c_str(), R_OK) < 0) {
    if (errno == ENOENT || errno == ENOTDIR) throw missing();
    throw InputError(fmt::format("Cannot open {}: {}. Run heapgrade as the user who owns it.",
                                 location.file.string(), std::generic_category().message(errno)));
  }
  auto [connection, version] = first_contact(location);
  if (version == 0) throw missing();
  if (!has_migration(version)) {
    throw InputError(
        fmt::format("The data in {} has schema version {}, from a newer heapgrade. It has not been touched; "
                    "upgrade heapgrade.",
                    location.name(), version));
  }
  return std::move(connection);
}

Database::Database(Location location) : location_(std::move(location)) {
  Connection& first = *idle_.emplace_back(connect_unchanged(location_));
  // WAL mode is turned on only when the database is put to use. Until then, a commit leaves one
  // self-contained file, which can be read from a read-only disk.
  if (location_.url.empty()) first.run_script("PRAGMA journal_mode = WAL");
  const int64_t version = first.schema_version();
  if (!has_migration(version + 1)) return;
  write([](Connection& connection) {
    connection.lock(kSchemaLock);
    migrate(connection, INT64_MAX);
  });
}

void Database::with_connection(const Work& work) {
  if (open_transaction.database == this) return work(*open_transaction.connection);
  std::unique_ptr<Connection> connection;
  for (const std::scoped_lock lock(idle_mutex_); !connection && !idle_.empty(); idle_.pop_back()) {
    if (idle_.back()->is_open()) connection = std::move(idle_.back());
  }
  if (!connection) connection = connect(location_);
  const auto give_back = [&](Connection* used) {
    if (!used->roll_back()) return;
    const std::scoped_lock lock(idle_mutex_);
    idle_.push_back(std::move(connection));
  };
  const std::unique_ptr<Connection, decltype(give_back)> on_exit(connection.get(), give_back);
  work(*connection);
}

std::vector<Row> Database::read(const std::string& name, std::initializer_list<Parameter> parameters) {
  std::vector<Row> rows;
  with_connection([&](Connection& connection) { rows = connection.run(name, parameters); });
  return rows;
}

void Database::read_each(const std::string& name, std::initializer_list<Parameter> parameters,
                         const Connection::RowReader& on_row) {
  with_connection([&](Connection& connection) {
    connection.execute(connection.dialect().statement(name), {parameters.begin(), parameters.size()}, on_row);
  });
}

void Database::write(const Work& changes, Transaction kind) {
  if (open_transaction.database == this) return changes(*open_transaction.connection);
  std::vector<std::string> topics;
  {
    std::unique_lock turn(writer_mutex_, std::defer_lock);
    if (location_.url.empty() && !turn.try_lock_until(std::chrono::system_clock::now() + kLockTime))
      throw StoreError("the database failed: it has been busy for too long", true);
    with_connection([&](Connection& connection) {
      OpenTransaction outer = std::exchange(open_transaction, {this, &connection});
      const auto leave = [](const OpenTransaction* earlier) { open_transaction = *earlier; };
      const std::unique_ptr<OpenTransaction, decltype(leave)> on_exit(&outer, leave);
      in_transaction(connection, kind, changes);
      topics = std::move(connection.announced);
    });
  }
  for (const std::string& topic : topics) {
    if (listener_) listener_(topic);
  }
}

void Database::listen(Listener listener) {
  relay_ = {};
  listener_ = std::move(listener);
  if (listener_) relay_ = std::jthread([this](const std::stop_token& stop) { relay(stop); });
}

void Database::relay(const std::stop_token& stop) {
  for (std::unique_ptr<Connection> connection; !stop.stop_requested();) {
    try {
      if (!connection) connection = connect(location_);
      if (!connection->hear(250ms, listener_)) return;
    } catch (const StoreError&) {
      connection.reset();
      std::this_thread::sleep_for(250ms);
    }
  }
}

std::string store_files(Connection& connection, const FileSet& files) {
  std::string digest = Digest().add(files).hex();
  for (const auto& [path, content] : files) connection.run("add_file", {digest, path, {content, true}});
  return digest;
}

std::string id_list(const std::vector<int64_t>& ids) {
  return fmt::format("[{}]", fmt::join(ids, ","));
}

FileSet load_files(Database& database, const std::string& digest) {
  FileSet files;
  for (Row& row : database.read("files_by_digest", {digest}))
    files[row.text("path")] = std::move(row.bytes("content"));
  if (Digest().add(files).hex() != digest) throw StoreError("the stored files " + digest + " are damaged");
  return files;
}

}  // namespace heapgrade::store
