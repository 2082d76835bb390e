#include <fmt/core.h>

#include "grader/base/error.hpp"
#include "grader/base/text.hpp"
#include "server/store/copy.hpp"

namespace heapgrade::store {
namespace {

struct Table {
  std::string name;
  bool has_ids = false;
};

// Lists the tables in the order in which the migrations create them. Copying in that order satisfies every
// foreign key.
std::vector<Table> tables_of(int64_t version) {
  const Dialect sqlite("sqlite");
  std::vector<Table> tables;
  for (int64_t each = 1; each <= version; ++each) {
    for (std::string_view rest = sqlite.migration(each); !rest.empty();) {
      const std::string_view line = trim(take_until(rest, '\n'));
      if (line.starts_with("CREATE TABLE ")) tables.push_back({split_words(line).at(2)});
      if (line.starts_with("id INTEGER PRIMARY KEY")) tables.back().has_ids = true;
    }
  }
  return tables;
}

void insert(Connection& connection, const std::string& table, const Row& row) {
  std::vector<Parameter> values;
  std::vector<std::string> places;
  for (const auto& column : row.columns) {
    if (const auto* number = std::get_if<int64_t>(&column)) values.emplace_back(*number);
    if (const auto* text = std::get_if<std::string>(&column)) values.emplace_back(*text);
    if (const auto* bytes = std::get_if<Bytes>(&column)) values.emplace_back(bytes->data, true);
    places.push_back(fmt::format("${}", values.size()));
  }
  connection.execute(fmt::format("INSERT INTO {} VALUES ({})", table, join(places)), values,
                     [](const Row&) {});
}

}  // namespace

int64_t copy_course(const Location& from, const Location& to) {
  const auto source = Database::connect_unchanged(from);
  source->begin(Transaction::snapshot);
  const int64_t version = source->schema_version();
  int64_t submissions = 0;
  const auto copy_tables = [&](Connection& target) {
    for (const Table& table : tables_of(version)) {
      source->execute("SELECT * FROM " + table.name, {}, [&](const Row& row) {
        insert(target, table.name, row);
        submissions += table.name == "submissions" ? 1 : 0;
      });
      if (table.has_ids) target.resume_ids(table.name);
    }
  };
  if (!Database::create(to, copy_tables, version))
    throw InputError(fmt::format(
        "There is already a course in {}, and nothing was changed. Name a new place.", to.name()));
  return submissions;
}

}  // namespace heapgrade::store
