#include "server/api/call.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "grader/base/text.hpp"

namespace heapgrade::api {
namespace {

constexpr int64_t kDefaultPageSize = 100;
constexpr int64_t kMaxPageSize = 1000;

bool is_open(const Assignment& assignment) {
  return assignment.rules.open.value_or(Time()) <= time_now();
}

}  // namespace

std::optional<bool> parse_flag(std::string_view value) {
  const std::string word = lowercase(trim(value));
  if (word.empty() || word == "true" || word == "yes" || word == "on" || word == "1") return true;
  if (word == "false" || word == "no" || word == "off" || word == "0") return false;
  return std::nullopt;
}

std::string Call::base_url() const {
  const std::string url = course.rules().url;
  return url.empty() ? input.origin : url;
}

std::string Call::text(const std::string& name) const {
  const auto found = input.fields.find(name);
  return found == input.fields.end() ? "" : decode_text(std::string(trim(found->second))).value_or("");
}

int64_t Call::integer(const std::string& name, int64_t fallback) const {
  if (text(name).empty()) return fallback;
  if (const auto number = parse_integer(text(name))) return *number;
  throw InputError(fmt::format("{} must be a whole number.", name));
}

std::vector<std::string> Call::list(const std::string& name) const {
  std::vector<std::string> values;
  for (auto [each, end] = input.fields.equal_range(name); each != end; ++each) {
    for (std::string_view lines = each->second; !lines.empty();) {
      if (const std::string_view line = trim(take_until(lines, '\n')); !line.empty())
        values.emplace_back(line);
    }
  }
  return values;
}

std::vector<Attachment> Call::files(const std::string& name) const {
  std::vector<Attachment> found;
  std::ranges::copy_if(input.files, std::back_inserter(found),
                       [&](const Attachment& each) { return each.field == name; });
  return found;
}

std::optional<SheetFile> Call::sheet() const {
  for (Attachment& each : files("file"))
    return SheetFile{each.name.empty() ? "The file" : each.name, std::move(each.content), text("encoding")};
  return std::nullopt;
}

Settings Call::settings(std::span<const SettingHelp> known) const {
  Settings given;
  for (const SettingHelp& setting : known) {
    if (has(setting.name)) given[setting.name] = text(setting.name);
  }
  return given;
}

bool Call::wants_csv() const {
  if (has("format") && text("format") != "csv" && text("format") != "json")
    throw InputError("format must be json or csv.");
  return text("format") == "csv";
}

Assignment Call::assignment() const {
  const auto may_see = [&](const Assignment& each) { return caller.user.is_staff() || is_open(each); };
  if (auto found = course.find_assignment(text("assignment")); found && may_see(*found))
    return std::move(*found);
  std::vector<std::string> names;
  for (const Assignment& each : course.assignments()) {
    if (may_see(each)) names.push_back(each.name);
  }
  throw Refusal(Refusal::not_found, fmt::format("There is no assignment called {}, or it is not open yet. {}",
                                                printable_line(text("assignment"), 64),
                                                names.empty() ? "The course has none so far."
                                                              : "The course has: " + join(names) + "."));
}

User Call::user(Role to_see_others) const {
  if (caller.user.role >= to_see_others) return user_called(database(), text("user"));
  if (lowercase(text("user")) == lowercase(caller.user.name)) return caller.user;
  throw Refusal(Refusal::forbidden, fmt::format("You may do this only for yourself, {}.", caller.user.name));
}

Answer Call::answer(const Json& json) const {
  return http::Response{operation.status, "application/json", to_text(json)};
}

size_t Call::page_size() const {
  return static_cast<size_t>(std::clamp<int64_t>(integer("limit", kDefaultPageSize), 1, kMaxPageSize));
}

Answer Call::page(const Json& items, const char* key) const {
  const bool by_number = !items.empty() && items[0][key].is_number();
  const Json after = by_number ? Json(integer("after", -1)) : Json(text("after"));
  Json result{{"items", Json::array()}};
  for (const Json& item : items) {
    if (item[key] <= after) continue;
    if (result["items"].size() == page_size()) {
      const Json last = result["items"].back()[key];
      result["next"] = by_number ? Json(last.dump()) : last;
      break;
    }
    result["items"].push_back(item);
  }
  return answer(result);
}

Answer Call::page_by_id(Json items, const std::vector<int64_t>& ids) const {
  if (items.size() <= page_size()) return answer({{"items", std::move(items)}});
  items.erase(items.begin() + static_cast<ptrdiff_t>(page_size()), items.end());
  return answer({{"items", std::move(items)}, {"next", std::to_string(ids.at(page_size() - 1))}});
}

std::string to_text(const Json& json) {
  return json.dump(2, ' ', false, Json::error_handler_t::replace) + "\n";
}

http::Response download(const std::string& name, const std::string& content_type, std::string content) {
  return {200,
          content_type,
          std::move(content),
          {{"Content-Disposition", "attachment; filename=" + http::percent_encode(name)}}};
}

http::Response download_csv(const std::string& name, const std::vector<Cells>& rows) {
  return download(name, "text/csv; charset=utf-8", for_excel(write_csv(rows)));
}

std::vector<Field> paged(std::vector<Field> fields) {
  fields.push_back({"limit", "The most items on a page, up to 1000; by default 100", integer});
  fields.push_back({"after", "The `next` of the page before"});
  return fields;
}

std::vector<Field> with_sheet(const std::string& help, bool required, std::vector<Field> fields) {
  fields.push_back({"file", help, file, required});
  fields.push_back({"encoding", "The file's code page, if it is not Unicode or Windows-1252"});
  return fields;
}

std::vector<Field> with_settings(std::span<const SettingHelp> settings, std::vector<Field> fields) {
  for (const SettingHelp& setting : settings) fields.push_back({setting.name, setting.help});
  return fields;
}

Json user_json(const User& user) {
  return {{"name", user.name},       {"role", name_of(user.role)},    {"full_name", user.full_name},
          {"email", user.email},     {"student_id", user.student_id}, {"lms_id", user.lms_id},
          {"section", user.section}, {"nickname", user.nickname},     {"active", user.active}};
}

Json receipt_json(const Assignment& assignment, const Deadline& deadline, const Receipt& receipt,
                  bool as_staff, bool released) {
  Json json{{"id", receipt.public_id},
            {"assignment", assignment.name},
            {"user", receipt.user},
            {"received_at", assignment.calendar().iso(receipt.received_at)},
            {"days_late", days_late(assignment, deadline, receipt)},
            {"status", name_of(receipt.status)}};
  if (receipt.status != Status::queued && receipt.status != Status::internal_error) {
    json["score"] = to_number(released ? receipt.score : receipt.public_score);
    json["max_score"] = to_number(receipt.max_score);
  }
  if (!receipt.commit.empty()) json["commit"] = receipt.commit;
  if (as_staff) json["flagged"] = receipt.flagged;
  return json;
}

Json grade_json(const Assignment& assignment, const Grade& grade, bool as_staff) {
  Json json{{"user", grade.user.name},        {"full_name", grade.user.full_name},
            {"team", grade.group.team},       {"submissions", grade.submissions},
            {"unfinished", grade.unfinished}, {"score", to_number(grade.score)},
            {"days_late", grade.days_late},   {"grace_used", grade.grace_used},
            {"grace_left", grade.grace_left}, {"penalty", to_number(grade.penalty)},
            {"marks", Json::array()},         {"max_points", to_number(assignment.max_points())},
            {"released", grade.released}};
  if (grade.is_entered()) json["total"] = to_number(grade.total());
  if (grade.counted)
    json["counted"] =
        receipt_json(assignment, grade.group.deadline, *grade.counted, as_staff, grade.released);
  for (const ManualMark& mark : grade.marks)
    json["marks"].push_back(
        {{"item", mark.item}, {"points", to_number(mark.points.value_or(0))}, {"comment", mark.comment}});
  return json;
}

}  // namespace heapgrade::api
