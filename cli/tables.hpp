// Lays results out as tables for a terminal or a spreadsheet. Each column is named after the struct member
// that fills it.
#pragma once

#include <variant>

#include "grader/base/describe.hpp"
#include "server/sheets/sheet.hpp"

namespace heapgrade::cli {

using Table = std::vector<sheets::Cells>;
// The output of a command. A string is printed unchanged, while a table is printed as aligned text or as CSV.
using Shown = std::variant<std::string, Table>;

std::string cell_of(const Value& value);
Table table_of(const Value& list, const sheets::Cells& columns);
Table members_of(const Value& record, const sheets::Cells& names);

// Returns a row of headings, followed by one row for each item.
template <class Item, class... Types>
Table table(const std::vector<Item>& items, Types Item::*... columns) {
  return table_of(to_value(items), {member_name(columns)...});
}

// Returns a name and value row for each wanted member that is present. A map gets one row for each entry.
template <class Record, class... Types>
Table members(const Record& record, Types Record::*... wanted) {
  return members_of(to_value(record), {member_name(wanted)...});
}

std::string aligned(Table rows);

}  // namespace heapgrade::cli
