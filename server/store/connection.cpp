#include "server/store/connection.hpp"

#include <algorithm>

namespace heapgrade::store {

size_t Row::position_of(std::string_view name) const {
  const auto found = std::ranges::find(*names, name);
  if (found == names->end()) throw std::logic_error("there is no column called " + std::string(name));
  return static_cast<size_t>(found - names->begin());
}

std::vector<Row> Connection::run(const std::string& name, std::initializer_list<Parameter> parameters) {
  std::vector<Row> rows;
  execute(dialect().statement(name), parameters, [&](Row row) { rows.push_back(std::move(row)); });
  return rows;
}

}  // namespace heapgrade::store
