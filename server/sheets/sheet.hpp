// Reads and writes tables as spreadsheets save them: rosters, gradebooks and sheets of marks.
//
// `read_sheet` decodes the file, or converts an .xlsx file with `workbook_as_csv`. It then finds the header
// row and delimiter with `find_header`, and parses the rows. Callers find columns with `Sheet::column` and
// read each of `Sheet::records` with `cell` or `id`. people.hpp then identifies each row's person, and
// numbers.hpp parses its numbers. `rewrite_column` and `write_csv` produce CSV.
//
// Files are limited in bytes and cells, and a bad file throws an InputError that names it. A Sheet keeps its
// source text, so rewriting one column leaves the rest unchanged. No cell that is written is a formula.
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
  std::string encoding;  // detected from the bytes if empty
};

struct Sheet {
  std::string name;
  std::vector<Cells> rows;  // every row, unaltered, including title and blank rows
  size_t header = 0;
  char delimiter = ',';
  std::string source;  // the text that the rows were parsed from; for a workbook, its conversion to CSV

  // Returns the column for the first of `headings` that the sheet has, ignoring case, spaces and punctuation.
  // Throws InputError if two columns have that heading.
  std::optional<size_t> column(std::initializer_list<std::string_view> headings) const;
  // Returns a cell's text, trimmed and without the ' or ="..." that makes a spreadsheet treat it as text.
  // Returns an empty string if there is no such cell.
  std::string cell(size_t row, std::optional<size_t> column) const;
  // Works like `cell`, but throws InputError if a spreadsheet has rounded a long id to something like
  // 1.2E+11.
  std::string id(size_t row, std::optional<size_t> column) const;
  // Returns the indexes of the rows below the header, except blank rows and repeats of the header.
  std::vector<size_t> records() const;
  [[noreturn]] void refuse(size_t row, const std::string& problem) const;
};

// Reads a CSV or .xlsx file. The header is the first row that `is_header` accepts, with any of the usual
// delimiters. If no row is accepted, throws an InputError that ends "It needs " followed by `needs`.
Sheet read_sheet(const SheetFile& file, const std::function<bool(const Sheet&)>& is_header,
                 std::string_view needs);

// Returns the sheet's text with `cells`, keyed by row, written into `column`. Every other character is kept.
std::string rewrite_column(const Sheet& sheet, size_t column, const std::map<size_t, std::string>& cells);

// Formats rows as CSV. A cell that a spreadsheet would take for a formula is escaped.
std::string write_csv(const std::vector<Cells>& rows, char delimiter = ',');
// Adds a byte-order mark if `csv` has non-ASCII characters, which Excel would otherwise misread.
std::string for_excel(std::string csv);

// Parses a number with a decimal point or a decimal comma, such as "12.5" or "12,5".
std::optional<double> parse_decimal(std::string_view text);

}  // namespace heapgrade::sheets
