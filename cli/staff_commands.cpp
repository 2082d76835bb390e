#include "cli/staff_commands.hpp"

#include "cli/plans.hpp"
#include "cli/staff_tables.hpp"
#include "cli/tables.hpp"
#include "cli/terminal.hpp"
#include "grader/base/text.hpp"
#include "grader/formats/formats.hpp"
#include "server/operations/marks.hpp"
#include "server/operations/table.hpp"

namespace heapgrade::cli {
namespace {

using namespace operations;

std::string as_printed(Shown shown, const std::string& format) {
  if (auto* text = std::get_if<std::string>(&shown)) return std::move(*text);
  return format == "csv" ? sheets::write_csv(std::get<Table>(shown))
                         : aligned(std::move(std::get<Table>(shown)));
}

std::string content_of(File file) {
  for (const std::string& warning : warnings_of(file)) tell("Warning: " + warning);
  return std::move(file.content);
}

// Makes a command from a handler. `show` formats the result; without it, the command only reports what it
// did.
template <class Request, class Result>
StaffCommand command(Usage usage, Handler<Request, Result> handler, Shown (*show)(const Result&) = nullptr) {
  const Operation& operation = operation_of(handler);
  const auto run = [&operation, handler, show](course::Course& course, const course::Caller& caller,
                                               Input input, const std::string& format) {
    if (format == "csv" && !operation.formats().empty()) {  // the operation writes its own CSV
      input.fields.emplace(kFormatField, format);
      return content_of(std::get<File>(operations::invoke(course, caller, operation, input).result));
    }
    const Result result = operations::invoke(course, caller, handler, input);
    // Print the plan (the list of edits). In a dry run it is the result, and goes to stdout. Otherwise it is
    // only a remark, and goes to stderr.
    const std::optional<course::PlanView> plan = operation.plans ? plan_of(result) : std::nullopt;
    if (plan && !plan->dry_run) tell(trim(plan_text(*plan)));
    for (const std::string& warning : warnings_of(result)) tell("Warning: " + warning);
    if (const auto message = message_of(result)) tell(*message);
    if (format == "json") return to_json(to_value(result));
    if (plan && plan->dry_run) return plan_text(*plan);
    return show == nullptr ? "" : as_printed(show(result), format);
  };
  return {std::move(usage), &operation, {"text", "json", "csv"}, run};
}

template <class Request>
StaffCommand file_command(Usage usage, Handler<Request, File> handler) {
  const auto run = [handler](course::Course& course, const course::Caller& caller, const Input& input,
                             const std::string& /*format*/) {
    return content_of(operations::invoke(course, caller, handler, input));
  };
  return {std::move(usage), &operation_of(handler), {}, run};
}

StaffCommand report_command(Usage usage) {
  const auto run = [](course::Course& course, const course::Caller& caller, const Input& input,
                      const std::string& format) {
    return write_report(operations::invoke(course, caller, get_submission, input).as_it_stands(), format)
        .content;
  };
  return {std::move(usage), &operation_of(get_submission), formats::report_format_names(), run};
}

}  // namespace

std::span<const StaffGroup> staff_groups() {
  static constexpr std::array kGroups{
      StaffGroup{"course", "Show, change, add and copy courses"},
      StaffGroup{"user", "Manage users"},
      StaffGroup{"roster", "Import the class, and give it tokens"},
      StaffGroup{"token", "List and revoke tokens"},
      StaffGroup{"assignment", "Manage assignments"},
      StaffGroup{"extension", "Move deadlines for some students"},
      StaffGroup{"team", "Manage teams"},
      StaffGroup{"submission", "Look at submissions, or upload a class's"},
      StaffGroup{"regrade", "Grade an assignment again"},
      StaffGroup{"criterion", "Manage the remarks, with points, that markers give to many"},
      StaffGroup{"dispute", "Answer students' requests for a regrade"},
      StaffGroup{"platform", "Register an LMS, or campus sign-in"},
      StaffGroup{"lms", "Connect the course to an LMS, and follow its grades there"},
      StaffGroup{"change", "Look at what was changed, and undo it"},
      StaffGroup{"grades", "Show and export grades"},
  };
  return kGroups;
}

std::span<const StaffCommand> staff_commands() {
  static const std::vector<StaffCommand> commands{
      command({.words = "course show"}, get_course, show_course_settings),
      command({.words = "course set", .example = "--time-zone America/New_York --grace-days 3"}, set_course,
              show_course_settings),
      command({.words = "course list"}, list_courses, show_courses),
      command(
          {.words = "course add", .positionals = {"name"}, .example = "systems-2027 --instructor lecturer"},
          add_course, show_new_course),
      command({.words = "course copy",
               .positionals = {"name"},
               .example = "systems-2028 --course systems-2027 --first-due 2028-02-04"},
              copy_this_course, show_new_course),
      command({.words = "user add", .positionals = {"name"}, .example = "s1001 --role student"}, add_one_user,
              show_new_token<UserView>),
      command({.words = "user set", .positionals = {"user"}, .example = "s1001 --role ta"}, set_user,
              show_user),
      command({.words = "user list"}, list_users, show_users),
      command({.words = "user token", .positionals = {"user"}, .example = "s1001 --kind submit"}, add_token,
              show_new_token<TokenView>),
      command({.words = "user reset", .positionals = {"user"}, .example = "s1001"}, reset_password,
              show_new_token<TokenView>),
      command({.words = "user merge", .positionals = {"user", "into"}, .example = "s1001@example.edu s1001"},
              merge_user),
      command({.words = "user erase", .positionals = {"user"}, .example = "s1001 --dry-run"}, erase_one_user),
      command({.words = "user admin", .positionals = {"user"}, .example = "lecturer"}, set_admin,
              show_new_token<TokenView>),
      command({.words = "roster import", .positionals = {"file"}, .example = "roster.csv"}, import_users),
      file_command({.words = "roster invite", .example = "--kind link -o links.csv"}, invite_users),
      command({.words = "token list", .positionals = {"user"}, .example = "s1001"}, list_tokens, show_tokens),
      command({.words = "token revoke", .positionals = {"user", "token"}, .example = "s1001 all"},
              revoke_token),
      command({.words = "assignment add",
               .positionals = {"name"},
               .example = "lab5 --lab malloc-32 --due 2027-03-05 --late-penalty 20 --late-days 2"},
              add_assignment),
      command({.words = "assignment set",
               .positionals = {"assignment"},
               .example = "lab5 --due '2027-03-08 17:00'"},
              set_assignment),
      command({.words = "assignment rename",
               .positionals = {"assignment", "name"},
               .example = "lab5 malloc",
               .summary = "Give an assignment a new name"},
              set_assignment),
      command({.words = "assignment archive",
               .positionals = {"assignment"},
               .example = "lab5",
               .summary = "Hide an assignment from students, and keep its grades",
               .presets = {{"archived", "yes"}}},
              set_assignment),
      command({.words = "assignment copy",
               .positionals = {"assignment", "name"},
               .example = "lab5 lab5-resit --days 28"},
              copy_one_assignment),
      command({.words = "assignment show", .positionals = {"assignment"}, .example = "lab5"}, get_assignment,
              show_assignment),
      command({.words = "assignment list"}, list_assignments, show_assignments),
      file_command(
          {.words = "assignment starter", .positionals = {"assignment"}, .example = "lab5 -o lab5.zip"},
          get_starter),
      command({.words = "extension set",
               .positionals = {"assignment", "user"},
               .example = "lab5 s1001 s1002 --days 2 --reason illness"},
              grant_extensions),
      command({.words = "extension list", .positionals = {"assignment"}, .example = "lab5"}, list_extensions,
              show_extensions),
      command({.words = "team set",
               .positionals = {"assignment", "user"},
               .example = "lab5 s1001 s1002 --team red"},
              form_teams),
      command({.words = "team list", .positionals = {"assignment"}, .example = "lab5"}, list_teams,
              show_teams),
      command({.words = "submission list", .positionals = {"assignment"}, .example = "lab5 --user s1001"},
              list_submissions, show_submissions),
      report_command({.words = "submission show", .positionals = {"id"}, .example = "ID"}),
      file_command({.words = "submission files", .positionals = {"id"}, .example = "ID -o files.zip"},
                   get_files),
      command({.words = "submission results", .positionals = {"id"}, .example = "ID"}, list_results,
              show_results),
      command({.words = "submission upload",
               .positionals = {"assignment", "file"},
               .example = "lab5 submissions.zip"},
              add_batch, show_batch),
      command({.words = "submission add",
               .positionals = {"assignment", "user", "file"},
               .example = "lab5 s1001 mm.c"},
              submit_for_student),
      command(
          {.words = "submission exclude", .positionals = {"id"}, .example = "ID --reason 'the wrong file'"},
          exclude_submission),
      command({.words = "mark",
               .positionals = {"assignment", "user", "item", "points"},
               .example = "lab5 s1001 style 4 --comment 'Clear and tidy'"},
              enter_marks),
      command({.words = "regrade start", .positionals = {"assignment"}, .example = "lab5"}, add_regrade),
      command({.words = "regrade list", .positionals = {"assignment"}, .example = "lab5"}, list_regrades,
              show_regrades),
      command({.words = "regrade show", .positionals = {"assignment", "regrade"}, .example = "lab5 1"},
              get_regrade, show_moved_scores),
      command({.words = "grades list", .positionals = {"assignment"}, .example = "lab5 --format csv"},
              list_grades, show_grades),
      command({.words = "grades show", .positionals = {"assignment", "user"}, .example = "lab5 s1001"},
              get_grade, show_grade),
      command({.words = "grades choose",
               .positionals = {"assignment", "user", "submission"},
               .example = "lab5 s1001 ID"},
              choose_counted),
      command({.words = "grades excuse",
               .positionals = {"assignment", "user"},
               .example = "lab5 s1001 --reason illness"},
              excuse_students),
      command({.words = "grades summary", .positionals = {"assignment"}, .example = "lab5"}, get_summary,
              show_summary),
      command({.words = "grades fill",
               .positionals = {"assignment", "file"},
               .example = "lab5 canvas.csv -o filled.csv"},
              fill_lms_gradebook, show_gradebook),
      file_command({.words = "grades export", .positionals = {"assignment"}, .example = "lab5 -o lab5.zip"},
                   export_class),
      command({.words = "grades why", .positionals = {"assignment", "user"}, .example = "lab5 s1001"},
              get_grade, show_arithmetic),
      command({.words = "grades book", .example = "--format csv"}, get_book, show_book),
      command({.words = "dispute list", .example = "--open"}, list_disputes, show_disputes),
      command({.words = "dispute answer",
               .positionals = {"assignment", "dispute", "answer"},
               .example = "lab5 120000 'You are right' --points 8"},
              answer_one_dispute),
      command({.words = "criterion list", .positionals = {"assignment"}, .example = "lab5"}, list_criteria,
              show_criteria),
      command({.words = "criterion set",
               .positionals = {"assignment"},
               .example = "lab5 --item style --points=-2 --text 'Magic numbers'"},
              set_criterion),
      command({.words = "criterion give",
               .positionals = {"assignment", "user", "criterion"},
               .example = "lab5 s1001 120000"},
              apply_criterion),
      command({.words = "platform invite"}, invite_platform, show_new_token<SecretView>),
      command({.words = "platform addresses"}, get_tool, show_tool),
      command({.words = "platform add",
               .positionals = {"name"},
               .example = "Moodle --issuer URL --client-id ID --auth-url URL --token-url URL --jwks-url URL"},
              add_platform),
      command({.words = "platform add-sign-in",
               .positionals = {"name"},
               .example = "Campus --issuer URL --client-id ID --secret-file secret.txt"},
              add_sign_in),
      command({.words = "platform list"}, list_platforms, show_platforms),
      command({.words = "platform set", .positionals = {"platform"}, .example = "ID --deployment 12"},
              set_platform),
      command({.words = "platform rotate-keys"}, rotate_tool_keys),
      command({.words = "lms code"}, make_connection_code, show_new_token<SecretView>),
      command({.words = "lms list"}, list_lms_courses, show_lms_courses),
      command({.words = "lms sync", .positionals = {"connection"}, .example = "ID --dry-run"}, sync_with_lms),
      command({.words = "lms disconnect", .positionals = {"connection"}, .example = "ID"}, disconnect_lms),
      command({.words = "lms grades", .positionals = {"assignment"}, .example = "lab5"}, list_passbacks,
              show_passbacks),
      command({.words = "lms retry", .positionals = {"assignment"}, .example = "lab5"}, send_grades_again),
      command({.words = "change list"}, list_changes, show_past_changes),
      command({.words = "change show", .positionals = {"change"}, .example = "12"}, get_change,
              show_past_change),
      command({.words = "change undo", .positionals = {"change"}, .example = "12 --dry-run"},
              undo_one_change),
      command({.words = "queue"}, get_queue, show_queue),
      command({.words = "audit", .example = "--assignment lab5"}, list_audit, show_changes),
  };
  return commands;
}

}  // namespace heapgrade::cli
