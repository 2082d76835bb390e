// What handlers work with.
#pragma once

#include <nlohmann/json.hpp>

#include "server/api/operation.hpp"
#include "server/course/grades.hpp"
#include "server/course/refusal.hpp"
#include "server/lms/sheet.hpp"

namespace heapgrade::api {

using Json = nlohmann::ordered_json;
using enum Field::Kind;

constexpr bool kRequired = true;

std::optional<bool> parse_flag(std::string_view value);

// An operation that its caller may use, with fields of the right kinds.
struct Call {
  Course& course;
  const Caller& caller;
  const Operation& operation;
  const Input& input;

  Database& database() const { return course.database(); }
  const std::string& actor() const { return caller.user.name; }
  std::string base_url() const;

  bool has(const std::string& name) const { return input.fields.contains(name); }
  // Trimmed. Empty if absent.
  std::string text(const std::string& name) const;
  int64_t integer(const std::string& name, int64_t fallback) const;
  bool flag(const std::string& name) const { return has(name) && parse_flag(text(name)).value_or(false); }
  std::vector<std::string> list(const std::string& name) const;
  std::vector<Attachment> files(const std::string& name) const;
  std::optional<SheetFile> sheet() const;
  Settings settings(std::span<const SettingHelp> known) const;
  // Whether format is csv rather than json.
  bool wants_csv() const;

  // The one in the path. A student cannot see it before it opens.
  Assignment assignment() const;
  // The one in the path, who must be the caller unless the caller has at least this role.
  User user(Role to_see_others) const;

  Answer answer(const Json& json) const;
  // One page of `items`, which are in ascending order of `key`.
  Answer page(const Json& items, const char* key) const;
  size_t page_size() const;
  // For newest-first lists that the database pages: the id to start below, and one page from page_size() + 1
  // rows.
  int64_t page_start() const { return integer("after", INT64_MAX); }
  Answer page_by_id(Json items, const std::vector<int64_t>& ids) const;
};

std::string to_text(const Json& json);
http::Response download(const std::string& name, const std::string& content_type, std::string content);
http::Response download_csv(const std::string& name, const std::vector<Cells>& rows);

// Fields that several operations share.
std::vector<Field> paged(std::vector<Field> fields = {});
std::vector<Field> with_sheet(const std::string& help, bool required, std::vector<Field> fields = {});
std::vector<Field> with_settings(std::span<const SettingHelp> settings, std::vector<Field> fields = {});

// The JSON of things that several operations return. schemas/ describes it.
Json user_json(const User& user);
Json team_json(Database& database, const Assignment& assignment, const Group& group);
Json receipt_json(const Assignment& assignment, const Deadline& deadline, const Receipt& receipt,
                  bool as_staff, bool released);
Json grade_json(const Assignment& assignment, const Grade& grade, bool as_staff);

// One for each file of handlers.
std::vector<Operation> submission_operations();
std::vector<Operation> assignment_operations();
std::vector<Operation> people_operations();
std::vector<Operation> group_operations();
std::vector<Operation> grade_operations();
std::vector<Operation> regrade_operations();
std::vector<Operation> status_operations();

}  // namespace heapgrade::api
