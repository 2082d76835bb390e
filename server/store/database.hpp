#pragma once

#include <chrono>
#include <functional>
#include <mutex>

#include "server/store/connection.hpp"

namespace heapgrade {

using Clock = std::chrono::system_clock;

inline int64_t milliseconds(Clock::time_point time) {
  return std::chrono::duration_cast<std::chrono::milliseconds>(time.time_since_epoch()).count();
}

// A course's database, shared by any number of threads and processes. Its calls block.
class Database {
 public:
  // Makes a data folder, running `fill` in the transaction that creates the tables. Returns false, and
  // changes nothing, if there is one already.
  static bool create(const std::filesystem::path& folder, const std::function<void(Connection&)>& fill);

  // Brings an older schema up to date. Throws InputError if there is no database, or it is from a newer
  // release.
  explicit Database(const std::filesystem::path& folder);

  // One statement that changes nothing.
  std::vector<Row> read(const std::string& name, std::initializer_list<Parameter> parameters = {});
  // One transaction, durable once this returns, and undone if `changes` throws.
  void write(const std::function<void(Connection&)>& changes);

 private:
  void with_connection(const std::function<void(Connection&)>& work);

  std::filesystem::path file_;
  // Writers in this process take turns here: SQLite would have them sleep and poll.
  std::mutex writer_mutex_;
  std::mutex idle_mutex_;
  std::vector<std::unique_ptr<Connection>> idle_;
};

// Returns the digest under which the files can be loaded.
std::string store_files(Connection& connection, const FileSet& files);
FileSet load_files(Database& database, const std::string& digest);

}  // namespace heapgrade
