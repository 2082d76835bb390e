// The Call that every handler receives, and the request and result types that several handlers share.
#pragma once

#include <algorithm>

#include "grader/base/describe.hpp"
#include "server/course/admin/changes.hpp"
#include "server/course/model/course.hpp"
#include "server/course/model/refusal.hpp"
#include "server/course/people/tokens.hpp"
#include "server/operations/form.hpp"

namespace heapgrade::operations {

struct Entry;

// One authorised use of an operation. The constructor checks the caller's permission, and every handler takes
// a Call, so no handler can run without that check.
struct Call {
  Call(course::Course& in, const course::Caller& by, const Entry& entry, const Input& input);

  course::Course& course;
  const course::Caller& caller;
  store::Time received;
  std::string origin;
  std::string prefix;
  course::Author author;
  course::ChangeOptions change_options;

  store::Database& database() const { return course.database(); }
  const std::string& actor() const { return caller.user.name; }
  std::string base_url() const { return base_url(course); }
  std::string base_url(course::Course& of) const { return of.base_url(origin, prefix); }
  course::Planned change(const std::function<void(course::Plan&)>& draw_up) const {
    return course::make_change(course, author, change_options, draw_up);
  }

  // Returns the named assignment, or throws a Refusal. A student cannot see an assignment before it opens.
  course::Assignment assignment(const std::string& name) const;
  // Returns the named user. A caller whose role is below `to_see_others` may name only themselves.
  course::User user(const std::string& name, course::Role to_see_others) const;
};

struct Nothing {
  static void declare(Form& /*form*/) {}
};

struct Listing {
  Paging page;

  void declare(Form& form) { form.paging(page); }
};

struct OfAssignment {
  std::string assignment;

  void declare(Form& form) { form.name_in_path(assignment, "assignment"); }
};

struct AssignmentListing {
  std::string assignment;
  Paging page;

  void declare(Form& form);
};

struct Done {
  std::string message;
  std::optional<std::vector<std::string>> warnings;
  std::optional<course::PlanView> plan;
};
HEAPGRADE_DESCRIBE(Done, message, warnings, plan);
// Builds the result of a change. `message` says what was done, so a dry run gets a standard message instead.
Done done(course::Planned planned, const std::string& message);
// Declares the fields that every operation with a plan accepts, such as dry_run.
void declare_change_options(Form& form, course::ChangeOptions& change_options);

// message_of, warnings_of and plan_of return that member of a result, or an empty value if it has none.
template <class Result>
std::optional<std::string> message_of(const Result& result) {
  if constexpr (requires { result.message; }) return result.message;
  return std::nullopt;
}
template <class Result>
std::vector<std::string> warnings_of(const Result& result) {
  using Warnings = std::vector<std::string>;
  if constexpr (requires { result.warnings; })
    return std::optional<Warnings>(result.warnings).value_or(Warnings());
  return {};
}

template <class Result>
std::optional<course::PlanView> plan_of(const Result& result) {
  if constexpr (requires { result.plan; }) return result.plan;
  return std::nullopt;
}

template <class Item>
struct Page {
  std::vector<Item> items;
  std::optional<Name> next;
  std::optional<std::vector<std::string>> warnings;

  BOOST_DESCRIBE_CLASS(Page, (), (items, next, warnings), (), ())
};
template <class Item>
constexpr const char* record_name(const Page<Item>* /*any*/) {
  return "";
}

// Returns one page of `items`, which must be in ascending order of `key`.
template <class Item, class Key>
Page<Item> page_of(std::vector<Item> items, Key Item::* key, const Paging& paging) {
  Page<Item> page;
  for (Item& item : items) {
    if constexpr (std::is_integral_v<Key>) {
      if (item.*key <= paging.after_number(-1)) continue;
    } else if (item.*key <= paging.after) {
      continue;
    }
    if (page.items.size() == paging.limit) {
      page.next = to_text(to_value(page.items.back().*key));
      break;
    }
    page.items.push_back(std::move(item));
  }
  return page;
}

// Returns one page of a list that is not sorted by a key. `paging.after` is the number of items to skip.
template <class Item>
Page<Item> page_at_offset(std::vector<Item> items, const Paging& paging) {
  const size_t first =
      std::min(items.size(), static_cast<size_t>(std::max<int64_t>(0, paging.after_number(0))));
  const size_t end = std::min(items.size(), first + paging.limit);
  Page<Item> page;
  for (size_t i = first; i < end; ++i) page.items.push_back(std::move(items[i]));
  if (end < items.size()) page.next = std::to_string(end);
  return page;
}

// A result that is not JSON.
struct File {
  std::string name;  // empty if the file is to be displayed rather than saved
  std::string media_type;
  std::string content;
  std::optional<std::vector<std::string>> warnings;  // warnings that the file's format has no place for
};
File csv_file(const std::string& name, std::string csv);
File zip_file(const std::string& name, const FileSet& files);

// A result that a worker may still be producing. `topic` is announced when the result is ready.
template <class Result>
struct Awaited {
  std::string topic;
  std::chrono::seconds patience{};
  // Returns nothing while the result is not ready. If `last` is true, returns whatever there is so far.
  std::function<std::optional<Result>(bool last)> poll;

  Result as_it_stands() const { return poll(true).value_or(Result{}); }
};

}  // namespace heapgrade::operations
