#include "server/operations/assignments.hpp"

#include <fmt/core.h>

#include <set>
#include "grader/base/text.hpp"
#include "grader/core/lab/open.hpp"
#include "grader/core/submission/archive.hpp"
#include "grader/kit/specification.hpp"
#include "grader/kit/starter_kit.hpp"
#include "server/course/admin/assignments.hpp"
#include "server/course/submissions/intake.hpp"

namespace heapgrade::operations {
namespace {

std::string submit_url(const Call& call, const course::Assignment& assignment) {
  return fmt::format("{}/api/v1/assignments/{}/submissions", call.base_url(), assignment.name);
}

AssignmentState state_of(const course::Rules& rules, const course::Deadline& deadline) {
  const store::Time now = store::time_now();
  if (rules.archived) return AssignmentState::archived;
  if (now < rules.open.value_or(now)) return AssignmentState::upcoming;
  if (course::is_past(deadline.last, now - deadline.slack)) return AssignmentState::closed;
  return course::is_past(deadline.due, now - deadline.slack) ? AssignmentState::late : AssignmentState::open;
}

AssignmentView view_for(const Call& call, const course::Assignment& assignment) {
  const course::Rules& rules = assignment.rules;
  const course::User& user = call.caller.user;
  const course::Calendar& calendar = assignment.calendar();
  const course::Grade grade = course::grade_of(call.course, assignment, user, user.is_staff());
  const course::Deadline& deadline = grade.group.deadline;
  AssignmentView view{.name = assignment.name,
                      .title = rules.title.empty() ? assignment.name : rules.title,
                      .lab = assignment.lab_name,
                      .lab_version = assignment.lab_version,
                      .toolchain = assignment.toolchain,
                      .max_points = course::to_number(assignment.max_points()),
                      .settings = rules.text,
                      .url = submit_url(call, assignment),
                      .state = state_of(rules, deadline),
                      .open = calendar.moment(rules.open),
                      .due = calendar.deadline(deadline.due),
                      .accepted_until = calendar.deadline(deadline.last),
                      .extended = deadline.is_extended,
                      .grade = view_of(grade, assignment, user.is_staff())};
  for (const course::RubricItem& item : rules.manual)
    view.rubric.push_back({item.name, course::to_number(item.max_points)});
  if (rules.max_submissions)
    view.submissions_left =
        course::submissions_left(rules, course::receipts_of(call.database(), assignment, grade.group));
  if (!grade.group.team.empty()) view.team = own_team(call.course, assignment, grade.group);
  view.policy = course::policy_in_words(rules, assignment.course);
  if (std::string cost = course::cost_of_submitting(assignment, grade, store::time_now());
      !cost.empty() && !user.is_staff())
    view.cost_now = std::move(cost);
  if (user.is_staff() && !assignment.lab_overrides.empty())
    view.lab_settings = course::lines_of(assignment.lab_overrides);
  return view;
}

// Returns the files of an uploaded lab. An archive may hold either the lab's folder or just its contents.
FileSet lab_files_in(const std::vector<Attachment>& attachments) {
  FileSet files;
  for (const Attachment& each : attachments)
    files[printable_line(each.name.empty() ? "lab" : each.name, 1024)] = each.content;
  if (files.contains("lab.toml")) return files;
  files = unpack_archives(files);
  std::optional<std::string> root;
  for (const auto& [path, content] : files) {
    if (path.ends_with("/lab.toml") && (!root || path.size() < root->size() + 8))
      root = path.substr(0, path.size() - 8);
  }
  FileSet within;
  for (auto& [path, content] : files) {
    if (root && path.starts_with(*root)) within[path.substr(root->size())] = std::move(content);
  }
  return within;
}

// Opens a built-in or uploaded lab. The server never reads a folder that a request names.
Lab lab_named(const AssignmentFields& fields, const std::vector<std::string>& overrides) {
  if (!fields.lab_files.empty()) return open_lab_files(lab_files_in(fields.lab_files), overrides);
  const std::string name = lowercase(fields.lab);
  if (std::ranges::count(built_in_labs(), name) != 0) return open_lab(name, overrides);
  throw InputError(
      name.empty()
          ? fmt::format("Name the assignment's lab: one of {}, or one of your own.", join(built_in_labs()))
          : fmt::format("There is no built-in lab \"{}\". Choose from {}, or send lab_files.",
                        printable_line(name), join(built_in_labs())),
      {"lab"});
}

// Merges two lists of KEY=VALUE settings. A setting in `later` replaces any with the same key in `earlier`.
std::vector<std::string> with_overrides(std::vector<std::string> earlier,
                                        const std::vector<std::string>& later) {
  const auto key_of = [](std::string_view setting) { return lowercase(trim(take_until(setting, '='))); };
  for (const std::string& setting : later) {
    std::erase_if(earlier, [&](const std::string& each) { return key_of(each) == key_of(setting); });
    earlier.push_back(setting);
  }
  return earlier;
}

std::optional<std::vector<course::TraceFile>> hidden_asked(const AssignmentFields& fields) {
  std::vector<course::TraceFile> hidden;
  hidden.reserve(fields.hidden_traces.size());
  for (const Attachment& each : fields.hidden_traces) hidden.push_back({each.name, each.content});
  return hidden.empty() ? std::nullopt : std::optional(std::move(hidden));
}

// Works out the change to the lab that a request asks for. If the request names the same lab again, the
// settings that staff gave it are kept, unless `reset_lab` is set.
course::LabChange change_asked(course::Course& course, const SetAssignment& request,
                               const course::Assignment& before, std::vector<std::string>& warnings) {
  const AssignmentFields& fields = request.fields;
  course::LabChange change{
      .overrides = with_overrides(course::lines_of(before.lab_overrides), fields.overrides),
      .hidden = hidden_asked(fields),
      .adopt_toolchain = request.adopt_toolchain};
  if (request.generate_hidden && !change.hidden) change.hidden.emplace();
  if (fields.lab.empty() && fields.lab_files.empty()) {
    if (request.reset_lab)
      throw InputError("To drop the lab's settings, name the lab again as well.", {"lab"});
    if (!fields.overrides.empty())
      change.lab = open_lab_files(course.loaded_lab(before)->lab.files, fields.overrides);
    return change;
  }
  const Lab plain = lab_named(fields, fields.overrides);
  const bool keeps = !request.reset_lab && plain.name == before.lab_name;
  if (!keeps) change.overrides = fields.overrides;
  change.lab = keeps ? lab_named(fields, change.overrides) : plain;
  if (!before.lab_overrides.empty())
    warnings.push_back(fmt::format("The lab's earlier settings are {}: {}.",
                                   keeps ? "kept, unless given again" : "dropped",
                                   join(course::lines_of(before.lab_overrides))));
  return change;
}

Done saved(course::Course& course, const std::string& name, course::Planned planned,
           const std::string& advice) {
  if (planned.plan.dry_run) return done(std::move(planned), {});
  const course::Assignment assignment = course.find_assignment(name).value_or(course::Assignment{});
  const auto loaded_lab = course.loaded_lab(assignment);
  const auto hidden = std::ranges::count_if(loaded_lab->traces, &Trace::hidden);
  return done(std::move(planned),
              fmt::format("Saved {}: {}, with {} public and {} hidden traces.{}", name, assignment.lab_name,
                          std::ssize(loaded_lab->traces) - hidden, hidden, advice));
}

course::ZoneChange zone_change(const std::string& word) {
  if (word.empty()) return course::ZoneChange::usual;
  if (word != "clock" && word != "instant")
    throw InputError("deadlines must be clock or instant.", {"deadlines"});
  return word == "clock" ? course::ZoneChange::keep_readings : course::ZoneChange::keep_instants;
}

// Returns warnings about marks and teams that were entered under earlier settings and do not fit the new
// ones.
std::vector<std::string> misfits(store::Database& database, const course::Assignment& assignment) {
  std::set<std::string> found;
  const std::vector<course::RubricItem>& items = assignment.rules.manual;
  for (const store::Row& mark : database.read("marks", {assignment.id, 0})) {
    const auto item = std::ranges::find(items, mark.text("item"), &course::RubricItem::name);
    if (item == items.end() && mark.text("item") != course::kAdjustment)
      found.insert(fmt::format("Marks for \"{}\" are kept, but do not count while `manual` has no such item.",
                               mark.text("item")));
    if (item != items.end() && mark.integer("points") > item->max_points)
      found.insert(fmt::format("Some marks for \"{}\" are above its {:g} points, and count in full.",
                               item->name, course::to_number(item->max_points)));
  }
  std::map<std::string, int64_t> seats;
  for (const store::Row& member : database.read("team_members", {assignment.id})) {
    seats[member.text("team")] += member.integer("active");
    if (seats[member.text("team")] > assignment.rules.team_size)
      found.insert(fmt::format("The team {} is larger than team_size, and still shares its work.",
                               member.text("team")));
  }
  return {found.begin(), found.end()};
}

}  // namespace

std::string_view name_of(AssignmentState state) {
  constexpr std::array<std::string_view, 5> kNames{"upcoming", "open", "late", "closed", "archived"};
  return kNames.at(static_cast<size_t>(state));
}

CourseView get_course(const Call& call, const Nothing& /*request*/) {
  const course::CourseRules rules = call.course.rules();
  return {.title = rules.title,
          .settings = rules.text,
          .name = call.course.name(),
          .last_change =
              call.caller.user.is_staff() ? std::optional(course::last_change(call.course)) : std::nullopt};
}

void SetCourse::declare(Form& form) {
  form.settings(settings, course::course_settings());
  form.add(deadlines, {"deadlines",
                       "What deadlines keep when the zone changes: their reading on the clock, or their "
                       "instant. By default clock for the course's first zone, and instant after that"});
}

CourseView set_course(const Call& call, const SetCourse& request) {
  course::Planned planned = call.change([&](course::Plan& plan) {
    course::change_course_rules(plan, request.settings, zone_change(lowercase(request.deadlines)));
  });
  CourseView view = get_course(call, {});
  view.warnings = std::move(planned.warnings);
  view.plan = std::move(planned.plan);
  return view;
}

Page<AssignmentView> list_assignments(const Call& call, const Listing& request) {
  std::vector<course::Assignment> assignments = call.course.assignments();
  std::ranges::sort(assignments, {}, &course::Assignment::name);
  std::vector<AssignmentView> views;
  for (const course::Assignment& assignment : assignments) {
    AssignmentView view = view_for(call, assignment);
    if (call.caller.user.is_staff() ||
        (view.state != AssignmentState::upcoming && view.state != AssignmentState::archived))
      views.push_back(std::move(view));
  }
  return page_of(std::move(views), &AssignmentView::name, request.page);
}

void AssignmentFields::declare(Form& form) {
  form.add(lab, {.name = "lab", .help = "A built-in lab", .kind = Field::Kind::lab});
  form.add(
      lab_files,
      {.name = kLabFilesField, .help = "A lab of your own: a zip or tar of its folder", .is_option = false});
  form.add(overrides, {"set", "KEY=VALUE: change a setting of the lab, such as policy=best-fit"});
  form.add(hidden_traces, {"hidden_trace", "Use this hidden trace instead of generated ones"});
  form.settings(settings, course::assignment_settings());
}

void AddAssignment::declare(Form& form) {
  form.add(name, {.name = "name", .help = "Its name in URLs", .required = true});
  fields.declare(form);
}

Done add_assignment(const Call& call, const AddAssignment& request) {
  const AssignmentFields& fields = request.fields;
  // Check the name and the rules first, because that is quick and grading the reference is slow.
  course::check_name_for_urls(request.name, "An assignment's");
  course::read_rules(fields.settings, call.course.rules().calendar);
  const auto tried =
      course::try_lab(call.course, {.name = request.name},
                      {lab_named(fields, fields.overrides), fields.overrides, hidden_asked(fields)});
  return saved(call.course, request.name, call.change([&](course::Plan& plan) {
    heapgrade::course::add_assignment(plan, request.name, fields.settings,
                                      tried.value_or(course::TriedLab{}));
  }),
               fmt::format(" Students POST to {}/api/v1/assignments/{}/submissions.",
                           call.prefix + call.course.path(), request.name));
}

AssignmentView get_assignment(const Call& call, const OfAssignment& request) {
  const course::Assignment assignment = call.assignment(request.assignment);
  const auto loaded_lab = call.course.loaded_lab(assignment);
  AssignmentView view = view_for(call, assignment);
  const SubmissionRules& submission = loaded_lab->lab.submission;
  view.files = submission.accepts_source ? submission.sources : std::vector<std::string>{"plugin.so"};
  view.accepts_plugin = submission.accepts_plugin;
  view.specification = kit::specification(loaded_lab->lab);
  return view;
}

void SetAssignment::declare(Form& form) {
  form.name_in_path(assignment, "assignment");
  form.add(name, {"name", "A new name for it"});
  form.add(reset_lab, {"reset_lab", "With a lab, drop the settings that it was given before"});
  form.add(generate_hidden, {"generate_hidden", "Go back to generated hidden traces"});
  form.add(adopt_toolchain, {"adopt_toolchain", "Grade it from now on with this machine's compiler"});
  fields.declare(form);
}

Done set_assignment(const Call& call, const SetAssignment& request) {
  const course::Assignment before = call.assignment(request.assignment);
  std::vector<std::string> warnings;
  const auto tried =
      course::try_lab(call.course, before, change_asked(call.course, request, before, warnings));
  const std::string name = request.name.empty() ? before.name : request.name;
  course::Planned planned = call.change([&](course::Plan& plan) {
    course::Assignment assignment = call.assignment(before.name);
    if (tried && course::lab_value(assignment) != course::lab_value(before))
      throw course::Conflict("Someone has just changed the lab. Look at it, and try again.");
    assignment.rules = course::change_assignment_rules(plan, assignment, request.fields.settings);
    if (tried) course::change_lab(plan, assignment, *tried);
    course::rename_assignment(plan, assignment, name);
    std::ranges::move(misfits(call.database(), assignment), std::back_inserter(warnings));
  });
  std::ranges::move(warnings, std::back_inserter(planned.warnings));
  const char* of_earlier =
      !tried || planned.plan.edits.empty() ? ""
      : planned.plan.moves.empty()
          ? " Earlier results stand until you start a regrade."
          : " Until you start a regrade, earlier results are only scaled to the assignment's new points.";
  return saved(call.course, name, std::move(planned), of_earlier);
}

int64_t days_later(const std::string& days) {
  const auto count = days.empty() ? 0 : course::parse_count(days);
  if (!count || std::abs(*count) > 3660)
    throw InputError("days must be a whole number from -3660 to 3660.", {"days"});
  return *count;
}

void CopyAssignment::declare(Form& form) {
  form.name_in_path(assignment, "assignment");
  form.add(name, {.name = "name", .help = "The copy's name", .required = true});
  form.add(days, {"days", "How many days later its times are"});
}

Done copy_one_assignment(const Call& call, const CopyAssignment& request) {
  return saved(call.course, request.name, call.change([&](course::Plan& plan) {
    course::copy_assignment(plan, call.assignment(request.assignment), request.name,
                            days_later(request.days));
  }),
               "");
}

File get_cost_now(const Call& call, const OfAssignment& request) {
  const auto cost = view_for(call, call.assignment(request.assignment)).cost_now;
  return {.media_type = "text/plain; charset=utf-8", .content = cost ? *cost + "\n" : ""};
}

void StarterRequest::declare(Form& form) {
  form.name_in_path(assignment, "assignment");
  form.add(plugin, {.name = "plugin",
                    .help = "Make the starter a plugin, in c, cpp or rust",
                    .place = Field::Place::query});
}

File get_starter(const Call& call, const StarterRequest& request) {
  const auto language =
      request.plugin ? std::optional(kit::plugin_language_named(*request.plugin)) : std::nullopt;
  const course::Assignment assignment = call.assignment(request.assignment);
  FileSet kit;
  for (auto& [path, content] :
       kit::starter_kit(call.course.loaded_lab(assignment)->lab, submit_url(call, assignment), language))
    kit[assignment.name + "/" + path] = std::move(content);
  return zip_file(assignment.name + ".zip", kit);
}

}  // namespace heapgrade::operations
