// The interface that the SQLite and PostgreSQL connections implement, and the values that pass through it.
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

#include "server/store/dialect.hpp"

namespace heapgrade::store {

// Thrown when the database cannot do what was asked.
class StoreError : public std::runtime_error {
 public:
  explicit StoreError(const std::string& what, bool passing = false)
      : std::runtime_error(what), may_pass(passing) {}

  bool may_pass;  // true if the database is only full, locked or unreachable, so a retry may succeed
};

using Time = std::chrono::sys_time<std::chrono::milliseconds>;
inline Time time_now() {
  return std::chrono::floor<std::chrono::milliseconds>(std::chrono::system_clock::now());
}

struct Bytes {
  std::string data;
};

// A value to bind to a statement. The schema has no NULLs or fractions, so integers, text and bytes suffice.
struct Parameter {
  Parameter(int64_t number) : value(number) {}
  Parameter(Time time) : value(time.time_since_epoch().count()) {}
  Parameter(const std::string& text) : value(text) {}
  Parameter(std::string_view text, bool bytes = false) : value(text), is_bytes(bytes) {}

  std::variant<int64_t, std::string_view> value;
  bool is_bytes = false;
};

// One row of a result. A column is looked up by the name that the statement gives it, or by position.
struct Row {
  using Names = std::shared_ptr<const std::vector<std::string>>;

  Names names;
  std::vector<std::variant<int64_t, std::string, Bytes>> columns;

  int64_t integer(std::string_view name) const { return integer(position_of(name)); }
  bool flag(std::string_view name) const { return integer(name) != 0; }
  Time time(std::string_view name) const { return Time(std::chrono::milliseconds(integer(name))); }
  const std::string& text(std::string_view name) const { return text(position_of(name)); }
  std::string& bytes(std::string_view name) { return std::get<Bytes>(columns.at(position_of(name))).data; }

  size_t position_of(std::string_view name) const;
  int64_t integer(size_t position) const { return std::get<int64_t>(columns.at(position)); }
  const std::string& text(size_t position) const { return std::get<std::string>(columns.at(position)); }
};

constexpr std::chrono::milliseconds kLockTime{10'000};  // the longest wait for any lock except kSchemaLock
constexpr const char* kSchemaLock = "schema";

// A `snapshot` transaction only reads. An `unsynced` one commits without waiting for the disk, so use it only
// for changes that a crash can lose without harm.
enum class Transaction : uint8_t { snapshot, unsynced, durable };

// One connection to SQLite or PostgreSQL, for one thread at a time. Values reach SQL only as bound
// parameters.
class Connection {
 public:
  using Parameters = std::span<const Parameter>;
  using RowReader = std::function<void(Row)>;

  virtual ~Connection() = default;

  virtual const Dialect& dialect() const = 0;
  // Runs the statement called `name` in store/sql, with `parameters` bound to $1, $2, ...
  std::vector<Row> run(const std::string& name, std::initializer_list<Parameter> parameters = {});
  virtual void execute(const std::string& sql, Parameters parameters, const RowReader& on_row) = 0;
  // Runs `sql`, which may contain any number of statements.
  virtual void run_script(const std::string& sql) = 0;

  virtual void begin(Transaction kind) = 0;
  // Rolls back any transaction that is still open. Returns whether the connection can be used again.
  virtual bool roll_back() noexcept = 0;
  // Takes the lock called `name` until this transaction ends. Other transactions that ask for it must wait.
  virtual void lock(const std::string& name) = 0;
  // Notifies listeners of `topic` when this transaction commits.
  virtual void announce(const std::string& topic) { announced.push_back(topic); }
  // Moves the table's id sequence past its largest id. Call this after inserting rows with explicit ids.
  virtual void resume_ids(const std::string& table) = 0;

  // Returns 0 if the database is empty.
  virtual int64_t schema_version() = 0;
  virtual void set_schema_version(int64_t version) = 0;

  // Waits up to `patience` for topics that other processes announce, and passes each to `listener`. Returns
  // false if this connection cannot receive announcements.
  virtual bool hear(std::chrono::milliseconds patience,
                    const std::function<void(const std::string&)>& listener) = 0;
  // Returns false if the database server is known to have closed the connection.
  virtual bool is_open() = 0;

  std::vector<std::string> announced;
};

}  // namespace heapgrade::store
