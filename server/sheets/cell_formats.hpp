// Turns a workbook's numeric cells into text. A workbook stores dates, and ids with leading zeros, as plain
// numbers, so only a cell's format shows what its number means.
#pragma once

#include <cstdint>
#include <string>

namespace heapgrade::sheets {

struct CellFormat {
  bool has_date = false;
  bool has_time = false;
  bool is_percentage = false;
  size_t digits = 0;  // the width to which a whole number is padded with zeros
};

// Interprets a format code such as "d/m/yy". `code` is empty for Excel's built-in formats, which have only an
// `id`.
CellFormat read_cell_format(int64_t id, const std::string& code);
// Returns the text of a numeric cell. A date is a count of days from 1900, or from 1904 in some Mac
// workbooks.
std::string cell_text(double number, const CellFormat& format, bool counts_from_1904);

}  // namespace heapgrade::sheets
