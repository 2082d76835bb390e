#include "server/operations/assignments.hpp"
#include "server/operations/courses.hpp"
#include "server/operations/history.hpp"
#include "server/operations/status.hpp"
#include "server/operations/table_builder.hpp"

namespace heapgrade::operations {

constexpr size_t kMaxLabBytes = size_t{256} << 20;

void add_operations_on_course(TableBuilder& table) {
  table.add(get_course, {.id = "course.get",
                         .method = "GET",
                         .path = "/api/v1/course",
                         .access = Access::student,
                         .summary = "Show the course's settings"});
  table.add(set_course, {.id = "course.set",
                         .method = "PATCH",
                         .path = "/api/v1/course",
                         .access = Access::instructor,
                         .summary = "Change the course's settings; `none` clears one",
                         .plans = true});
  table.add(list_courses,
            {.id = "courses.list",
             .method = "GET",
             .path = "/api/v1/courses",
             .access = Access::student,
             .summary = "List the courses that you are signed in to, or for an administrator all"});
  table.add(add_course, {.id = "courses.add",
                         .method = "POST",
                         .path = "/api/v1/courses",
                         .access = Access::admin,
                         .summary = "Add an empty course, and give a link that signs its instructor in",
                         .status = 201,
                         .gives_tokens = true});
  table.add(
      copy_this_course,
      {.id = "courses.copy",
       .method = "POST",
       .path = "/api/v1/course/copies",
       .access = Access::instructor,
       .summary = "Make a new term's course from this one's settings and assignments, with new hidden traces",
       .status = 201,
       .plans = true,
       .gives_tokens = true});
  table.add(list_assignments, {.id = "assignments.list",
                               .method = "GET",
                               .path = "/api/v1/assignments",
                               .access = Access::student,
                               .summary = "List the assignments"});
  table.add(add_assignment, {.id = "assignments.add",
                             .method = "POST",
                             .path = "/api/v1/assignments",
                             .access = Access::instructor,
                             .summary = "Add an assignment",
                             .status = 201,
                             .max_upload = kMaxLabBytes,
                             .plans = true});
  table.add(get_assignment, {.id = "assignments.get",
                             .method = "GET",
                             .path = "/api/v1/assignments/{assignment}",
                             .access = Access::student,
                             .summary = "Show an assignment, with your own deadline and grade"});
  table.add(set_assignment, {.id = "assignments.set",
                             .method = "PATCH",
                             .path = "/api/v1/assignments/{assignment}",
                             .access = Access::instructor,
                             .summary = "Change an assignment's settings or its lab; `none` clears a setting",
                             .max_upload = kMaxLabBytes,
                             .plans = true});
  table.add(get_starter, {.id = "assignments.starter",
                          .method = "GET",
                          .path = "/api/v1/assignments/{assignment}/starter.zip",
                          .access = Access::student,
                          .summary = "Download the starter kit, ready to submit to this assignment",
                          .media_type = "application/zip"});
  table.add(copy_one_assignment, {.id = "assignments.copy",
                                  .method = "POST",
                                  .path = "/api/v1/assignments/{assignment}/copies",
                                  .access = Access::instructor,
                                  .summary = "Copy an assignment, with its lab and settings",
                                  .status = 201,
                                  .plans = true});
  table.add(get_cost_now, {.id = "assignments.cost",
                           .method = "GET",
                           .path = "/api/v1/assignments/{assignment}/cost",
                           .access = Access::submitter,
                           .summary = "Say what submitting now would cost in grace days and penalty",
                           .media_type = "text/plain"});
  table.add(list_changes, {.id = "changes.list",
                           .method = "GET",
                           .path = "/api/v1/changes",
                           .access = Access::ta,
                           .summary = "List the changes that can be shown and undone, the newest first"});
  table.add(get_change, {.id = "changes.get",
                         .method = "GET",
                         .path = "/api/v1/changes/{change}",
                         .access = Access::ta,
                         .summary = "Show a change's edits, and whose grades it moved"});
  table.add(undo_one_change, {.id = "changes.undo",
                              .method = "POST",
                              .path = "/api/v1/changes/{change}/undo",
                              .access = Access::ta,
                              .summary = "Undo a change",
                              .plans = true});
  table.add(list_audit, {.id = "audit.list",
                         .method = "GET",
                         .path = "/api/v1/audit",
                         .access = Access::ta,
                         .summary = "List changes to grades, deadlines and users, the newest first"});
  table.add(get_health, {.id = "health.get",
                         .method = "GET",
                         .path = "/healthz",
                         .access = Access::anyone,
                         .summary = "Answer 200 when the database does",
                         .media_type = "text/plain"});
  table.add(get_openapi, {.id = "openapi.get",
                          .method = "GET",
                          .path = "/api/v1/openapi.json",
                          .access = Access::anyone,
                          .summary = "Describe this API"});
  table.add(get_metrics, {.id = "metrics.get",
                          .method = "GET",
                          .path = "/metrics",
                          .access = Access::monitor,
                          .summary = "Give metrics for Prometheus",
                          .media_type = "text/plain"});
  table.add(get_queue, {.id = "queue.get",
                        .method = "GET",
                        .path = "/api/v1/queue",
                        .access = Access::ta,
                        .summary = "Show what is waiting and running"});
}

}  // namespace heapgrade::operations
