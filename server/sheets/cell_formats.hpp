// A workbook keeps dates, and ids with leading zeros, as plain numbers. Only a cell's format tells them
// apart.
#pragma once

#include <cstdint>
#include <string>

namespace heapgrade::sheets {

struct CellFormat {
  bool has_date = false;
  bool has_time = false;
  bool is_percentage = false;
  size_t digits = 0;  // to which zeros pad a whole number
};

// `code`, such as "d/m/yy", is empty for the formats that Excel knows by their id.
CellFormat read_cell_format(int64_t id, const std::string& code);
// Days count from 1900, or in some Mac workbooks from 1904.
std::string cell_text(double number, const CellFormat& format, bool counts_from_1904);

}  // namespace heapgrade::sheets
