// Converts an Excel .xlsx workbook, which is a zip of XML files, to CSV.
#pragma once

#include <string>
#include <string_view>

namespace heapgrade::sheets {

constexpr size_t kMaxWorkbookUnpackedBytes = size_t{16} << 20;

// Returns the first visible sheet as CSV. The size limits in sheet.hpp apply. A formula becomes the value
// that was saved with it, and a date is written as "2026-03-06 23:59". Throws an InputError that calls the
// file `name` if the workbook cannot be read.
std::string workbook_as_csv(const std::string& name, std::string_view bytes);

}  // namespace heapgrade::sheets
