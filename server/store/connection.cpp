#include "server/store/connection.hpp"

#include "grader/base/text.hpp"

namespace heapgrade {
namespace {

std::map<std::string, std::string> read_named_queries() {
  constexpr std::string_view kMark = "-- name: ";
  std::map<std::string, std::string> queries;
  for (const auto& [file, content] : sql_files()) {
    std::string* query = nullptr;
    for (std::string_view rest = content; !rest.empty();) {
      const std::string_view line = take_until(rest, '\n');
      if (line.starts_with(kMark)) query = &queries[std::string(line.substr(kMark.size()))];
      if (query != nullptr && !line.starts_with("--")) query->append(line).append("\n");
    }
  }
  // Statements that return the same columns share them as @NAME@.
  for (auto& [name, query] : queries) {
    if (!query.starts_with('@')) continue;
    const size_t end = query.find('@', 1);
    query.replace(0, end + 1, queries.at(query.substr(1, end - 1)));
  }
  return queries;
}

}  // namespace

std::vector<Row> Connection::run(const std::string& name, std::initializer_list<Parameter> parameters) {
  static const std::map<std::string, std::string> queries = read_named_queries();
  const auto query = queries.find(name);
  if (query == queries.end()) throw std::logic_error("there is no query called " + name);
  std::vector<Row> rows;
  execute(query->second, parameters, [&](Row row) { rows.push_back(std::move(row)); });
  return rows;
}

}  // namespace heapgrade
