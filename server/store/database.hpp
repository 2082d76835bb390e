// The server's storage, in SQLite or PostgreSQL.
//
// `Database::create` makes the tables, and the constructor opens them and applies any new migrations. `read`
// and `write` each borrow a Connection from a pool, and `Connection::run` looks a statement up by name in the
// Dialect and binds its parameters. After a commit, `write` passes the topics that the transaction announced
// to the listener. The job queue (jobs.hpp) is built on these calls.
//
// After creation, every change happens inside `write`, and a nested `read` or `write` on the same thread
// joins the open transaction. Values reach SQL only as bound parameters. By default, a commit is on disk
// before `write` returns. A database from a newer release is refused and left untouched.
#pragma once

#include <mutex>
#include <thread>

#include "server/store/connection.hpp"

namespace heapgrade::store {

// Where an installation's data is kept: the SQLite `file` if `url` is empty, or else a PostgreSQL database.
struct Location {
  std::filesystem::path file;
  std::string url;

  static Location in_folder(const std::filesystem::path& folder) { return {folder / "heapgrade.db", {}}; }
  // Returns a description of the location for messages. It never includes a password.
  std::string name() const;
};

// An installation's database, which any number of threads and processes may share. Its calls block.
class Database {
 public:
  using Work = std::function<void(Connection&)>;
  using Listener = std::function<void(const std::string& topic)>;

  // Creates the tables and runs `fill` in the same transaction. Returns false, and changes nothing, if the
  // location already holds a course. Migrations later than `version` are not applied.
  static bool create(const Location& location, const Work& fill, int64_t version = INT64_MAX);
  // Connects without applying migrations. Throws InputError if the location holds no course, or if its schema
  // is from a newer release.
  static std::unique_ptr<Connection> connect_unchanged(const Location& location);

  // Connects as `connect_unchanged` does, and then brings an older schema up to date.
  explicit Database(Location location);

  // Runs one named statement and returns its rows. Outside a transaction, the statement must change nothing.
  std::vector<Row> read(const std::string& name, std::initializer_list<Parameter> parameters = {});
  // Works like `read`, but passes the rows to `on_row` one at a time.
  void read_each(const std::string& name, std::initializer_list<Parameter> parameters,
                 const Connection::RowReader& on_row);
  // Runs `changes` in one transaction, which is rolled back if `changes` throws. Everything that this thread
  // reads or writes meanwhile is part of that transaction.
  void write(const Work& changes, Transaction kind = Transaction::durable);

  // Calls `listener` with each topic that this process announces and, with PostgreSQL, that other processes
  // announce. A lost connection can drop announcements, so code that waits for one must also poll. Pass an
  // empty listener to stop listening.
  void listen(Listener listener);

 private:
  void with_connection(const Work& work);
  void relay(const std::stop_token& stop);

  Location location_;
  // This process's SQLite writers queue on this mutex, because SQLite itself would make them sleep and poll.
  std::timed_mutex writer_mutex_;
  std::mutex idle_mutex_;
  std::vector<std::unique_ptr<Connection>> idle_;
  Listener listener_;
  std::jthread relay_;
};

// Stores `files`, and returns the digest with which `load_files` can load them.
std::string store_files(Connection& connection, const FileSet& files);
// Formats ids as a JSON array, the parameter that statements containing @IDS@ expect.
std::string id_list(const std::vector<int64_t>& ids);
FileSet load_files(Database& database, const std::string& digest);

}  // namespace heapgrade::store
