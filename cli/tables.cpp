#include "cli/tables.hpp"

#include <algorithm>

#include "grader/base/text.hpp"

namespace heapgrade::cli {
namespace {

size_t width_of(const std::string& text) {
  return static_cast<size_t>(std::ranges::count_if(text, [](char c) { return (c & 0xC0) != 0x80; }));
}

}  // namespace

std::string cell_of(const Value& value) {
  if (value.parts.empty()) return to_text(value);
  std::vector<std::string> parts;
  parts.reserve(value.parts.size());
  for (const Value& part : value.parts) parts.push_back(cell_of(part));
  return value.kind == ValueKind::list ? join(parts) : std::string(trim(join(parts, " ")));
}

Table table_of(const Value& list, const sheets::Cells& columns) {
  Table rows{columns};
  for (const Value& item : list.parts) {
    sheets::Cells& row = rows.emplace_back();
    for (const std::string& column : columns) row.push_back(cell_of(item.member(column)));
  }
  return rows;
}

Table members_of(const Value& record, const sheets::Cells& names) {
  Table rows;
  for (const std::string& name : names) {
    const Value& member = record.member(name);
    if (member.kind == ValueKind::map) {
      for (const Value& entry : member.parts) rows.push_back({entry.key, entry.text});
    } else if (member.kind != ValueKind::absent) {
      rows.push_back({name, cell_of(member)});
    }
  }
  return rows;
}

std::string aligned(Table rows) {
  std::vector<size_t> widths(rows.empty() ? 0 : rows[0].size());
  for (sheets::Cells& row : rows) {
    for (size_t i = 0; i < row.size(); ++i)
      widths[i] = std::max(widths[i], width_of(row[i] = printable_line(row[i], 2000)));
  }
  std::string text;
  for (const sheets::Cells& row : rows) {
    std::string line;
    for (size_t i = 0; i < row.size(); ++i)
      line += row[i] + std::string(widths[i] - width_of(row[i]) + 2, ' ');
    text += line.substr(0, line.find_last_not_of(' ') + 1) + "\n";
  }
  return text;
}

}  // namespace heapgrade::cli
