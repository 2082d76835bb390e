#include "server/operations/form.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "grader/base/encoding.hpp"
#include "grader/base/error.hpp"
#include "grader/base/text.hpp"

namespace heapgrade::operations {
namespace {

using Kind = Field::Kind;
using Place = Field::Place;

constexpr int64_t kMaxPageSize = 1000;

const Field& field_called(std::span<const Field> fields, const std::string& name) {
  std::vector<std::string> names;
  for (const Field& field : fields) {
    if (field.name == name) return field;
    if (field.place != Place::path) names.push_back(field.name);
  }
  throw InputError(fmt::format("There is no field \"{}\" here. {}", printable_line(name, 60),
                               names.empty() ? "Send none." : "There are: " + join(names) + "."));
}

void check_format(const Field& field, std::string_view value) {
  std::vector<std::string> names;
  for (const Format& format : field.formats) {
    if (format.name == value) return;
    names.push_back(format.name);
  }
  throw InputError(fmt::format("{} must be {}.", field.name,
                               names.size() == 2 ? join(names, " or ") : "one of " + join(names)),
                   {field.name});
}

void check_value(const Field& field, const std::string& value) {
  if (field.is_file())
    throw InputError(field.name + " must be a file.",
                     {field.name, Remedy::attach_file, printable_line(value, 60)});
  if (field.kind == Kind::integer && !value.empty() && parse_integer(value).value_or(-1) < 0)
    throw InputError(
        fmt::format("{} must be a whole number{}.", field.name,
                    field.unit.empty() ? "" : fmt::format(" of {}, such as ?{}=0", field.unit, field.name)),
        {field.name});
  if (field.kind == Kind::flag && !parse_flag(value))
    throw InputError(field.name + " must be true or false.", {field.name});
  if (!field.formats.empty()) check_format(field, trim(value));
}

}  // namespace

std::string Input::format() const {
  const auto found = fields.find(kFormatField);
  return found == fields.end() ? "" : std::string(trim(found->second));
}

int64_t Paging::after_number(int64_t otherwise) const {
  if (after.empty()) return otherwise;
  if (const auto number = parse_integer(after)) return *number;
  throw InputError("after must be a whole number.", {"after"});
}

std::optional<std::string> Form::declare(Field field, Kind kind) {
  if (input_ == nullptr) {
    if (field.kind == Kind::text) field.kind = kind;
    fields_.push_back(std::move(field));
    return std::nullopt;
  }
  const auto found = input_->fields.find(field.name);
  if (found == input_->fields.end()) return std::nullopt;
  return checked_text(field.name, found->second);
}

std::vector<Attachment> Form::attachments(const std::string& name) const {
  std::vector<Attachment> found;
  if (input_ != nullptr)
    std::ranges::copy_if(input_->files, std::back_inserter(found),
                         [&](const Attachment& each) { return each.field == name; });
  return found;
}

void Form::add(std::string& text, Field field) {
  text = declare(std::move(field), Kind::text).value_or("");
}

void Form::add(std::optional<std::string>& text, Field field) {
  text = declare(std::move(field), Kind::text);
}

void Form::add(std::optional<int64_t>& number, Field field) {
  number = parse_integer(declare(std::move(field), Kind::integer).value_or(""));
}

void Form::add(bool& flag, Field field) {
  const auto text = declare(std::move(field), Kind::flag);
  flag = text && parse_flag(*text).value_or(false);
}

void Form::add(std::vector<std::string>& lines, Field field) {
  const std::string name = field.name;
  if (!declare(std::move(field), Kind::list)) return;
  for (auto [each, end] = input_->fields.equal_range(name); each != end; ++each) {
    for (std::string_view rest = each->second; !rest.empty();) {
      if (const std::string_view line = trim(take_until(rest, '\n')); !line.empty()) lines.emplace_back(line);
    }
  }
}

void Form::add(Attachment& file, Field field) {
  for (Attachment& each : attachments(field.name)) file = std::move(each);
  declare(std::move(field), Kind::file);
}

void Form::add(std::vector<Attachment>& files, Field field) {
  files = attachments(field.name);
  declare(std::move(field), Kind::files);
}

void Form::name_in_path(std::string& text, const char* name) {
  add(text, {.name = name, .help = "Its name", .place = Place::path});
}

void Form::id_in_path(std::string& text, const char* name) {
  add(text, {.name = name, .help = "Its id", .place = Place::path});
}

void Form::paging(Paging& paging) {
  std::optional<int64_t> limit;
  add(limit,
      {.name = "limit", .help = "The most items on a page, up to 1000; by default 100", .is_option = false});
  add(paging.after, {.name = "after", .help = "The `next` of the page before", .is_option = false});
  if (limit) paging.limit = static_cast<size_t>(std::clamp<int64_t>(*limit, 1, kMaxPageSize));
  if (input_ != nullptr && input_->whole_lists) paging = Paging::all();
}

std::optional<sheets::SheetFile> Form::read_sheet(const char* help, bool required) {
  Attachment file;
  std::string encoding;
  add(file, {.name = "file", .help = help, .required = required, .may_be_whole_body = true});
  add(encoding, {"encoding", "The file's code page, if it is not Unicode or Windows-1252"});
  if (file.field.empty()) return std::nullopt;
  return sheets::SheetFile{file.name.empty() ? "The file" : file.name, std::move(file.content), encoding};
}

void Form::sheet(std::optional<sheets::SheetFile>& sheet, const char* help) {
  sheet = read_sheet(help, false);
}

void Form::required_sheet(sheets::SheetFile& sheet, const char* help) {
  sheet = read_sheet(help, true).value_or(sheets::SheetFile{});
}

void Form::settings(Settings& settings, std::span<const course::SettingHelp> known) {
  for (const course::SettingHelp& setting : known) {
    if (auto text = declare({setting.name, setting.help}, Kind::text))
      settings[setting.name] = std::move(*text);
  }
}

void Form::format(std::vector<Format> formats, std::string help) {
  declare({.name = kFormatField,
           .help = std::move(help),
           .place = Place::query,
           .is_option = false,
           .formats = std::move(formats)},
          Kind::text);
}

void check_fields(std::span<const Field> fields, const Input& input) {
  for (const auto& [name, value] : input.fields) {
    checked_text(name, value);
    const Field& field = field_called(fields, name);
    check_value(field, value);
    if (input.fields.count(name) > 1 && field.kind != Kind::list)
      throw InputError(name + " is given twice. Give it once.", {name});
  }
  for (const Attachment& file : input.files) {
    const Field& field = field_called(fields, file.field);
    if (!field.is_file()) throw InputError(field.name + " must be text, not a file.", {field.name});
    if (field.kind == Kind::file && std::ranges::count(input.files, file.field, &Attachment::field) > 1)
      throw InputError(fmt::format("Send only one file as {}.", field.name), {field.name});
  }
  for (const Field& field : fields) {
    const auto given = input.fields.find(field.name);
    const bool has_file = std::ranges::count(input.files, field.name, &Attachment::field) != 0;
    if (field.required && !has_file && (given == input.fields.end() || trim(given->second).empty()))
      throw InputError(fmt::format("{} is missing: {}.", field.name, field.help), {field.name});
  }
}

std::string checked_text(const std::string& name, const std::string& value) {
  if (!is_utf8(value) || value.find('\0') != std::string::npos)
    throw InputError(fmt::format("{} must be text in UTF-8.", printable_line(name, 60)),
                     {printable_line(name, 60)});
  return decode_text(std::string(trim(value))).value_or("");
}

std::optional<bool> parse_flag(std::string_view value) {
  const std::string word = lowercase(trim(value));
  if (word.empty() || word == "true" || word == "yes" || word == "on" || word == "1") return true;
  if (word == "false" || word == "no" || word == "off" || word == "0") return false;
  return std::nullopt;
}

}  // namespace heapgrade::operations
