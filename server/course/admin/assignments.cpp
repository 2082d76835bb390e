#include "server/course/admin/assignments.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "grader/base/digest.hpp"
#include "grader/base/parallel.hpp"
#include "grader/base/text.hpp"
#include "grader/grade.hpp"
#include "server/course/grades/criteria.hpp"
#include "server/course/model/assignment_settings.hpp"
#include "server/course/model/refusal.hpp"
#include "server/course/people/groups.hpp"

namespace heapgrade::course {
namespace {

// Prefixes each trace's name with its index, so that the FileSet keeps the traces in order.
FileSet numbered(const std::vector<TraceFile>& traces) {
  FileSet files;
  for (const TraceFile& file : traces)
    files[fmt::format("{:06}/{}", files.size(), printable_line(file.name))] = file.content;
  return files;
}

std::vector<std::string> warnings_in(const Report& reference) {
  if (reference.status != Status::graded)
    throw InputError("The lab's reference cannot be graded. " + reference.message + "\n" +
                     reference.compiler_output);
  std::vector<std::string> warnings;
  for (const TraceResult& result : reference.traces) {
    for (const std::string& note : result.notes) warnings.push_back(fmt::format("{}: {}", result.name, note));
    if (const auto& failure = result.failure)
      warnings.push_back(fmt::format("The reference gets {} on {}: {}", name_of(result.verdict), result.name,
                                     failure->message));
  }
  return warnings;
}

std::map<std::string, store::Time> times_of(const Rules& rules) {
  std::map<std::string, store::Time> times;
  for (const AssignmentSetting& row : assignment_setting_rows()) {
    if (const auto time = row.time == nullptr ? std::nullopt : rules.*row.time) times[row.name] = *time;
  }
  return times;
}

// Adds an edit for each of `changes` that differs from what the plan's author last saw. `check` validates
// settings and returns them in canonical form. Returns all the settings as they will be after the plan.
Settings change_settings(Plan& plan, int64_t assignment, const Settings& changes,
                         const std::function<Settings(const Settings&)>& check) {
  Settings stored = plan.course().settings(assignment);
  Settings seen = stored;
  for (const SettingHelp& setting : assignment == 0 ? course_settings() : assignment_settings())
    seen[setting.name] = plan.seen(setting_fact(assignment, setting.name));
  seen = check(seen);
  Settings wanted = changes;
  wanted.insert(seen.begin(), seen.end());
  wanted = check(wanted);
  for (const auto& [name, given] : changes) {
    if (wanted[name] != seen[name]) plan.set(setting_fact(assignment, name), wanted[name]);
    stored[name] = plan.planned(setting_fact(assignment, name));
  }
  return check(stored);
}

void keep_readings(Plan& plan, const Assignment& assignment, const Calendar& calendar) {
  for (const auto& [name, time] : times_of(assignment.rules))
    plan.set(setting_fact(assignment.id, name),
             calendar.iso(calendar.same_reading(time, assignment.calendar())));
  for (const Extension& each : extensions_of(plan.course(), assignment))
    plan.set(extension_fact(assignment, each.user.id),
             extension_value(calendar.same_reading(each.due.value_or(store::Time()), assignment.calendar()),
                             each.reason));
}

Assignment new_assignment(Plan& plan, const std::string& name) {
  check_name_for_urls(name, "An assignment's");
  Course& course = plan.course();
  if (course.find_assignment(name))
    throw Refusal(Refusal::conflict, fmt::format("There is already an assignment called {}.", name),
                  {"name"});
  if (!plan.database().read("work_for_absent_assignment", {course.id(), name, kNotMade}).empty())
    plan.warn(
        fmt::format("An earlier {} was undone, and its submissions are not in this one. To have them back, "
                    "undo this change, and then that undoing.",
                    name));
  // Choose the name that seeds the hidden traces. If a renamed assignment already has this seed name, add a
  // random suffix, or the two assignments would get the same hidden traces.
  const std::vector<Assignment> others = course.assignments();
  const bool is_taken = std::ranges::count(others, name, &Assignment::seed_name) != 0;
  const std::string seed_name = is_taken ? name + " " + random_hex(8) : name;
  const store::Row added =
      plan.database().read("add_assignment", {course.id(), dormant_key(), name, seed_name, kNotMade}).at(0);
  Assignment assignment{.id = added.integer("id"), .name = name, .course = course.rules()};
  plan.set({FactKind::assignment, assignment.id, 0, kAbsent}, "", Logged::no);
  return assignment;
}

}  // namespace

std::optional<TriedLab> try_lab(Course& course, const Assignment& assignment, const LabChange& change) {
  if (!change.lab && !change.hidden && !change.adopt_toolchain) return std::nullopt;
  TriedLab tried{.lab = change.lab ? *change.lab : course.loaded_lab(assignment)->lab,
                 .overrides = change.lab ? change.overrides : lines_of(assignment.lab_overrides)};
  if (change.hidden) {
    tried.hidden = numbered(*change.hidden);
  } else if (assignment.id != 0) {
    tried.hidden = store::load_files(course.database(), assignment.hidden_files);
  }
  const std::string& seed_name = assignment.id != 0 ? assignment.seed_name : assignment.name;
  const Report reference = grade_reference(tried.lab, course.traces_for(seed_name, tried.lab, tried.hidden),
                                           {course.cache(), core_count()});
  tried.toolchain = reference.toolchain;
  tried.warnings = warnings_in(reference);
  std::ranges::move(tried.lab.cautions(), std::back_inserter(tried.warnings));
  return tried;
}

void change_course_rules(Plan& plan, const Settings& changes, ZoneChange zone) {
  const CourseRules before = plan.course().rules();
  const Calendar calendar = read_course_rules(change_settings(plan, 0, changes, [](const Settings& text) {
                              return read_course_rules(text).text;
                            })).calendar;
  if (calendar.zone_name() == before.calendar.zone_name()) return;
  const bool moves =
      zone == ZoneChange::usual ? !before.text.contains("time_zone") : zone == ZoneChange::keep_readings;
  for (const Assignment& assignment : plan.course().assignments()) {
    if (moves) keep_readings(plan, assignment, calendar);
    const auto due = assignment.rules.due;
    if (!due) continue;
    plan.warn(fmt::format(
        "{} was due {}, and is now due {}{}.", assignment.name, before.calendar.deadline_in_words(*due),
        calendar.deadline_in_words(moves ? calendar.same_reading(*due, before.calendar) : *due),
        moves ? "" : ", which is the same instant"));
  }
}

Rules change_assignment_rules(Plan& plan, const Assignment& assignment, const Settings& changes) {
  const Calendar& calendar = assignment.calendar();
  Rules rules =
      read_rules(change_settings(plan, assignment.id, changes,
                                 [&](const Settings& text) { return read_rules(text, calendar).text; }),
                 calendar);
  const auto lacks_policy = [](const Rules& each) {
    return each.due && each.late_penalty == 0 && !each.late_days && !each.close;
  };
  if (lacks_policy(rules) && (rules.due != assignment.rules.due || !lacks_policy(assignment.rules)))
    plan.warn(
        fmt::format("{} has a due time but no late policy, so late work is accepted for ever, at full marks. "
                    "Set late_penalty, late_days or close.",
                    assignment.name));
  return rules;
}

void change_lab(Plan& plan, const Assignment& assignment, const TriedLab& tried) {
  const Lab& lab = tried.lab;
  const Assignment with{.lab_name = lab.name,
                        .lab_version = lab.version,
                        .lab_points = to_points(lab.max_score()),
                        .lab_files = store::store_files(plan.connection(), lab.files),
                        .hidden_files = store::store_files(plan.connection(), tried.hidden),
                        .compiler = lab.build.compiler,
                        .toolchain = tried.toolchain,
                        .lab_overrides = join(tried.overrides, "\n")};
  plan.set({FactKind::lab, assignment.id}, lab_value(with));
  for (const std::string& warning : tried.warnings) plan.warn(warning);
}

void rename_assignment(Plan& plan, const Assignment& assignment, const std::string& name) {
  if (name == assignment.name) return;
  check_name_for_urls(name, "An assignment's");
  plan.set({FactKind::assignment, assignment.id, 0, kName}, name);
  plan.warn(fmt::format(
      "Its address changes with its name, so kits and CI jobs that submit to {} must be given the new one.",
      assignment.name));
}

void add_assignment(Plan& plan, const std::string& name, const Settings& settings, const TriedLab& tried) {
  const Assignment assignment = new_assignment(plan, name);
  change_assignment_rules(plan, assignment, settings);
  change_lab(plan, assignment, tried);
}

void copy_assignment(Plan& plan, const Assignment& original, const std::string& name, int64_t days) {
  const Assignment copy = new_assignment(plan, name);
  Settings settings = original.rules.text;
  settings.erase("archived");
  for (const auto& [setting, time] : times_of(original.rules))
    settings[setting] = original.calendar().iso(original.calendar().add_days(time, days));
  change_assignment_rules(plan, copy, settings);
  plan.set({FactKind::lab, copy.id}, lab_value(original));
  for (const Criterion& criterion : criteria_of(plan.database(), original))
    plan.set({FactKind::criterion, copy.id, 0, plan.new_id()},
             read_fact(plan.course(), {FactKind::criterion, original.id, 0, criterion.id}), Logged::no);
  if (original.hidden_files != Digest().add(FileSet()).hex())
    plan.warn(name + " has the same hidden traces as its original, since staff supplied them.");
}

}  // namespace heapgrade::course
