#pragma once

#include <chrono>
#include <functional>
#include <memory>
#include <span>
#include <stdexcept>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "grader/base/files.hpp"

namespace heapgrade {

// The database could not do what was asked.
class StoreError : public std::runtime_error {
 public:
  explicit StoreError(const std::string& what, bool passing = false)
      : std::runtime_error(what), may_pass(passing) {}

  bool may_pass;  // it is full, locked or out of reach, as opposed to damaged
};

using Time = std::chrono::sys_time<std::chrono::milliseconds>;
inline Time time_now() {
  return std::chrono::floor<std::chrono::milliseconds>(std::chrono::system_clock::now());
}

struct Bytes {
  std::string data;
};

// The schema has no NULL and no fractions, so these are all the values there are.
struct Parameter {
  Parameter(int64_t number) : value(number) {}
  Parameter(Time time) : value(time.time_since_epoch().count()) {}
  Parameter(const std::string& text) : value(text) {}
  Parameter(std::string_view text, bool bytes = false) : value(text), is_bytes(bytes) {}

  std::variant<int64_t, std::string_view> value;
  bool is_bytes = false;
};

struct Row {
  std::vector<std::variant<int64_t, std::string, Bytes>> columns;

  int64_t integer(size_t column) const { return std::get<int64_t>(columns.at(column)); }
  const std::string& text(size_t column) const { return std::get<std::string>(columns.at(column)); }

  // Reads the columns in order.
  void into(auto&... targets) const {
    size_t column = 0;
    (read(column++, targets), ...);
  }

 private:
  void read(size_t column, int64_t& number) const { number = integer(column); }
  void read(size_t column, bool& flag) const { flag = integer(column) != 0; }
  void read(size_t column, std::string& words) const { words = text(column); }
  void read(size_t column, Time& time) const { time = Time(std::chrono::milliseconds(integer(column))); }
};

// The files of store/sql.
const FileSet& sql_files();

constexpr std::chrono::milliseconds kLockTime{10'000};  // the longest wait for any lock but this one:
constexpr const char* kSchemaLock = "schema";

// Only a transaction that can be lost without harm may be `unsynced`.
enum class Transaction : uint8_t { snapshot, unsynced, durable };

// One connection to SQLite or PostgreSQL, for one thread at a time. Values reach SQL only as bound
// parameters.
class Connection {
 public:
  using Parameters = std::span<const Parameter>;
  using RowReader = std::function<void(Row)>;

  virtual ~Connection() = default;

  // Runs the statement of that name in sql/, with $1, $2, ... bound.
  std::vector<Row> run(const std::string& name, std::initializer_list<Parameter> parameters = {});
  virtual void execute(const std::string& sql, Parameters parameters, const RowReader& on_row) = 0;
  // Any number of statements, in SQLite's dialect.
  virtual void run_script(const std::string& sql) = 0;

  virtual void begin(Transaction kind) = 0;
  // Ends any transaction that is still open. Returns whether the connection can be used again.
  virtual bool roll_back() noexcept = 0;
  // Holds back any other transaction that asks for the same name, until this one ends.
  virtual void lock(const std::string& name) = 0;
  // Tells listeners of a topic when this transaction commits.
  virtual void announce(const std::string& topic) { announced.push_back(topic); }
  // After rows have been inserted with ids of their own.
  virtual void resume_ids(const std::string& table) = 0;

  // 0 for an empty database.
  virtual int64_t schema_version() = 0;
  virtual void set_schema_version(int64_t version) = 0;

  // Passes on what other processes announce, for up to `patience`. Returns false if this database cannot.
  virtual bool hear(std::chrono::milliseconds patience,
                    const std::function<void(const std::string&)>& listener) = 0;
  // False if the other end is known to have gone.
  virtual bool is_open() = 0;

  std::vector<std::string> announced;
};

std::unique_ptr<Connection> connect_sqlite(const std::filesystem::path& file);
std::unique_ptr<Connection> connect_postgres(const std::string& url);

}  // namespace heapgrade
