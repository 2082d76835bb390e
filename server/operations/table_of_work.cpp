#include "grader/core/submission/upload.hpp"
#include "server/batch/download_files.hpp"
#include "server/operations/marking.hpp"
#include "server/operations/marks.hpp"
#include "server/operations/regrades.hpp"
#include "server/operations/submissions.hpp"
#include "server/operations/table_builder.hpp"

namespace heapgrade::operations {

void add_operations_on_work(TableBuilder& table) {
  table.add(add_submission, {.id = "submissions.add",
                             .method = "POST",
                             .path = "/api/v1/assignments/{assignment}/submissions",
                             .access = Access::submitter,
                             .summary = "Submit, and by default wait up to a minute for the report",
                             .status = 201,
                             .unready_status = 202,
                             .max_upload = kMaxUploadBytes});
  table.add(list_submissions,
            {.id = "submissions.list",
             .method = "GET",
             .path = "/api/v1/assignments/{assignment}/submissions",
             .access = Access::student,
             .summary = "List submissions, the newest first: your team's, or for staff everyone's"});
  table.add(get_submission, {.id = "submissions.get",
                             .method = "GET",
                             .path = "/api/v1/submissions/{id}",
                             .access = Access::submitter,
                             .summary = "Read a submission's report"});
  table.add(get_minimal_trace, {.id = "submissions.minimal",
                                .method = "GET",
                                .path = "/api/v1/submissions/{id}/minimal-traces/{trace}",
                                .access = Access::submitter,
                                .summary = "Download a minimal failing trace",
                                .media_type = "text/plain"});
  table.add(get_heap_view, {.id = "submissions.view",
                            .method = "GET",
                            .path = "/api/v1/submissions/{id}/heap-views/{trace}",
                            .access = Access::student,
                            .summary = "Get what the heap viewer draws for a public or minimal trace",
                            .unready_status = 202});
  table.add(get_sources, {.id = "submissions.sources",
                          .method = "GET",
                          .path = "/api/v1/submissions/{id}/sources",
                          .access = Access::student,
                          .summary = "Read the source files and answers that were graded"});
  table.add(get_files, {.id = "submissions.files",
                        .method = "GET",
                        .path = "/api/v1/submissions/{id}/files.zip",
                        .access = Access::student,
                        .summary = "Download everything that was sent",
                        .media_type = "application/zip"});
  table.add(list_results, {.id = "submissions.results",
                           .method = "GET",
                           .path = "/api/v1/submissions/{id}/results",
                           .access = Access::ta,
                           .summary = "List every result that a submission has had"});
  table.add(submit_for_student, {.id = "submissions.for",
                                 .method = "POST",
                                 .path = "/api/v1/assignments/{assignment}/users/{user}/submissions",
                                 .access = Access::ta,
                                 .summary = "Submit for a student",
                                 .status = 202,
                                 .max_upload = kMaxUploadBytes,
                                 .plans = true});
  table.add(exclude_submission, {.id = "submissions.exclude",
                                 .method = "POST",
                                 .path = "/api/v1/submissions/{id}/exclusion",
                                 .access = Access::ta,
                                 .summary = "Keep a submission out of every grade",
                                 .plans = true});
  table.add(list_comments,
            {.id = "comments.list",
             .method = "GET",
             .path = "/api/v1/submissions/{id}/comments",
             .access = Access::student,
             .summary = "List staff's comments on a submission's lines, once they are released"});
  table.add(comment_on_line, {.id = "comments.add",
                              .method = "POST",
                              .path = "/api/v1/submissions/{id}/comments",
                              .access = Access::ta,
                              .summary = "Comment on a line",
                              .status = 201});
  table.add(remove_line_comment, {.id = "comments.remove",
                                  .method = "DELETE",
                                  .path = "/api/v1/submissions/{id}/comments/{comment}",
                                  .access = Access::ta,
                                  .summary = "Remove a comment"});
  table.add(add_regrade, {.id = "regrades.add",
                          .method = "POST",
                          .path = "/api/v1/assignments/{assignment}/regrades",
                          .access = Access::ta,
                          .summary = "Grade submissions again, behind live ones, keeping the old results",
                          .status = 202,
                          .plans = true});
  table.add(list_regrades, {.id = "regrades.list",
                            .method = "GET",
                            .path = "/api/v1/assignments/{assignment}/regrades",
                            .access = Access::ta,
                            .summary = "List the regrades, with their progress"});
  table.add(get_regrade, {.id = "regrades.get",
                          .method = "GET",
                          .path = "/api/v1/assignments/{assignment}/regrades/{regrade}",
                          .access = Access::ta,
                          .summary = "Show a regrade's progress, and whose score moved"});
  table.add(add_batch, {.id = "batches.add",
                        .method = "POST",
                        .path = "/api/v1/assignments/{assignment}/batches",
                        .access = Access::ta,
                        .summary = "Submit a whole class's work from an LMS's download",
                        .status = 202,
                        .max_upload = batch::kMaxDownloadBytes,
                        .plans = true});
}

}  // namespace heapgrade::operations
