// How a request struct is filled in from what a person sent. A request declares each of its fields to a Form,
// and that one declaration gives the checks, the command's options and the OpenAPI document.
#pragma once

#include "server/course/model/rules.hpp"
#include "server/sheets/sheet.hpp"

namespace heapgrade::operations {

using Fields = std::multimap<std::string, std::string>;

struct Attachment {
  std::string field;
  std::string name;
  std::string content;
};

struct Input {
  Fields fields;  // the path's variables too
  std::vector<Attachment> files;
  store::Time received = store::time_now();
  std::string origin = "http://127.0.0.1:8080";  // for links, if the course has no url
  std::string prefix;                            // that the server's paths all begin with
  bool whole_lists = false;                      // rather than a page at a time

  // Empty if none was asked for.
  std::string format() const;
};

struct Format {
  std::string name;
  std::string media_type;
};

constexpr const char* kFormatField = "format";
constexpr const char* kLabFilesField = "lab_files";

struct Field {
  // A lab is text, which at the command line may also name a folder.
  enum class Kind : uint8_t { text, integer, flag, list, file, files, lab };
  enum class Place : uint8_t { body, query, path };

  std::string name;
  std::string help;
  Kind kind = Kind::text;  // it follows from the member's type
  Place place = Place::body;
  bool required = false;
  bool may_be_whole_body = false;
  bool is_option = true;        // whether the command line offers it
  std::string header;           // in lower case, if one may carry it instead
  std::string unit;             // of an integer
  std::vector<Format> formats;  // if it chooses the answer's

  bool is_file() const { return kind == Kind::file || kind == Kind::files; }
  // A submission's files have a message of their own when they are missing.
  bool needs_body() const { return required || (may_be_whole_body && kind == Kind::files); }
};

struct Paging {
  size_t limit = 100;
  std::string after;

  static Paging all() { return {INT32_MAX}; }
  // For lists that are in order of a number.
  int64_t after_number(int64_t otherwise) const;
};

class Form {
 public:
  // With no input, it only collects the fields.
  Form() = default;
  // `input` must have passed check_fields.
  explicit Form(const Input& input) : input_(&input) {}

  // Text is trimmed.
  void add(std::string& text, Field field);
  void add(std::optional<std::string>& text, Field field);
  void add(std::optional<int64_t>& number, Field field);
  void add(bool& flag, Field field);
  void add(std::vector<std::string>& lines, Field field);
  void add(Attachment& file, Field field);
  void add(std::vector<Attachment>& files, Field field);

  // Variables of the path.
  void name_in_path(std::string& text, const char* name);
  void id_in_path(std::string& text, const char* name);

  void paging(Paging& paging);
  void sheet(std::optional<sheets::SheetFile>& sheet, const char* help);
  void required_sheet(sheets::SheetFile& sheet, const char* help);
  void settings(Settings& settings, std::span<const course::SettingHelp> known);
  // The edge that answers reads this one.
  void format(std::vector<Format> formats, std::string help);

  std::vector<Field> take_fields() { return std::move(fields_); }

 private:
  std::optional<std::string> declare(Field field, Field::Kind kind);
  std::vector<Attachment> attachments(const std::string& name) const;
  std::optional<sheets::SheetFile> read_sheet(const char* help, bool required);

  const Input* input_ = nullptr;
  std::vector<Field> fields_;
};

// Throws InputError for what is missing, of the wrong kind, or not among `fields`: a misspelt one may be a
// deadline.
void check_fields(std::span<const Field> fields, const Input& input);
// One field's text, as a request would have it. Throws InputError if it is not text.
std::string checked_text(const std::string& name, const std::string& value);

std::optional<bool> parse_flag(std::string_view value);

}  // namespace heapgrade::operations
