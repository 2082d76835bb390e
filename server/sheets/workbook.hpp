// Excel's .xlsx, which is XML in a zip.
#pragma once

#include <string>
#include <string_view>

namespace heapgrade::sheets {

constexpr size_t kMaxWorkbookUnpackedBytes = size_t{16} << 20;

// The first visible sheet, within the limits of sheet.hpp. A formula gives the value that was saved with it,
// and a date is written as "2026-03-06 23:59". Throws InputError, naming the file as `name`.
std::string workbook_as_csv(const std::string& name, std::string_view bytes);

}  // namespace heapgrade::sheets
