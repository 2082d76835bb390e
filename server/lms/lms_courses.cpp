#include "server/lms/lms_courses.hpp"

#include <fmt/core.h>
#include "grader/base/digest.hpp"
#include "grader/base/text.hpp"
#include "server/course/model/audit.hpp"
#include "server/course/model/refusal.hpp"

namespace heapgrade::lms {
namespace {

constexpr const char* kConnecting = "connect";
constexpr std::chrono::days kCodeTime{1};
// How long after staff pick an assignment in the LMS a sync looks for its gradebook column. The delay lets
// them finish making the LMS activity.
constexpr std::chrono::minutes kAfterPicking{2};

void add_column(store::Database& database, const LmsCourse& link, const std::string& url,
                const course::Assignment& assignment) {
  for (const store::Row& row : database.read("lms_columns", {link.id})) {
    if (row.text("url") == url && row.integer("assignment_id") == assignment.id) return;
  }
  origin_to_call(url);
  database.write([&](store::Connection& connection) {
    connection.run("add_lms_column", {random_hex(8), link.id, url, assignment.id});
  });
}

}  // namespace

std::vector<LmsCourse> lms_courses_of(store::Database& database, int64_t course_id) {
  std::vector<LmsCourse> all;
  for (const store::Row& row : database.read("lms_courses")) {
    if (course_id != 0 && row.integer("course_id") != course_id) continue;
    all.push_back({.id = row.text("id"),
                   .platform_id = row.text("platform_id"),
                   .context = row.text("context"),
                   .course_id = row.integer("course_id"),
                   .title = row.text("title"),
                   .members_url = row.text("members_url"),
                   .columns_url = row.text("columns_url"),
                   .synced_at = row.time("synced_at"),
                   .sync_at = row.time("sync_at"),
                   .problem = row.text("problem")});
  }
  return all;
}

std::optional<LmsCourse> find_lms_course(store::Database& database, const Platform& platform,
                                         const Launch& launch) {
  for (LmsCourse& link : lms_courses_of(database, 0)) {
    if (link.platform_id == platform.id && link.context == launch.context) return std::move(link);
  }
  return std::nullopt;
}

std::string connection_code(course::Course& course, const course::User& instructor) {
  return issue_ticket(course.database(), kConnecting, {{"course", course.id()}, {"user", instructor.id}},
                      kCodeTime);
}

LmsCourse connect_lms_course(course::Installation& installation, const Platform& platform,
                             const Launch& launch, const std::string& code) {
  store::Database& database = installation.database();
  LmsCourse link{.id = random_hex(4), .platform_id = platform.id, .context = launch.context};
  database.write([&](store::Connection& connection) {
    connection.lock("platforms");
    if (find_lms_course(database, platform, launch))
      throw course::Refusal(course::Refusal::conflict,
                            "This course has just been connected. Open the link again.");
    const RemoteJson ticket = use_ticket(database, kConnecting, lowercase(trim(code)));
    if (ticket.is_null())
      throw course::Refusal(
          course::Refusal::forbidden,
          "That code is not valid. A code works once, for a day; make another on heapgrade's LMS page.",
          {"code"});
    link.course_id = ticket.at("course");
    connection.run("add_lms_course", {link.id, platform.id, launch.context, link.course_id});
    const int64_t user = ticket.at("user");
    if (user != 0) connection.run("set_identity", {platform.id, link.id, launch.member.subject, user, true});
    course::Course& course = installation.course(link.course_id);
    learn_from_launch(course, link, launch);
    course::audit(course, {user != 0 ? course::user_by_id(database, user).name : "(LMS)", "lms", "", "",
                           fmt::format("connected {}, in {}", launch.context_title, platform.name)});
  });
  return find_lms_course(database, platform, launch).value_or(link);
}

void disconnect_lms_course(store::Database& database, const LmsCourse& link) {
  database.write([&](store::Connection& connection) {
    for (const char* statement :
         {"remove_lms_passbacks", "remove_lms_columns", "remove_lms_identities", "remove_lms_course"})
      connection.run(statement, {link.id});
  });
}

// Look `name` up first as an assignment's original name (`seed_name`), which is what an LMS link holds. Then
// try it as a current name, which a link in a copied course may match instead.
std::optional<course::Assignment> linked_assignment(course::Course& course, const std::string& name) {
  for (course::Assignment& assignment : course.assignments()) {
    if (assignment.seed_name == name) return std::move(assignment);
  }
  return course.find_assignment(name);
}

void learn_from_launch(course::Course& course, const LmsCourse& link, const Launch& launch) {
  store::Database& database = course.database();
  const std::string& members = launch.members_url.empty() ? link.members_url : launch.members_url;
  const std::string& columns = launch.columns_url.empty() ? link.columns_url : launch.columns_url;
  if (launch.picks || launch.context_title != link.title || members != link.members_url ||
      columns != link.columns_url) {
    database.write([&](store::Connection& connection) {
      connection.run("describe_lms_course", {link.id, launch.context_title, members, columns});
      const store::Time soon =
          members != link.members_url ? store::Time() : store::time_now() + kAfterPicking;
      connection.run("record_sync", {link.id, link.synced_at, std::min(link.sync_at, soon), link.problem});
    });
  }
  const auto assignment =
      launch.column_url.empty() ? std::nullopt : linked_assignment(course, launch.assignment);
  if (assignment) add_column(database, link, launch.column_url, *assignment);
}

void learn_columns(course::Course& course, const LmsCourse& link, const RemoteFields& resource_ids) {
  const std::string ours = resource_id_of("");
  for (const auto& [url, id] : resource_ids) {
    const auto assignment =
        id.starts_with(ours) ? linked_assignment(course, id.substr(ours.size())) : std::nullopt;
    if (assignment) add_column(course.database(), link, url, *assignment);
  }
}

}  // namespace heapgrade::lms
