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

// Columns go by the names that the statement gives them.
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

  virtual const Dialect& dialect() const = 0;
  // Runs the statement of that name in sql/, with $1, $2, ... bound.
  std::vector<Row> run(const std::string& name, std::initializer_list<Parameter> parameters = {});
  virtual void execute(const std::string& sql, Parameters parameters, const RowReader& on_row) = 0;
  // Any number of statements.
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

}  // namespace heapgrade::store
