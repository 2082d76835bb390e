// Fills in a request struct from the fields and files that a person sent. A request declares each of its
// fields to a Form. That one declaration provides the validation, the command-line options and the OpenAPI
// schema.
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
  Fields fields;  // includes the variables in the URL's path
  std::vector<Attachment> files;
  store::Time received = store::time_now();
  std::string origin = "http://127.0.0.1:8080";  // used in links if the course has no `url` setting
  std::string prefix;                            // the prefix of all the server's paths
  bool whole_lists = false;                      // return whole lists, not one page at a time

  // Returns the requested output format, or an empty string if none was requested.
  std::string format() const;
};

struct Format {
  std::string name;
  std::string media_type;
};

constexpr const char* kFormatField = "format";
constexpr const char* kLabFilesField = "lab_files";

struct Field {
  // A `lab` field is text. On the command line it may also name a lab's folder.
  enum class Kind : uint8_t { text, integer, flag, list, file, files, lab };
  enum class Place : uint8_t { body, query, path };

  std::string name;
  std::string help;
  Kind kind = Kind::text;  // set by Form from the type of the request's member
  Place place = Place::body;
  bool required = false;
  bool may_be_whole_body = false;
  bool is_option = true;        // whether the command line offers the field as an option
  std::string header;           // an HTTP header, in lower case, that may carry the value instead
  std::string unit;             // the unit of an integer field, such as "seconds"
  std::vector<Format> formats;  // the choices, if this field selects the result's format

  bool is_file() const { return kind == Kind::file || kind == Kind::files; }
  // Returns whether a request must include this field. A submission's files must be included but are not
  // marked `required`, because their absence has its own error message.
  bool needs_body() const { return required || (may_be_whole_body && kind == Kind::files); }
};

struct Paging {
  size_t limit = 100;
  std::string after;

  static Paging all() { return {INT32_MAX}; }
  // Returns `after` as a number, or `otherwise` if it is empty. Lists that are sorted by a number use this.
  int64_t after_number(int64_t otherwise) const;
};

class Form {
 public:
  // A Form with no input only collects the declarations, for take_fields to return.
  Form() = default;
  // `input` must have passed check_fields.
  explicit Form(const Input& input) : input_(&input) {}

  // Each overload declares a field and fills in its first argument from the input. Text is trimmed.
  void add(std::string& text, Field field);
  void add(std::optional<std::string>& text, Field field);
  void add(std::optional<int64_t>& number, Field field);
  void add(bool& flag, Field field);
  void add(std::vector<std::string>& lines, Field field);
  void add(Attachment& file, Field field);
  void add(std::vector<Attachment>& files, Field field);

  // These two functions declare a variable in the URL's path.
  void name_in_path(std::string& text, const char* name);
  void id_in_path(std::string& text, const char* name);

  void paging(Paging& paging);
  void sheet(std::optional<sheets::SheetFile>& sheet, const char* help);
  void required_sheet(sheets::SheetFile& sheet, const char* help);
  void settings(Settings& settings, std::span<const course::SettingHelp> known);
  // Declares the `format` field. The API or the command line reads this field, not the handler.
  void format(std::vector<Format> formats, std::string help);

  std::vector<Field> take_fields() { return std::move(fields_); }

 private:
  std::optional<std::string> declare(Field field, Field::Kind kind);
  std::vector<Attachment> attachments(const std::string& name) const;
  std::optional<sheets::SheetFile> read_sheet(const char* help, bool required);

  const Input* input_ = nullptr;
  std::vector<Field> fields_;
};

// Throws InputError if a field is missing, of the wrong kind, or not among `fields`. An unknown field is an
// error because it may be a misspelt deadline.
void check_fields(std::span<const Field> fields, const Input& input);
// Returns a field's value, trimmed as it is in a request. Throws InputError if the value is not UTF-8 text.
std::string checked_text(const std::string& name, const std::string& value);

std::optional<bool> parse_flag(std::string_view value);

}  // namespace heapgrade::operations
