#include "server/sheets/cell_formats.hpp"

#include <fmt/core.h>

#include <chrono>
#include <cmath>

#include "grader/base/text.hpp"

namespace heapgrade::sheets {
namespace {

constexpr size_t kMaxPaddedDigits = 30;
constexpr double kMaxSerialDay = 2'958'465;  // the end of the year 9999

// Returns a format code in lower case, without its literal text, colours and locale.
std::string placeholders_of(const std::string& code) {
  std::string kept;
  for (size_t at = 0; at < code.size(); ++at) {
    if (code[at] == '"' || code[at] == '[') {
      at = std::min(code.find(code[at] == '"' ? '"' : ']', at + 1), code.size());
    } else if (code[at] == '\\' || code[at] == '_' || code[at] == '*') {
      ++at;
    } else {
      kept += code[at];
    }
  }
  return lowercase(kept);
}

std::string date_text(double serial, bool has_time, bool counts_from_1904) {
  using namespace std::chrono;
  const sys_days epoch = counts_from_1904 ? 1904y / January / 1 : 1899y / December / 30;
  const sys_seconds time = epoch + seconds(std::llround(serial * 86'400));
  const year_month_day date(floor<days>(time));
  const hh_mm_ss clock(time - floor<days>(time));
  std::string text = fmt::format("{}-{:02}-{:02}", static_cast<int>(date.year()),
                                 static_cast<unsigned>(date.month()), static_cast<unsigned>(date.day()));
  if (has_time || clock.to_duration() != 0s)
    text += fmt::format(" {:02}:{:02}", clock.hours().count(), clock.minutes().count());
  if (clock.seconds() != 0s) text += fmt::format(":{:02}", clock.seconds().count());
  return text;
}

}  // namespace

CellFormat read_cell_format(int64_t id, const std::string& code) {
  if (code.empty()) {
    const bool is_east_asian_date = (id >= 27 && id <= 31) || id == 36 || (id >= 50 && id <= 58);
    return {.has_date = (id >= 14 && id <= 17) || id == 22 || is_east_asian_date,
            .has_time = id == 22,
            .is_percentage = id == 9 || id == 10};
  }
  const std::string kept = placeholders_of(code);
  const bool is_padded = kept.size() <= kMaxPaddedDigits && kept.find_first_not_of('0') == std::string::npos;
  return {.has_date = kept.find_first_of("dy") != std::string::npos,
          .has_time = kept.find('h') != std::string::npos,
          .is_percentage = kept.find('%') != std::string::npos,
          .digits = is_padded ? kept.size() : 0};
}

// Numbers are written with 15 significant digits, which is all that Excel keeps. A longer id comes out like
// 1.2e+17, which Sheet::id refuses.
std::string cell_text(double number, const CellFormat& format, bool counts_from_1904) {
  if (format.has_date && number >= 0 && number <= kMaxSerialDay)
    return date_text(number, format.has_time, counts_from_1904);
  if (format.is_percentage) return fmt::format("{:.15g}%", number * 100);
  std::string text = fmt::format("{:.15g}", number);
  if (number >= 0 && parse_integer(text) && text.size() < format.digits)
    text.insert(0, format.digits - text.size(), '0');
  return text;
}

}  // namespace heapgrade::sheets
