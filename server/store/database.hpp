#pragma once

#include <mutex>
#include <thread>

#include "server/store/connection.hpp"

namespace heapgrade::store {

// Where a course is kept: a SQLite file, or else a PostgreSQL database.
struct Location {
  std::filesystem::path file;
  std::string url;

  static Location in_folder(const std::filesystem::path& folder) { return {folder / "heapgrade.db", {}}; }
  // Never with a password.
  std::string name() const;
};

// A course's database, shared by any number of threads and processes. Its calls block.
class Database {
 public:
  using Work = std::function<void(Connection&)>;
  using Listener = std::function<void(const std::string& topic)>;

  // Makes the tables, running `fill` in the same transaction. Returns false, and changes nothing, if there is
  // a course there already. With `version`, the tables are as that release had them.
  static bool create(const Location& location, const Work& fill, int64_t version = INT64_MAX);
  // Throws InputError if there is no course there, or it is from a newer release.
  static std::unique_ptr<Connection> connect_unchanged(const Location& location);

  // The same, but brings an older schema up to date.
  explicit Database(Location location);

  // One statement. Outside a transaction, it must change nothing.
  std::vector<Row> read(const std::string& name, std::initializer_list<Parameter> parameters = {});
  // The same, a row at a time.
  void read_each(const std::string& name, std::initializer_list<Parameter> parameters,
                 const Connection::RowReader& on_row);
  // One transaction, undone if `changes` throws. Whatever this thread reads or writes meanwhile is part of
  // it.
  void write(const Work& changes, Transaction kind = Transaction::durable);

  // From now on `listener` hears what this process announces, and with PostgreSQL what others do. That is
  // only a hint, which a lost connection can drop, so whoever waits must also poll. An empty one ends this.
  void listen(Listener listener);

 private:
  void with_connection(const Work& work);
  void relay(const std::stop_token& stop);

  Location location_;
  // SQLite's writers in this process take turns here: it would have them sleep and poll.
  std::timed_mutex writer_mutex_;
  std::mutex idle_mutex_;
  std::vector<std::unique_ptr<Connection>> idle_;
  Listener listener_;
  std::jthread relay_;
};

// Returns the digest under which the files can be loaded.
std::string store_files(Connection& connection, const FileSet& files);
// As the statements that take @IDS@ want them.
std::string id_list(const std::vector<int64_t>& ids);
FileSet load_files(Database& database, const std::string& digest);

}  // namespace heapgrade::store
