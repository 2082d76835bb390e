#include <fmt/core.h>
#include <sqlite3.h>

#include <algorithm>
#include <array>

#include <utility>
#include "server/store/sqlite.hpp"

namespace heapgrade::store {
namespace {

int bind(sqlite3_stmt* statement, int index, const Parameter& parameter) {
  if (const auto* number = std::get_if<int64_t>(&parameter.value))
    return sqlite3_bind_int64(statement, index, *number);
  const auto text = std::get<std::string_view>(parameter.value);
  const char* start = text.empty() ? "" : &text.front();  // SQLite would bind a null pointer as NULL
  return parameter.is_bytes
             ? sqlite3_bind_blob64(statement, index, start, text.size(), SQLITE_STATIC)
             : sqlite3_bind_text64(statement, index, start, text.size(), SQLITE_STATIC, SQLITE_UTF8);
}

Row::Names column_names(sqlite3_stmt* statement) {
  std::vector<std::string> names(static_cast<size_t>(sqlite3_column_count(statement)));
  for (size_t column = 0; column < names.size(); ++column)
    names[column] = sqlite3_column_name(statement, static_cast<int>(column));
  return std::make_shared<const std::vector<std::string>>(std::move(names));
}

Row read_row(sqlite3_stmt* statement, const Row::Names& names) {
  Row row{names};
  row.columns.reserve(names->size());
  for (int column = 0; std::cmp_less(column, names->size()); ++column) {
    const int type = sqlite3_column_type(statement, column);
    if (type == SQLITE_INTEGER) {
      row.columns.emplace_back(static_cast<int64_t>(sqlite3_column_int64(statement, column)));
      continue;
    }
    const auto* bytes = static_cast<const char*>(sqlite3_column_blob(statement, column));
    std::string content(bytes, bytes + sqlite3_column_bytes(statement, column));
    if (type == SQLITE_BLOB) {
      row.columns.emplace_back(Bytes{std::move(content)});
    } else {
      row.columns.emplace_back(std::move(content));
    }
  }
  return row;
}

class Sqlite final : public Connection {
 public:
  explicit Sqlite(const std::filesystem::path& file) {
    sqlite3* handle = nullptr;
    const int opened =
        sqlite3_open_v2(file.c_str(), &handle, SQLITE_OPEN_READWRITE | SQLITE_OPEN_NOMUTEX, nullptr);
    handle_.reset(handle);
    require(opened == SQLITE_OK);
    sqlite3_busy_timeout(handle, kLockTime.count());
    run_script("PRAGMA foreign_keys = ON; PRAGMA secure_delete = ON");
  }

  const Dialect& dialect() const override {
    static const Dialect ours("sqlite");
    return ours;
  }

  void execute(const std::string& sql, Parameters parameters, const RowReader& on_row) override {
    sqlite3_stmt* statement = prepared(sql);
    const Statement reset_on_exit(statement, sqlite3_reset);
    if (std::ssize(parameters) != sqlite3_bind_parameter_count(statement))
      throw std::logic_error("the wrong number of parameters for " + sql);
    // SQLite numbers "$n" parameters in order of first appearance, not by n, so each is looked up by name.
    for (size_t i = 0; i < parameters.size(); ++i) {
      const int index = sqlite3_bind_parameter_index(statement, fmt::format("${}", i + 1).c_str());
      require(bind(statement, index, parameters[i]) == SQLITE_OK);
    }
    int status = 0;
    for (Row::Names names; (status = sqlite3_step(statement)) == SQLITE_ROW;) {
      if (!names) names = column_names(statement);
      on_row(read_row(statement, names));
    }
    require(status == SQLITE_DONE);
  }

  void run_script(const std::string& sql) override {
    require(sqlite3_exec(handle_.get(), sql.c_str(), nullptr, nullptr, nullptr) == SQLITE_OK);
  }

  // With synchronous = EXTRA, a commit reaches the disk before it returns, so an acknowledged submission
  // survives a power failure.
  void begin(Transaction kind) override {
    run_script(kind == Transaction::snapshot   ? "BEGIN"
               : kind == Transaction::unsynced ? "PRAGMA synchronous = NORMAL; BEGIN IMMEDIATE"
                                               : "PRAGMA synchronous = EXTRA; BEGIN IMMEDIATE");
  }

  bool roll_back() noexcept override {
    return sqlite3_get_autocommit(handle_.get()) != 0 ||
           sqlite3_exec(handle_.get(), "ROLLBACK", nullptr, nullptr, nullptr) == SQLITE_OK;
  }

  void lock(const std::string& /*name*/) override {}         // SQLite allows only one writer at a time
  void resume_ids(const std::string& /*table*/) override {}  // SQLite picks ids above the largest in use

  int64_t schema_version() override {
    int64_t version = 0;
    execute("PRAGMA user_version", {}, [&](const Row& row) { version = row.integer("user_version"); });
    return version;
  }

  void set_schema_version(int64_t version) override {
    run_script(fmt::format("PRAGMA user_version = {}", version));
  }

  bool hear(std::chrono::milliseconds /*patience*/,
            const std::function<void(const std::string&)>& /*listener*/) override {
    return false;
  }
  bool is_open() override { return true; }

 private:
  using Statement = std::unique_ptr<sqlite3_stmt, int (*)(sqlite3_stmt*)>;

  sqlite3_stmt* prepared(const std::string& sql) {
    if (const auto found = prepared_.find(sql); found != prepared_.end()) return found->second.get();
    sqlite3_stmt* statement = nullptr;
    require(sqlite3_prepare_v2(handle_.get(), sql.c_str(), -1, &statement, nullptr) == SQLITE_OK);
    return prepared_.emplace(sql, Statement(statement, sqlite3_finalize)).first->second.get();
  }

  void require(bool succeeded) const {
    if (succeeded) return;
    constexpr std::array kPassing{SQLITE_BUSY, SQLITE_FULL, SQLITE_IOERR, SQLITE_CANTOPEN, SQLITE_NOMEM};
    throw StoreError(fmt::format("the database failed: {}", sqlite3_errmsg(handle_.get())),
                     std::ranges::count(kPassing, sqlite3_errcode(handle_.get())) != 0);
  }

  std::unique_ptr<sqlite3, int (*)(sqlite3*)> handle_{nullptr, sqlite3_close_v2};
  std::map<std::string, Statement> prepared_;
};

}  // namespace

std::unique_ptr<Connection> connect_sqlite(const std::filesystem::path& file) {
  return std::make_unique<Sqlite>(file);
}

}  // namespace heapgrade::store
