#include "server/operations/operation.hpp"

#include <fmt/core.h>

#include "server/operations/table.hpp"

namespace heapgrade::operations {

std::string_view name_of(Access access) {
  constexpr std::array<std::string_view, 8> kNames{"unset",   "anyone", "submitter",  "student",
                                                   "monitor", "ta",     "instructor", "admin"};
  return kNames.at(static_cast<size_t>(access));
}

const Field* Operation::field(std::string_view name) const {
  const auto found = std::ranges::find(fields, name, &Field::name);
  return found == fields.end() ? nullptr : &*found;
}

std::span<const Format> Operation::formats() const {
  const Field* format = field(kFormatField);
  return format == nullptr ? std::span<const Format>() : format->formats;
}

const Operation& operation(std::string_view id) {
  const auto found = std::ranges::find(operations(), id, &Operation::id);
  if (found == operations().end()) throw std::logic_error(fmt::format("there is no operation {}", id));
  return *found;
}

const Operation& operation_of(AnyHandler handler) {
  const auto found = std::ranges::find(operations(), handler, &Operation::handler);
  if (found == operations().end()) throw std::logic_error("a handler has no entry in the table");
  return *found;
}

void authorise(const Entry& entry, const course::Caller& caller) {
  const Access access = entry.access;
  const auto require = [](bool allowed, const char* otherwise) {
    if (!allowed) throw course::Refusal(course::Refusal::forbidden, otherwise);
  };
  if (access == Access::anyone) return;
  require(access != Access::unset, "Nobody may do this.");
  require(caller.viewer.empty() || entry.method == "GET",
          "You are only looking at the course as this student, so nothing can be changed.");
  require(caller.kind != course::TokenKind::link,
          "That is a sign-in link, not a token. Open it in a browser, and make a token there.");
  require(caller.kind != course::TokenKind::submit || access == Access::submitter,
          "That token can only submit, and read what it submitted.");
  require(caller.kind != course::TokenKind::metrics || access == Access::monitor,
          "That token can only read /metrics.");
  require(access < Access::monitor || caller.user.is_staff(), "Only course staff may do this.");
  require(access < Access::instructor || caller.user.role == course::Role::instructor,
          "Only an instructor may do this.");
  require(access < Access::admin || caller.user.is_admin, "Only an administrator may do this.");
}

}  // namespace heapgrade::operations
