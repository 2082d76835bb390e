#include "server/operations/disputes.hpp"
#include "server/operations/grades.hpp"
#include "server/operations/marking.hpp"
#include "server/operations/marks.hpp"
#include "server/operations/overview.hpp"
#include "server/operations/table_builder.hpp"

namespace heapgrade::operations {

void add_operations_on_grades(TableBuilder& table) {
  table.add(enter_marks, {.id = "marks.set",
                          .method = "POST",
                          .path = "/api/v1/assignments/{assignment}/marks",
                          .access = Access::ta,
                          .summary = "Enter points by hand, with a comment",
                          .max_upload = sheets::kMaxSheetBytes,
                          .plans = true});
  table.add(list_grades, list_grades_as_csv,
            {.id = "grades.list",
             .method = "GET",
             .path = "/api/v1/assignments/{assignment}/grades",
             .access = Access::ta,
             .summary = "List every student's grade"});
  table.add(get_grade, {.id = "grades.get",
                        .method = "GET",
                        .path = "/api/v1/assignments/{assignment}/grades/{user}",
                        .access = Access::student,
                        .summary = "Show one grade: yours, or for staff anyone's"});
  table.add(fill_lms_gradebook, fill_lms_gradebook_as_csv,
            {.id = "grades.gradebook",
             .method = "POST",
             .path = "/api/v1/assignments/{assignment}/gradebook",
             .access = Access::ta,
             .summary = "Fill one column of the LMS's own gradebook",
             .max_upload = sheets::kMaxSheetBytes});
  table.add(get_summary, {.id = "grades.summary",
                          .method = "GET",
                          .path = "/api/v1/assignments/{assignment}/summary",
                          .access = Access::ta,
                          .summary = "Show the distribution of grades and the commonest mistakes"});
  table.add(export_class,
            {.id = "grades.export",
             .method = "GET",
             .path = "/api/v1/assignments/{assignment}/class.zip",
             .access = Access::ta,
             .summary = "Download the grades, a report for each student, and sources for JPlag or MOSS",
             .media_type = "application/zip"});
  table.add(choose_counted, {.id = "grades.choose",
                             .method = "POST",
                             .path = "/api/v1/assignments/{assignment}/grades/{user}/counted",
                             .access = Access::ta,
                             .summary = "Choose which of a student's submissions counts",
                             .plans = true});
  table.add(excuse_students, {.id = "grades.excuse",
                              .method = "POST",
                              .path = "/api/v1/assignments/{assignment}/excusals",
                              .access = Access::ta,
                              .summary = "Excuse students, so that they get no grade",
                              .plans = true});
  table.add(get_overview,
            {.id = "grades.overview",
             .method = "GET",
             .path = "/api/v1/assignments/{assignment}/overview",
             .access = Access::ta,
             .summary = "Search, sort and filter the grades, and count who is stuck or has not started"});
  table.add(get_book, get_book_as_csv,
            {.id = "grades.book",
             .method = "GET",
             .path = "/api/v1/gradebook",
             .access = Access::ta,
             .summary = "List every student's grade in every assignment"});
  table.add(get_leaderboard, {.id = "leaderboard.get",
                              .method = "GET",
                              .path = "/api/v1/assignments/{assignment}/leaderboard",
                              .access = Access::student,
                              .summary = "Show the best scores, under nicknames"});
  table.add(open_marking, {.id = "marking.open",
                           .method = "POST",
                           .path = "/api/v1/assignments/{assignment}/marking",
                           .access = Access::ta,
                           .summary = "Say whose work you are marking, and learn how far the class has got"});
  table.add(list_criteria, {.id = "criteria.list",
                            .method = "GET",
                            .path = "/api/v1/assignments/{assignment}/criteria",
                            .access = Access::ta,
                            .summary = "List the criteria that can be given to students"});
  table.add(set_criterion,
            {.id = "criteria.set",
             .method = "POST",
             .path = "/api/v1/assignments/{assignment}/criteria",
             .access = Access::ta,
             .summary = "Add, change or remove a criterion, and with it the marks of all who have it",
             .plans = true});
  table.add(apply_criterion, {.id = "criteria.give",
                              .method = "POST",
                              .path = "/api/v1/assignments/{assignment}/grades/{user}/criteria",
                              .access = Access::ta,
                              .summary = "Give a student a criterion, or take it away",
                              .plans = true});
  table.add(list_disputes, {.id = "disputes.list",
                            .method = "GET",
                            .path = "/api/v1/disputes",
                            .access = Access::student,
                            .summary = "List requests for a regrade: yours, or for staff everyone's"});
  table.add(ask_for_regrade, {.id = "disputes.add",
                              .method = "POST",
                              .path = "/api/v1/assignments/{assignment}/disputes",
                              .access = Access::student,
                              .summary = "Ask for a mark to be looked at again",
                              .status = 201});
  table.add(answer_one_dispute, {.id = "disputes.answer",
                                 .method = "POST",
                                 .path = "/api/v1/assignments/{assignment}/disputes/{dispute}/answer",
                                 .access = Access::ta,
                                 .summary = "Answer a request for a regrade, perhaps with new points",
                                 .plans = true});
}

}  // namespace heapgrade::operations
