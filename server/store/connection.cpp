#include "server/store/connection.hpp"

#include <fmt/core.h>
#include <sqlite3.h>

namespace heapgrade {
namespace {

constexpr int kBusyTimeoutMs = 10'000;

std::string_view named_query(const std::string& name) {
  const std::string_view all = sql_files().at("queries.sql");
  const size_t start = all.find("-- name: " + name + "\n");
  if (start == std::string_view::npos) throw std::logic_error("there is no query called " + name);
  return all.substr(start, all.find("-- name: ", start + 1) - start);
}

// SQLite takes a null pointer for NULL, which an empty view may hold.
const char* never_null(std::string_view text) {
  return text.empty()
             ? ""
             : text.data();  // NOLINT(bugprone-suspicious-stringview-data-usage): a size goes with it
}

int bind(sqlite3_stmt* statement, int index, const Parameter& parameter) {
  if (const auto* number = std::get_if<int64_t>(&parameter))
    return sqlite3_bind_int64(statement, index, *number);
  if (const auto* bytes = std::get_if<Bytes>(&parameter)) {
    return sqlite3_bind_blob64(statement, index, never_null(bytes->data), bytes->data.size(), SQLITE_STATIC);
  }
  const auto text = std::get<std::string_view>(parameter);
  return sqlite3_bind_text64(statement, index, never_null(text), text.size(), SQLITE_STATIC, SQLITE_UTF8);
}

Row read_row(sqlite3_stmt* statement) {
  Row row;
  for (int column = 0; column < sqlite3_column_count(statement); ++column) {
    if (sqlite3_column_type(statement, column) == SQLITE_INTEGER) {
      row.columns.emplace_back(static_cast<int64_t>(sqlite3_column_int64(statement, column)));
    } else {
      const auto* bytes = static_cast<const char*>(sqlite3_column_blob(statement, column));
      row.columns.emplace_back(std::string(bytes, bytes + sqlite3_column_bytes(statement, column)));
    }
  }
  return row;
}

}  // namespace

Connection::Connection(const std::filesystem::path& file) : handle_(nullptr, sqlite3_close_v2) {
  sqlite3* handle = nullptr;
  const int opened =
      sqlite3_open_v2(file.c_str(), &handle, SQLITE_OPEN_READWRITE | SQLITE_OPEN_NOMUTEX, nullptr);
  handle_.reset(handle);
  require(opened == SQLITE_OK);
  sqlite3_busy_timeout(handle, kBusyTimeoutMs);
  // FULL: a commit has reached the disk before it returns, so an acknowledged submission survives power loss.
  run_script("PRAGMA synchronous = FULL; PRAGMA foreign_keys = ON;");
}

void Connection::require(bool succeeded) const {
  if (!succeeded) throw StoreError(fmt::format("the database failed: {}", sqlite3_errmsg(handle_.get())));
}

Connection::Statement Connection::prepare(std::string_view sql) {
  sqlite3_stmt* statement = nullptr;
  require(sqlite3_prepare_v2(handle_.get(), sql.data(), static_cast<int>(sql.size()), &statement, nullptr) ==
          SQLITE_OK);
  return {statement, sqlite3_finalize};
}

std::vector<Row> Connection::run(const std::string& name, std::initializer_list<Parameter> parameters) {
  auto found = prepared_.find(name);
  if (found == prepared_.end()) found = prepared_.emplace(name, prepare(named_query(name))).first;
  return step(found->second.get(), parameters);
}

std::vector<Row> Connection::step(sqlite3_stmt* statement, std::initializer_list<Parameter> parameters) {
  const Statement reset_on_exit(statement, sqlite3_reset);
  // SQLite numbers "$n" by where it first appears, not by n.
  int number = 0;
  for (const Parameter& parameter : parameters) {
    const int index = sqlite3_bind_parameter_index(statement, fmt::format("${}", ++number).c_str());
    require(bind(statement, index, parameter) == SQLITE_OK);
  }
  if (number != sqlite3_bind_parameter_count(statement))
    throw std::logic_error("a query is short of parameters");
  std::vector<Row> rows;
  int status = 0;
  while ((status = sqlite3_step(statement)) == SQLITE_ROW) rows.push_back(read_row(statement));
  require(status == SQLITE_DONE);
  return rows;
}

void Connection::run_script(const std::string& sql) {
  require(sqlite3_exec(handle_.get(), sql.c_str(), nullptr, nullptr, nullptr) == SQLITE_OK);
}

void Connection::roll_back() noexcept {
  if (sqlite3_get_autocommit(handle_.get()) == 0)
    sqlite3_exec(handle_.get(), "ROLLBACK", nullptr, nullptr, nullptr);
}

int64_t Connection::schema_version() {
  return step(prepare("PRAGMA user_version").get(), {}).at(0).integer(0);
}

}  // namespace heapgrade
