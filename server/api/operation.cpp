#include "server/api/operation.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "grader/base/encoding.hpp"
#include "grader/base/text.hpp"
#include "server/api/call.hpp"

namespace heapgrade::api {
namespace {

void check_value(const Field& field, const std::string& value) {
  if (field.is_file()) {
    throw InputError(fmt::format("{0} must be a file. With curl, put @ before the name: -F {0}=@{1}.",
                                 field.name, printable_line(value, 60)));
  }
  const auto number = parse_integer(value);
  if (field.kind == Field::Kind::integer && !value.empty() && (!number || *number < 0))
    throw InputError(fmt::format("{} must be a whole number{}.", field.name,
                                 field.name == "wait" ? " of seconds, such as ?wait=0" : ""));
  if (field.kind == Field::Kind::flag && !parse_flag(value))
    throw InputError(fmt::format("{} must be true or false.", field.name));
}

// A misspelt field must not be ignored: it may be a deadline.
void check_fields(const Operation& operation, const Input& input) {
  const std::vector<std::string> variables = operation.variables();
  std::vector<std::string> names;
  names.reserve(operation.fields.size());
  for (const Field& field : operation.fields) names.push_back(field.name);
  const auto field_called = [&](const std::string& name) -> const Field& {
    const auto found = std::ranges::find(operation.fields, name, &Field::name);
    if (found != operation.fields.end()) return *found;
    throw InputError(fmt::format("There is no field \"{}\" here. {}", printable_line(name, 60),
                                 names.empty() ? "Send none." : "There are: " + join(names) + "."));
  };
  for (const auto& [name, value] : input.fields) {
    if (!is_utf8(value) || value.find('\0') != std::string::npos)
      throw InputError(fmt::format("{} must be text in UTF-8.", printable_line(name, 60)));
    const bool is_variable = std::ranges::count(variables, name) != 0;
    if (!is_variable) check_value(field_called(name), value);
    if (input.fields.count(name) > 1 && (is_variable || field_called(name).kind != Field::Kind::list))
      throw InputError(fmt::format("{} is given twice. Give it once.", name));
  }
  for (const Attachment& file : input.files) {
    const Field& field = field_called(file.field);
    if (!field.is_file()) throw InputError(fmt::format("{} must be text, not a file.", field.name));
    if (field.kind == Field::Kind::file &&
        std::ranges::count(input.files, file.field, &Attachment::field) > 1)
      throw InputError(fmt::format("Send only one file as {}.", field.name));
  }
  for (const Field& field : operation.fields) {
    const auto given = input.fields.find(field.name);
    const bool has_file = std::ranges::count(input.files, field.name, &Attachment::field) != 0;
    if (field.required && !has_file && (given == input.fields.end() || trim(given->second).empty()))
      throw InputError(fmt::format("{} is missing: {}.", field.name, field.help));
  }
}

}  // namespace

std::string_view name_of(Access access) {
  constexpr std::array<std::string_view, 7> kNames{"unset",   "anyone", "submitter", "student",
                                                   "monitor", "ta",     "instructor"};
  return kNames.at(static_cast<size_t>(access));
}

std::vector<std::string> Operation::variables() const {
  std::vector<std::string> names;
  for (std::string_view rest = path; take_until(rest, '{'), !rest.empty();)
    names.emplace_back(take_until(rest, '}'));
  return names;
}

bool Operation::has_field(std::string_view name) const {
  return std::ranges::count(fields, name, &Field::name) != 0;
}

std::span<const Operation> operations() {
  static const std::vector<Operation> all = [] {
    std::vector<Operation> list;
    for (const auto part : {submission_operations, assignment_operations, people_operations, group_operations,
                            grade_operations, regrade_operations, status_operations})
      std::ranges::move(part(), std::back_inserter(list));
    return list;
  }();
  return all;
}

const Operation& operation(std::string_view id) {
  const auto found = std::ranges::find(operations(), id, &Operation::id);
  if (found == operations().end()) throw std::logic_error(fmt::format("there is no operation {}", id));
  return *found;
}

void authorise(const Operation& operation, const Caller& caller) {
  const Access access = operation.access;
  const auto require = [](bool allowed, const char* otherwise) {
    if (!allowed) throw Refusal(Refusal::forbidden, otherwise);
  };
  if (access == Access::anyone) return;
  require(access != Access::unset, "Nobody may do this.");
  require(caller.kind != TokenKind::link,
          "That is a sign-in link, not a token. Open it in a browser, and make a token there.");
  require(caller.kind != TokenKind::submit || access == Access::submitter,
          "That token can only submit, and read what it submitted.");
  require(caller.kind != TokenKind::metrics || access == Access::monitor,
          "That token can only read /metrics.");
  require(access < Access::monitor || caller.user.is_staff(), "Only course staff may do this.");
  require(access < Access::instructor || caller.user.role == Role::instructor,
          "Only an instructor may do this.");
}

Answer invoke(Course& course, const Caller& caller, const Operation& operation, const Input& input) {
  authorise(operation, caller);
  check_fields(operation, input);
  return operation.handle({course, caller, operation, input});
}

}  // namespace heapgrade::api
