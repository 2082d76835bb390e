#include "server/course/submissions/heap_views.hpp"

#include <algorithm>

#include "grader/explain/viewer/view.hpp"
#include "server/course/model/refusal.hpp"
#include "server/course/submissions/intake.hpp"

namespace heapgrade::course {

std::optional<std::string> request_heap_view(store::Database& database, const VisibleSubmission& visible,
                                             const User& viewer, const std::string& trace) {
  if (std::ranges::count(explain::viewable_traces(view_report(database, visible).report), trace) == 0)
    throw Refusal(Refusal::not_found, "That submission has no public or minimal trace of that name to show.");
  const Receipt& receipt = visible.receipt;
  for (const store::Row& row : database.read("heap_view", {receipt.id, receipt.round, trace}))
    return row.text("content");
  if (!database.read("heap_view_job", {receipt.id, receipt.round, trace}).empty()) return std::nullopt;
  database.write(
      [&](store::Connection& connection) {
        check_room_in_queue(connection, visible.assignment.course, viewer);
        store::add_job(connection,
                       {receipt.id, viewer.id, store::Lane::live, receipt.round, trace, receipt.course_id},
                       store::time_now());
      },
      store::Transaction::unsynced);
  return std::nullopt;
}

void record_heap_view(store::Connection& connection, const store::Job& job, const Receipt& receipt,
                      const std::string& view) {
  connection.run("forget_heap_views", {store::time_now() - std::chrono::days(1)});
  connection.run("add_heap_view", {receipt.id, job.round, job.view, store::time_now(), view});
  connection.announce(receipt.public_id);
}

}  // namespace heapgrade::course
