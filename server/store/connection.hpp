#pragma once

#include <filesystem>
#include <map>
#include <memory>
#include <stdexcept>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "grader/base/files.hpp"

struct sqlite3;
struct sqlite3_stmt;

namespace heapgrade {

// The database could not do what was asked: it is full, locked or damaged. Nothing was half done.
class StoreError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

struct Bytes {
  std::string_view data;
};
using Parameter = std::variant<int64_t, std::string_view, Bytes>;

struct Row {
  std::vector<std::variant<int64_t, std::string>> columns;

  int64_t integer(size_t column) const { return std::get<int64_t>(columns.at(column)); }
  const std::string& text(size_t column) const { return std::get<std::string>(columns.at(column)); }
};

// The files of store/sql.
const FileSet& sql_files();

// One SQLite connection, for one thread at a time. Values reach SQL only as bound parameters.
class Connection {
 public:
  explicit Connection(const std::filesystem::path& file);

  // Runs the statement of that name in queries.sql, with $1, $2, ... bound.
  std::vector<Row> run(const std::string& name, std::initializer_list<Parameter> parameters = {});
  void run_script(const std::string& sql);
  // Ends any transaction that is still open.
  void roll_back() noexcept;
  int64_t schema_version();

 private:
  using Statement = std::unique_ptr<sqlite3_stmt, int (*)(sqlite3_stmt*)>;

  Statement prepare(std::string_view sql);
  std::vector<Row> step(sqlite3_stmt* statement, std::initializer_list<Parameter> parameters);
  void require(bool succeeded) const;

  std::unique_ptr<sqlite3, int (*)(sqlite3*)> handle_;
  std::map<std::string, Statement> prepared_;
};

}  // namespace heapgrade
