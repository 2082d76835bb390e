#include "server/sheets/workbook.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <pugixml.hpp>

#include "grader/base/error.hpp"
#include "grader/base/text.hpp"
#include "grader/core/submission/archive.hpp"
#include "server/sheets/cell_formats.hpp"
#include "server/sheets/sheet.hpp"

namespace heapgrade::sheets {
namespace {

constexpr const char* kWorkbookAdvice = "Save the workbook as CSV UTF-8, and send that.";

// Removes the namespace prefix that some programs put on every XML name, as in x:row.
std::string_view unprefixed(std::string_view name) {
  return name.substr(name.find(':') + 1);
}

std::vector<pugi::xml_node> children_called(pugi::xml_node parent, std::string_view name) {
  std::vector<pugi::xml_node> found;
  for (const pugi::xml_node child : parent) {
    if (unprefixed(child.name()) == name) found.push_back(child);
  }
  return found;
}

pugi::xml_node child_called(pugi::xml_node parent, std::string_view name) {
  return parent.find_child([&](pugi::xml_node child) { return unprefixed(child.name()) == name; });
}

// Joins the runs of a string, which has one for each font. Drops _x000D_, Excel's escape for a carriage
// return.
std::string text_of_runs(pugi::xml_node item) {
  constexpr std::string_view kReturn = "_x000D_";
  std::string runs = child_called(item, "t").text().get();
  for (const pugi::xml_node run : children_called(item, "r")) runs += child_called(run, "t").text().get();
  std::string text;
  size_t start = 0;
  for (size_t at = 0; (at = runs.find(kReturn, start)) != std::string::npos; start = at + kReturn.size())
    text.append(runs, start, at - start);
  return text.append(runs, start);
}

// Returns the zero-based column of a cell reference: 2 for "C7".
std::optional<size_t> column_in(std::string_view reference) {
  size_t column = 0;
  for (const char letter : reference.substr(0, 4)) {
    if (letter < 'A' || letter > 'Z') break;
    column = (column * 26) + static_cast<size_t>(letter - 'A' + 1);
  }
  return column == 0 ? std::nullopt : std::optional(column - 1);
}

std::string in_quotes_if_needed(const std::string& cell) {
  if (cell.find_first_of(",;|\t\"\r\n") == std::string::npos) return cell;
  std::string quoted = "\"";
  for (const char c : cell) quoted.append(c == '"' ? 2 : 1, c);
  return quoted + '"';
}

class Workbook {
 public:
  Workbook(std::string name, std::string_view bytes) : name_(std::move(name)) {
    unpack(bytes);
    const pugi::xml_document links = load("xl/_rels/workbook.xml.rels");
    const pugi::xml_document book = load("xl/workbook.xml");
    counts_from_1904_ = child_called(book.document_element(), "workbookPr").attribute("date1904").as_bool();
    const std::string sheet = first_visible_sheet(book.document_element());
    for (const pugi::xml_node link : links.document_element()) {
      const std::string_view type = link.attribute("Type").value();
      const std::string target = link.attribute("Target").value();
      const std::string path = target.starts_with('/') ? target.substr(1) : "xl/" + target;
      if (type.ends_with("/sharedStrings")) read_strings(path);
      if (type.ends_with("/styles")) read_formats(path);
      if (link.attribute("Id").value() == sheet) sheet_path_ = path;
    }
    if (sheet_path_.empty()) refuse("it has no visible sheet");
  }

  std::string as_csv() {
    const std::vector<Cells> rows = read_rows();
    size_t width = 0;
    for (const Cells& row : rows) width = std::max(width, row.size());
    std::string csv;
    for (const Cells& row : rows) {
      for (size_t column = 0; column < width; ++column) {
        if (column < row.size()) csv += in_quotes_if_needed(row[column]);
        csv += column + 1 < width ? ',' : '\n';
      }
    }
    check_size(0, csv.size());
    auto text = decode_text(std::move(csv));
    if (!text) refuse("its cells are not text");
    return std::move(*text);
  }

 private:
  [[noreturn]] void refuse(const std::string& why) const {
    throw InputError(printable_line(
        fmt::format("{} cannot be read as an .xlsx workbook: {}. {}", name_, why, kWorkbookAdvice), 600));
  }

  void check_size(size_t cells, size_t bytes) const {
    if (cells > kMaxSheetCells) refuse(fmt::format("it has more than the limit of {} cells", kMaxSheetCells));
    if (bytes > kMaxSheetBytes) refuse("its text is larger than the limit of " + byte_count(kMaxSheetBytes));
  }

  void unpack(std::string_view bytes) {
    const auto refuse_archive = [&](const std::string& why) {
      throw InputError(fmt::format("The archive {} {}. {}", name_, why, kWorkbookAdvice));
    };
    ArchiveListing listing =
        list_archive(name_, bytes, {kMaxArchiveEntries, kMaxWorkbookUnpackedBytes, kMaxWorkbookUnpackedBytes},
                     kWorkbookAdvice);
    for (ArchiveEntry& entry : listing.entries) {
      if (entry.kind == ArchiveEntry::Kind::unsafe) refuse_archive(entry.text);
      if (entry.path.extension() != ".xml" && entry.path.extension() != ".rels") continue;
      if (entry.kind == ArchiveEntry::Kind::unreadable) throw InputError(entry.text);
      parts_[lowercase(entry.path.string())] = std::move(entry.text);
    }
    if (listing.end == ArchiveListing::End::too_many_entries)
      refuse_archive(fmt::format("has more than {} entries", kMaxArchiveEntries));
    if (listing.end == ArchiveListing::End::too_many_bytes)
      refuse_archive("unpacks to more than " + byte_count(kMaxWorkbookUnpackedBytes));
  }

  // Parses one part of the workbook and removes it from `parts_`, so no workbook can have a part parsed
  // twice.
  pugi::xml_document load(const std::string& path) {
    const auto part = parts_.extract(lowercase(path));
    if (!part) refuse(fmt::format("{} is missing", path));
    pugi::xml_document document;
    const pugi::xml_parse_result result = document.load_buffer(
        part.mapped().data(), part.mapped().size(), pugi::parse_default | pugi::parse_ws_pcdata_single);
    if (result.status == pugi::status_out_of_memory) throw std::bad_alloc();
    if (!result) refuse(fmt::format("{} is damaged ({})", path, result.description()));
    return document;
  }

  static std::string first_visible_sheet(pugi::xml_node book) {
    for (const pugi::xml_node sheet : children_called(child_called(book, "sheets"), "sheet")) {
      if (std::string_view(sheet.attribute("state").as_string("visible")) != "visible") continue;
      return sheet.find_attribute([](pugi::xml_attribute each) { return unprefixed(each.name()) == "id"; })
          .value();
    }
    return {};
  }

  void read_strings(const std::string& path) {
    const pugi::xml_document strings = load(path);
    for (const pugi::xml_node item : children_called(strings.document_element(), "si"))
      strings_.push_back(text_of_runs(item));
  }

  void read_formats(const std::string& path) {
    const pugi::xml_document styles = load(path);
    std::map<int64_t, CellFormat> own;
    for (const pugi::xml_node format : child_called(styles.document_element(), "numFmts")) {
      const int64_t id = format.attribute("numFmtId").as_llong();
      own[id] = read_cell_format(id, format.attribute("formatCode").value());
    }
    for (const pugi::xml_node style :
         children_called(child_called(styles.document_element(), "cellXfs"), "xf")) {
      const int64_t id = style.attribute("numFmtId").as_llong();
      formats_.push_back(own.contains(id) ? own[id] : read_cell_format(id, ""));
    }
  }

  std::string text_of(pugi::xml_node cell) const {
    const std::string_view type = cell.attribute("t").as_string("n");
    if (type == "inlineStr") return text_of_runs(child_called(cell, "is"));
    std::string value = child_called(cell, "v").text().get();
    // A script that writes a workbook does not evaluate its formulas, so their values are missing.
    if (value.empty() && type != "str" && !child_called(cell, "f").empty())
      throw InputError(
          printable_line(fmt::format("{}: the formula in cell {} was saved without its value. Open the file "
                                     "in a spreadsheet program, and save it again.",
                                     name_, cell.attribute("r").value()),
                         600));
    if (value.empty()) return value;
    if (type == "b") return value == "0" ? "FALSE" : "TRUE";
    if (type == "s") {
      const int64_t index = parse_integer(value).value_or(-1);
      if (index < 0 || index >= std::ssize(strings_)) refuse("a cell refers to text that is missing");
      return strings_[static_cast<size_t>(index)];
    }
    const auto number = type == "n" ? parse_decimal(value) : std::nullopt;
    if (!number) return value;
    const size_t style = cell.attribute("s").as_uint();
    return cell_text(*number, style < formats_.size() ? formats_[style] : CellFormat{}, counts_from_1904_);
  }

  // The file omits empty rows and cells, so each row and cell is placed by its "r" attribute.
  std::vector<Cells> read_rows() {
    const pugi::xml_document sheet = load(sheet_path_);
    std::vector<Cells> rows;
    size_t number = 0;
    size_t width = 0;
    size_t bytes = 0;
    for (const pugi::xml_node row :
         children_called(child_called(sheet.document_element(), "sheetData"), "row")) {
      number = std::max<size_t>(number + 1, row.attribute("r").as_uint());
      size_t next = 0;
      for (const pugi::xml_node cell : children_called(row, "c")) {
        const size_t column = column_in(cell.attribute("r").value()).value_or(next);
        next = column + 1;
        std::string text = text_of(cell);
        if (text.empty()) continue;
        width = std::max(width, next);
        bytes += text.size();
        check_size(number * width, bytes);
        rows.resize(number);
        rows.back().resize(std::max(rows.back().size(), next));
        rows.back()[column] = std::move(text);
      }
    }
    return rows;
  }

  std::string name_;
  FileSet parts_;  // by path, in lower case
  std::string sheet_path_;
  std::vector<std::string> strings_;
  std::vector<CellFormat> formats_;  // by style
  bool counts_from_1904_ = false;
};

}  // namespace

std::string workbook_as_csv(const std::string& name, std::string_view bytes) {
  return Workbook(name, bytes).as_csv();
}

}  // namespace heapgrade::sheets
