// Results, as a terminal or a spreadsheet shows them. Columns are named by the members that fill them.
#pragma once

#include <variant>

#include "grader/base/describe.hpp"
#include "server/sheets/sheet.hpp"

namespace heapgrade::cli {

using Table = std::vector<sheets::Cells>;
// Text is printed as it is, whatever the format.
using Shown = std::variant<std::string, Table>;

std::string cell_of(const Value& value);
Table table_of(const Value& list, const sheets::Cells& columns);
Table members_of(const Value& record, const sheets::Cells& names);

// A row for each item, under a row of headings.
template <class Item, class... Types>
Table table(const std::vector<Item>& items, Types Item::*... columns) {
  return table_of(to_value(items), {member_name(columns)...});
}

// A row for each of these members that is there, and for each entry of a map.
template <class Record, class... Types>
Table members(const Record& record, Types Record::*... wanted) {
  return members_of(to_value(record), {member_name(wanted)...});
}

std::string aligned(Table rows);

}  // namespace heapgrade::cli
