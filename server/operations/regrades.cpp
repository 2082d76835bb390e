#include "server/operations/regrades.hpp"

#include <fmt/core.h>

#include "grader/base/text.hpp"
#include "grader/core/submission/submission.hpp"
#include "server/course/submissions/intake.hpp"
#include "server/operations/groups.hpp"
#include "server/operations/submissions.hpp"

namespace heapgrade::operations {
namespace {

std::vector<RegradeView> regrades_of(store::Database& database, const course::Assignment& assignment) {
  std::vector<RegradeView> regrades;
  for (const store::Row& row : database.read("regrades", {assignment.id})) {
    regrades.push_back({.id = row.integer("id"),
                        .started_at = assignment.calendar().moment(row.time("started_at")),
                        .done = row.integer("done"),
                        .total = row.integer("done") + row.integer("waiting"),
                        .failed = row.integer("failed")});
  }
  return regrades;
}

RegradeView find_regrade(store::Database& database, const course::Assignment& assignment, int64_t id) {
  for (RegradeView& regrade : regrades_of(database, assignment)) {
    if (regrade.id != id) continue;
    std::vector<MovedScore>& moved = regrade.moved.emplace();
    for (const store::Row& row : database.read("moved_scores", {id})) {
      moved.push_back({.user = row.text("name"),
                       .submission = row.text("public_id"),
                       .old_status = row.text("old_status"),
                       .old_score = course::to_number(row.integer("old_score")),
                       .status = row.text("status"),
                       .score = course::to_number(row.integer("score"))});
    }
    regrade.message = fmt::format("Regrade {}: {} of {} done, and {} changed.", id, regrade.done,
                                  regrade.total, counted(moved.size(), "score"));
    return regrade;
  }
  throw course::Refusal(course::Refusal::not_found, assignment.name + " has no regrade with that id.",
                        {"regrade"});
}

}  // namespace

void AddRegrade::declare(Form& form) {
  form.name_in_path(assignment, "assignment");
  form.add(set_aside, {"set_aside", "Only those that the grader could not finish"});
  form.add(submissions, {"submission", "Only the submission with this id"});
  form.add(users, {"user", "Only this student's and their team's"});
  form.add(section, {"section", "Only this section's"});
}

RegradeView add_regrade(const Call& call, const AddRegrade& request) {
  const course::Assignment assignment = call.assignment(request.assignment);
  course::StartedRegrade started;
  course::Planned planned = call.change([&](course::Plan& plan) {
    started = course::start_regrade(
        plan, assignment,
        {request.set_aside, users_named(call.course, request.users, request.section), request.submissions});
  });
  RegradeView view{
      .started_at = assignment.calendar().moment(store::time_now()),
      .total = started.submissions,
      .message = fmt::format("This would grade {} again. Scores that move are listed as it goes.",
                             counted(static_cast<uint64_t>(started.submissions), "submission"))};
  if (!call.change_options.dry_run) view = find_regrade(call.database(), assignment, started.id);
  view.plan = std::move(planned.plan);
  return view;
}

Page<RegradeView> list_regrades(const Call& call, const AssignmentListing& request) {
  return page_of(regrades_of(call.database(), call.assignment(request.assignment)), &RegradeView::id,
                 request.page);
}

void GetRegrade::declare(Form& form) {
  form.name_in_path(assignment, "assignment");
  form.id_in_path(regrade, "regrade");
}

RegradeView get_regrade(const Call& call, const GetRegrade& request) {
  return find_regrade(call.database(), call.assignment(request.assignment),
                      parse_integer(request.regrade).value_or(0));
}

void AddBatch::declare(Form& form) {
  form.name_in_path(assignment, "assignment");
  form.add(file, {.name = "file",
                  .help = "A download from Canvas, Moodle, Blackboard, Brightspace, Gradescope, GitHub "
                          "Classroom or Autolab, or an archive with a folder for each student",
                  .required = true,
                  .may_be_whole_body = true});
  form.add(enrol, {"enrol", "Add students who are not in the roster"});
  form.add(late_policy, {"late_policy", "Apply the course's late policy to work that was late in the LMS"});
}

BatchView add_batch(const Call& call, const AddBatch& request) {
  const course::Assignment assignment = call.assignment(request.assignment);
  if (request.enrol && call.caller.user.role != course::Role::instructor)
    throw course::Refusal(course::Refusal::forbidden,
                          "Only an instructor may add students. Send it without enrol.", {"enrol"});
  const Attachment& archive = request.file;
  const batch::Download sorted = batch::sort_download(
      batch::unpack_download(archive.name.empty() ? "The upload" : printable_line(archive.name),
                             archive.content),
      call.course.loaded_lab(assignment)->lab.submission,
      request.late_policy ? batch::EarlierAttempts::kept : batch::EarlierAttempts::dropped);
  course::BatchReceipt receipt;
  Done outcome = done(call.change([&](course::Plan& plan) {
    receipt = course::submit_batch(plan, assignment, sorted, {request.enrol, request.late_policy});
  }),
                      {});
  if (!call.change_options.dry_run)
    outcome.message =
        fmt::format("Took in {} ({}), and queued the {} that were new for a server or worker to grade.",
                    counted(receipt.entries.size(), "submission"), receipt.layout,
                    std::ranges::count_if(receipt.entries, &course::BatchReceipt::Entry::is_new));
  BatchView batch{.message = outcome.message, .warnings = receipt.warnings, .plan = std::move(outcome.plan)};
  for (const course::BatchReceipt::Entry& entry : receipt.entries)
    batch.submissions.push_back({.student = entry.student,
                                 .user = entry.user,
                                 .id = call.change_options.dry_run && entry.is_new ? "" : entry.submission});
  for (const batch::Unplaced& file : receipt.unplaced) {
    batch.unplaced.push_back({.path = file.path, .reason = file.reason});
    batch.warnings.push_back(fmt::format("{} was left out: {}", file.path, file.reason));
  }
  return batch;
}

void SubmitFor::declare(Form& form) {
  form.name_in_path(assignment, "assignment");
  form.name_in_path(user, "user");
  form.add(files, {.name = "file", .help = "Their source files, or an archive", .may_be_whole_body = true});
  form.add(received_at, {"received_at", "When it is to count as received; by default it is never late"});
}

Done submit_for_student(const Call& call, const SubmitFor& request) {
  const course::Assignment assignment = call.assignment(request.assignment);
  const course::User user = course::user_called(call.course, request.user);
  const auto loaded_lab = call.course.loaded_lab(assignment);
  const FileSet files = upload_of(request.files, "", loaded_lab->lab.submission);
  open_submission(loaded_lab->lab.submission, files);
  const auto received = request.received_at.empty()
                            ? std::nullopt
                            : std::optional(assignment.calendar().parse(request.received_at));
  std::string id;
  course::Planned planned = call.change(
      [&](course::Plan& plan) { id = course::submit_for(plan, assignment, user, files, received); });
  return done(std::move(planned),
              fmt::format("Queued {} for {}. Their grade may move when it has been graded.", id, user.name));
}

}  // namespace heapgrade::operations
