// Work that staff put in the queue: regrades and batches.
#include <fmt/core.h>

#include "grader/base/text.hpp"
#include "server/api/call.hpp"
#include "server/course/intake.hpp"

namespace heapgrade::api {
namespace {

Json regrades_of(const Call& call, const Assignment& assignment) {
  Json items = Json::array();
  for (const Row& row : call.database().read("regrades", {assignment.id})) {
    int64_t id = 0;
    Time started_at;
    row.into(id, started_at);
    items.push_back({{"id", id},
                     {"started_at", assignment.calendar().iso(started_at)},
                     {"done", row.integer(2)},
                     {"total", row.integer(2) + row.integer(3)},
                     {"failed", row.integer(4)}});
  }
  return items;
}

Json regrade_json(const Call& call, const Assignment& assignment, int64_t id) {
  for (Json& regrade : regrades_of(call, assignment)) {
    if (regrade["id"] != id) continue;
    regrade["moved"] = Json::array();
    for (const Row& row : call.database().read("moved_scores", {id})) {
      regrade["moved"].push_back({{"user", row.text(1)},
                                  {"submission", row.text(0)},
                                  {"old_status", row.text(2)},
                                  {"old_score", to_number(row.integer(3))},
                                  {"status", row.text(4)},
                                  {"score", to_number(row.integer(5))}});
    }
    regrade["message"] = fmt::format("Regrade {}: {} of {} done, and {} changed.", id, regrade["done"].dump(),
                                     regrade["total"].dump(), counted(regrade["moved"].size(), "score"));
    return regrade;
  }
  throw Refusal(Refusal::not_found, assignment.name + " has no regrade with that id.");
}

Answer add_regrade(const Call& call) {
  const Assignment assignment = call.assignment();
  return call.answer(regrade_json(
      call, assignment, start_regrade(call.course, call.actor(), assignment, call.flag("set_aside"))));
}

Answer list_regrades(const Call& call) {
  return call.page(regrades_of(call, call.assignment()), "id");
}

Answer get_regrade(const Call& call) {
  return call.answer(regrade_json(call, call.assignment(), parse_integer(call.text("regrade")).value_or(0)));
}

Answer add_batch(const Call& call) {
  const Assignment assignment = call.assignment();
  if (call.flag("enrol") && call.caller.user.role != Role::instructor)
    throw Refusal(Refusal::forbidden, "Only an instructor may add students. Send it without enrol.");
  const Attachment& archive = call.input.files.front();
  Download sorted = sort_pile(
      unpack_pile(archive.name.empty() ? "The upload" : printable_line(archive.name), archive.content),
      call.course.material(assignment)->lab.submission);
  const BatchReceipt receipt =
      submit_batch(call.course, call.actor(), assignment, std::move(sorted), call.flag("enrol"));
  Json json{{"message",
             fmt::format("Took in {} ({}), and queued the {} that were new for a server or worker to grade.",
                         counted(receipt.entries.size(), "submission"), receipt.layout,
                         std::ranges::count_if(receipt.entries, &BatchReceipt::Entry::is_new))},
            {"submissions", Json::array()},
            {"unplaced", Json::array()},
            {"warnings", receipt.warnings}};
  for (const auto& [student, user, id, is_new] : receipt.entries)
    json["submissions"].push_back({{"student", student}, {"user", user}, {"id", id}});
  for (const auto& [path, reason] : receipt.unplaced) {
    json["unplaced"].push_back({{"path", path}, {"reason", reason}});
    json["warnings"].push_back(fmt::format("{} was left out: {}", path, reason));
  }
  return call.answer(json);
}

}  // namespace

std::vector<Operation> regrade_operations() {
  return {
      {"regrades.add",
       "POST",
       "/api/v1/assignments/{assignment}/regrades",
       Access::ta,
       "Grade every submission again, behind live ones, keeping the old results",
       "Regrade",
       add_regrade,
       {{"set_aside", "Only those that the grader could not finish", flag}},
       202},
      {"regrades.list", "GET", "/api/v1/assignments/{assignment}/regrades", Access::ta,
       "List the regrades, with their progress", "Page<Regrade>", list_regrades, paged()},
      {"regrades.get", "GET", "/api/v1/assignments/{assignment}/regrades/{regrade}", Access::ta,
       "Show a regrade's progress, and whose score moved", "Regrade", get_regrade},
      {"batches.add",
       "POST",
       "/api/v1/assignments/{assignment}/batches",
       Access::ta,
       "Submit a whole class's work from an LMS's download",
       "Batch",
       add_batch,
       {{"file",
         "A Canvas, Moodle, Blackboard or Gradescope download, or an archive with a folder for each student",
         file, kRequired},
        {"enrol", "Add students who are not in the roster", flag}},
       202,
       kMaxDownloadBytes},
  };
}

}  // namespace heapgrade::api
