#include "server/sheets/memberships.hpp"

namespace heapgrade::sheets {

// Finds the column that names each row's group. Translated headings are included, because Moodle's worksheet
// has this heading in the site's language.
std::optional<size_t> group_column(const Sheet& sheet) {
  return sheet.column({"group name", "team name", "group", "team", "groupe", "gruppe", "grupo", "gruppo",
                       "groep", "grupp", "grupa"});
}

void add_memberships(const SheetFile& file, std::vector<Person>& people) {
  const auto is_header = [](const Sheet& sheet) {
    return PersonColumns(sheet).any() && (group_column(sheet) || sheet.column({"GitHub username"}));
  };
  const Sheet sheet = read_sheet(file, is_header, "a column such as Login or Email, and one headed Group");
  const PersonColumns columns(sheet);
  const auto group = group_column(sheet);
  const auto github_login = sheet.column({"GitHub username"});
  const auto identifier = classroom_identifier(sheet);
  const Directory directory(people);
  for (const size_t row : sheet.records()) {
    const auto found =
        directory.find(identifier ? Person{.alias = sheet.id(row, identifier)} : columns.read(row));
    if (!found) continue;
    for (const auto column : {group, github_login}) people[*found].groups.push_back(sheet.cell(row, column));
  }
}

}  // namespace heapgrade::sheets
