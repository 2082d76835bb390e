// Tables as spreadsheets save them.
#pragma once

#include <functional>
#include <map>
#include <optional>
#include <string>
#include <vector>

namespace heapgrade::sheets {

constexpr size_t kMaxSheetBytes = size_t{8} << 20;
constexpr size_t kMaxSheetCells = 2'000'000;

using Cells = std::vector<std::string>;

struct SheetFile {
  std::string name;
  std::string bytes;
  std::string encoding;  // empty: work it out
};

struct Sheet {
  std::string name;
  std::vector<Cells> rows;  // all of them, as they were, title and blank rows too
  size_t header = 0;
  char delimiter = ',';
  std::string source;  // the text that the rows were read from; for a workbook, the same as CSV

  // The column with the first of these headings that is there. Case, spaces and punctuation are ignored.
  // Throws InputError if it is there twice.
  std::optional<size_t> column(std::initializer_list<std::string_view> headings) const;
  // Trimmed, and without the marks that make a spreadsheet keep text as text. Empty if there is no such cell.
  std::string cell(size_t row, std::optional<size_t> column) const;
  // The same, but throws InputError if a spreadsheet has turned a long id into something like 1.2E+11.
  std::string id(size_t row, std::optional<size_t> column) const;
  // The rows below the header that hold something.
  std::vector<size_t> records() const;
  [[noreturn]] void refuse(size_t row, const std::string& problem) const;
};

// Reads CSV or .xlsx. The header is the first row that `is_header` accepts, with any of the usual delimiters.
// Throws InputError, saying that the file `needs` something, if there is none.
Sheet read_sheet(const SheetFile& file, const std::function<bool(const Sheet&)>& is_header,
                 std::string_view needs);

// The sheet's text with new cells, given by row, in one column. Every other character is kept.
std::string rewrite_column(const Sheet& sheet, size_t column, const std::map<size_t, std::string>& cells);

// No cell of the result is a formula.
std::string write_csv(const std::vector<Cells>& rows, char delimiter = ',');
// Adds the byte-order mark without which Excel misreads accents, if there are any.
std::string for_excel(std::string csv);

// "12.5" or "12,5".
std::optional<double> parse_decimal(std::string_view text);

}  // namespace heapgrade::sheets
