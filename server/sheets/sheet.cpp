#include "server/sheets/sheet.hpp"

#include <csv.h>
#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <cmath>

#include "grader/base/encoding.hpp"
#include "grader/base/error.hpp"
#include "grader/base/text.hpp"
#include "server/sheets/workbook.hpp"

namespace heapgrade::sheets {
namespace {

constexpr size_t kMaxTitleRows = 50;
constexpr std::string_view kFormulaStarts = "=+-@\t\r\n";

std::string squeezed(std::string_view heading) {
  std::string key = fold_name(heading.substr(0, 200));
  std::erase(key, ' ');
  return key;
}

struct Parsed {
  std::vector<Cells> rows{1};
  size_t cells = 0;
  bool open_quote = false;
};

// Returns whether the file pads its delimiters, as in `a, "b, c"`. In any other file, spaces belong to the
// cell.
bool is_spaced(std::string_view text, char delimiter) {
  const std::string opening{delimiter, ' ', '"'};
  bool is_quoted = false;
  for (size_t at = 0; at < text.size(); ++at) {
    if (text[at] == '"') is_quoted = !is_quoted;
    if (!is_quoted && text[at] == delimiter && text.substr(at).starts_with(opening)) return true;
  }
  return false;
}

// Owns a libcsv parser that is configured for one text.
struct CsvParser {
  CsvParser(std::string_view text, char delimiter) {
    csv_init(&state, CSV_REPALL_NL | CSV_APPEND_NULL);
    csv_set_delim(&state, static_cast<unsigned char>(delimiter));
    csv_set_blk_size(&state, 65536);
    csv_set_space_func(
        &state, is_spaced(text, delimiter) ? +[](unsigned char c) { return c == ' ' ? 1 : 0; }
                                           : +[](unsigned char) { return 0; });
  }
  CsvParser(const CsvParser&) = delete;
  CsvParser& operator=(const CsvParser&) = delete;
  ~CsvParser() { csv_free(&state); }

  csv_parser state{};
};

Parsed parse(std::string_view text, char delimiter) {
  const auto on_cell = [](void* bytes, size_t count, void* to) {
    auto& parsed = *static_cast<Parsed*>(to);
    if (++parsed.cells <= kMaxSheetCells) parsed.rows.back().emplace_back(static_cast<char*>(bytes), count);
  };
  const auto on_row = [](int /*ending*/, void* to) {
    auto& parsed = *static_cast<Parsed*>(to);
    if (parsed.rows.back().empty()) ++parsed.cells;  // a blank row counts as one cell
    if (parsed.cells <= kMaxSheetCells) parsed.rows.emplace_back();
  };
  CsvParser parser(text, delimiter);
  Parsed parsed;
  if (csv_parse(&parser.state, text.data(), text.size(), on_cell, on_row, &parsed) != text.size())
    throw std::bad_alloc();
  csv_set_opts(&parser.state, CSV_STRICT | CSV_STRICT_FINI | CSV_APPEND_NULL);
  parsed.open_quote = csv_fini(&parser.state, on_cell, on_row, &parsed) != 0;
  if (!parsed.open_quote) parsed.rows.pop_back();
  return parsed;
}

// Returns, for each row, the offset in `text` of each cell, followed by one past the offset at which the last
// cell ends.
std::vector<std::vector<size_t>> cell_starts(std::string_view text, char delimiter) {
  struct Progress {
    std::vector<std::vector<size_t>> rows{std::vector<size_t>(1)};
    size_t at = 0;
  } progress;
  const auto on_cell = [](void* /*bytes*/, size_t /*count*/, void* to) {
    auto& so_far = *static_cast<Progress*>(to);
    so_far.rows.back().push_back(so_far.at + 1);
  };
  const auto on_row = [](int /*ending*/, void* to) {
    auto& so_far = *static_cast<Progress*>(to);
    so_far.rows.emplace_back(1, so_far.at + 1);
  };
  CsvParser parser(text, delimiter);
  for (; progress.at < text.size(); ++progress.at) {
    if (csv_parse(&parser.state, &text[progress.at], 1, on_cell, on_row, &progress) != 1)
      throw std::bad_alloc();
  }
  csv_fini(&parser.state, on_cell, on_row, &progress);
  return std::move(progress.rows);
}

// Finds the header row and the delimiter. A wrong delimiter turns the header into one long cell, so the
// delimiter that gives it the most cells is chosen.
std::optional<Sheet> find_header(const std::string& name, std::string_view text,
                                 const std::function<bool(const Sheet&)>& is_header) {
  std::optional<Sheet> best;
  for (const char delimiter : {',', ';', '\t', '|'}) {
    Sheet sheet{name, parse(text.substr(0, size_t{256} << 10), delimiter).rows, 0, delimiter};
    sheet.rows.resize(std::min(sheet.rows.size(), kMaxTitleRows));
    std::optional<size_t> widest;
    for (; sheet.header < sheet.rows.size(); ++sheet.header) {
      const auto width = [&](size_t row) {
        return std::ranges::count_if(sheet.rows[row],
                                     [](const std::string& cell) { return !trim(cell).empty(); });
      };
      // A one-cell title such as "Students" can look like a header, so a later, wider header replaces it.
      if ((!widest || (width(*widest) == 1 && width(sheet.header) > 1)) && is_header(sheet))
        widest = sheet.header;
    }
    if (!widest) continue;
    sheet.header = *widest;
    if (!best || sheet.rows[sheet.header].size() > best->rows[best->header].size()) best = std::move(sheet);
  }
  return best;
}

std::string csv_cell(std::string text, char delimiter) {
  const size_t start = text.find_first_not_of(' ');
  if (start != std::string::npos && kFormulaStarts.find(text[start]) != std::string_view::npos &&
      text != "-" && !parse_decimal(text)) {
    text.insert(0, "'");
  }
  // Quote a cell that contains any common delimiter. A spreadsheet may split at a delimiter other than ours,
  // and the text after it could then become a formula.
  if (text.find_first_of(std::string(",;\t\"\r\n") + delimiter) == std::string::npos) return text;
  std::string quoted(csv_write(nullptr, 0, text.data(), text.size()), '\0');
  csv_write(quoted.data(), quoted.size(), text.data(), text.size());
  return quoted;
}

}  // namespace

std::optional<size_t> Sheet::column(std::initializer_list<std::string_view> headings) const {
  std::vector<std::string> keys;
  for (const std::string& heading : rows.at(header)) keys.push_back(squeezed(heading));
  for (const std::string_view heading : headings) {
    const std::string key = squeezed(heading);
    if (std::ranges::count(keys, key) > 1)
      refuse(header, fmt::format("two columns are headed \"{}\". Remove or rename one.", heading));
    if (const auto found = std::ranges::find(keys, key); found != keys.end()) return found - keys.begin();
  }
  return std::nullopt;
}

std::string Sheet::cell(size_t row, std::optional<size_t> column) const {
  if (!column || *column >= rows.at(row).size()) return {};
  std::string spaced = rows[row][*column];
  for (size_t at = 0; (at = spaced.find("\xC2\xA0", at)) != std::string::npos;) spaced.replace(at, 2, " ");
  std::string_view text = trim(spaced);
  if (text.size() >= 3 && text.starts_with("=\"") && text.ends_with('"'))
    text = text.substr(2, text.size() - 3);
  if (text.size() > 1 && text[0] == '\'' &&
      (kFormulaStarts.find(text[1]) != std::string_view::npos || parse_integer(text.substr(1)))) {
    text.remove_prefix(1);
  }
  return std::string(text);
}

std::string Sheet::id(size_t row, std::optional<size_t> column) const {
  std::string text = cell(row, column);
  if (lowercase(text).find("e+") != std::string::npos && parse_decimal(text)) {
    refuse(row,
           fmt::format("a spreadsheet has rounded an id to {}. Format that column as text, and save the file "
                       "again.",
                       text));
  }
  if (text == "-" || lowercase(text) == "n/a" || text == "#N/A" || text == "NULL") return {};
  if (text.ends_with(".0") && parse_integer(text.substr(0, text.size() - 2))) text.resize(text.size() - 2);
  return text;
}

std::vector<size_t> Sheet::records() const {
  std::vector<size_t> found;
  for (size_t row = header + 1; row < rows.size(); ++row) {
    const bool blank =
        std::ranges::all_of(rows[row], [](const std::string& text) { return trim(text).empty(); });
    if (!blank && rows[row] != rows[header]) found.push_back(row);
  }
  return found;
}

void Sheet::refuse(size_t row, const std::string& problem) const {
  throw InputError(printable_line(fmt::format("{}, row {}: {}", name, row + 1, problem), 600));
}

Sheet read_sheet(const SheetFile& file, const std::function<bool(const Sheet&)>& is_header,
                 std::string_view needs) {
  const std::string name = printable_line(file.name);
  if (file.bytes.size() > kMaxSheetBytes)
    throw InputError(fmt::format("{} is larger than the limit of {}.", name, byte_count(kMaxSheetBytes)));
  if (file.bytes.starts_with("\xD0\xCF\x11\xE0"))
    throw InputError(fmt::format(
        "{} is an old workbook, or has a password. Save it as .xlsx or CSV UTF-8, and send that.", name));

  const std::string decoded = file.bytes.starts_with("PK\3\4")
                                  ? workbook_as_csv(name, file.bytes)
                                  : decode_exactly(name, file.bytes, file.encoding);
  std::string_view text = decoded;
  if (text.starts_with("sep=")) take_until(text, '\n');
  auto sheet = find_header(name, text, is_header);
  if (!sheet)
    throw InputError(fmt::format("{} has no header row that can be read. It needs {}.", name, needs));

  Parsed parsed = parse(text, sheet->delimiter);
  if (parsed.cells > kMaxSheetCells)
    throw InputError(fmt::format("{} has more than the limit of {} cells.", name, kMaxSheetCells));
  sheet->rows = std::move(parsed.rows);
  sheet->source = text;
  if (parsed.open_quote)
    sheet->refuse(sheet->rows.size() - 1, "a quotation mark is opened and never closed.");
  for (const size_t row : sheet->records()) {
    for (size_t column = sheet->rows[sheet->header].size(); column < sheet->rows[row].size(); ++column) {
      if (!sheet->cell(row, column).empty())
        sheet->refuse(
            row, "it has more cells than the header. Put quotation marks round a cell that holds a comma.");
    }
  }
  return std::move(*sheet);
}

std::string rewrite_column(const Sheet& sheet, size_t column, const std::map<size_t, std::string>& cells) {
  const auto starts = cell_starts(sheet.source, sheet.delimiter);
  std::string text;
  size_t copied = 0;
  for (const auto& [row, cell] : cells) {
    const size_t width = starts.at(row).size() - 1;
    const size_t end = starts[row][std::min(column + 1, width)] - 1;
    text.append(sheet.source, copied, (column < width ? starts[row][column] : end) - copied);
    if (column >= width) text.append(column + 1 - width, sheet.delimiter);
    text += csv_cell(cell, sheet.delimiter);
    copied = end;
  }
  return text.append(sheet.source, copied);
}

std::string write_csv(const std::vector<Cells>& rows, char delimiter) {
  std::string csv;
  for (const Cells& row : rows) {
    for (size_t i = 0; i < row.size(); ++i)
      csv += std::string(i > 0 ? 1 : 0, delimiter) + csv_cell(row[i], delimiter);
    csv += '\n';
  }
  return csv;
}

std::string for_excel(std::string csv) {
  if (std::ranges::any_of(csv, [](char c) { return c < 0; })) csv.insert(0, "\xEF\xBB\xBF");
  return csv;
}

std::optional<double> parse_decimal(std::string_view text) {
  std::string number(trim(text));
  std::ranges::replace(number, ',', '.');
  double value = 0;
  const auto [end, error] = std::from_chars(number.data(), number.data() + number.size(), value);
  if (error != std::errc() || end != number.data() + number.size() || !std::isfinite(value))
    return std::nullopt;
  return value;
}

}  // namespace heapgrade::sheets
