#include "server/web/pages/assignment_form.hpp"

#include <fmt/core.h>
#include "grader/base/text.hpp"
#include "grader/core/lab/open.hpp"
#include "server/course/model/assignment_settings.hpp"

namespace heapgrade::web {
namespace {

using FormSection = course::SettingControl::Section;
using ControlKind = course::SettingControl::Kind;

constexpr const char* kOwnLab = "own";
constexpr const char* kTime = "datetime-local";
constexpr size_t kSpareItemRows = 2;

LabCard card_of(const Lab& lab) {
  const std::string how = lab.dump                       ? "The heap is checked after every operation"
                          : lab.measures(Measure::speed) ? "Scored on validity, space and counted speed"
                                                         : "Scored on validity and space";
  return {
      lab.name, lab.title,
      fmt::format("Students send {}. {}, out of {:g}.", join(lab.submission.sources), how, lab.max_score())};
}

// The value of a choice that is set to a specific time. A second control then holds the time itself.
constexpr const char* kAtATime = "at";

std::string time_control_of(const course::AssignmentSetting& row) {
  return row.control.kind == ControlKind::time ? row.name : fmt::format("{}_at", row.name);
}

// Returns the value that each control shows for these rules.
Settings control_values(const course::Rules& rules, const course::Calendar& calendar) {
  Settings values = rules.text;
  for (const course::AssignmentSetting& row : course::assignment_setting_rows()) {
    const course::SettingControl& control = row.control;
    std::string& value = values[row.name];
    if (control.kind == ControlKind::choice || control.kind == ControlKind::tick) value = lowercase(value);
    if (control.kind == ControlKind::choice && value == control.choices.front().first) value.clear();
    if (control.kind == ControlKind::tick && value != "yes") value.clear();
    if (const auto time = row.time == nullptr ? std::nullopt : rules.*row.time) {
      value = kAtATime;
      values[time_control_of(row)] = calendar.iso(*time).substr(0, 16);
    }
  }
  for (size_t i = 0; i < rules.manual.size(); ++i) {
    values[fmt::format("item-{}", i)] = rules.manual[i].name;
    values[fmt::format("points-{}", i)] = course::points_text(rules.manual[i].max_points);
  }
  return values;
}

// The inverse of control_values: turns the changed controls into an operation's fields. `all` also includes
// the unchanged controls.
operations::Fields fields_from(const Settings& changed, Settings all) {
  operations::Fields fields;
  bool rubric_changed = false;
  for (const auto& [name, value] : changed) {
    const bool is_item = name.starts_with("item-") || name.starts_with("points-");
    rubric_changed = rubric_changed || is_item;
    if (name.starts_with("set-")) fields.emplace("set", name.substr(4) + "=" + value);
    if (!is_item && !name.starts_with("set-") && !name.starts_with("release")) fields.emplace(name, value);
  }
  if (changed.contains("release") || changed.contains("release_at")) {
    const bool is_timed =
        all["release"] == kAtATime || (!changed.contains("release") && !all["release_at"].empty());
    fields.emplace("release", !is_timed                   ? all["release"]
                              : all["release_at"].empty() ? "a time"
                                                          : all["release_at"]);
  }
  std::vector<std::string> items;
  for (size_t i = 0; all.contains(fmt::format("item-{}", i)); ++i) {
    const std::string item = all[fmt::format("item-{}", i)] + "=" + all[fmt::format("points-{}", i)];
    if (item != "=") items.push_back(item);
  }
  if (rubric_changed) fields.emplace("manual", join(items));
  return fields;
}

// Replaces the controls in `input` with the operation's own fields, and returns the settings that would
// result.
Settings translate(operations::Input& input, Settings settings) {
  Settings all;
  for (const auto& [name, value] : input.fields) all[name] = operations::checked_text(name, value);
  input.fields.merge(fields_from(take_changed(input), std::move(all)));
  for (const course::SettingHelp& setting : course::assignment_settings()) {
    if (const auto given = input.fields.find(setting.name); given != input.fields.end())
      settings[setting.name] = given->second;
  }
  return settings;
}

void check_all(const PageRequest& page_request, const operations::Input& input, const Settings& settings) {
  const course::Calendar calendar = page_request.course_rules().calendar;
  Settings errors =
      course::errors_in(settings, [&](const Settings& text) { course::read_rules(text, calendar); });
  if (const auto name = input.fields.find("name"); name != input.fields.end()) {
    errors.merge(course::errors_in({}, [&](const Settings& /*none*/) {
      course::check_name_for_urls(name->second, "An assignment's");
      if (page_request.has_assignment(name->second))
        throw InputError("Another assignment has that name.", {"name"});
    }));
  }
  if (!errors.empty()) throw FormErrors(std::move(errors));
}

FormResult add_one(const PageRequest& page_request, operations::Input input) {
  const Settings settings = translate(input, {});
  if (!input.fields.contains("name")) input.fields.emplace("name", "");
  check_all(page_request, input, settings);
  Outcome outcome = outcome_of(page_request.invoke(operations::add_assignment, input));
  outcome.then = "/staff/assignments/" + std::string(trim(take_field(input, "name")));
  if (outcome.warnings.empty()) return redirect(page_request.root + outcome.then);
  return outcome;
}

FormResult change_one(const PageRequest& page_request, operations::Input input) {
  const Settings settings = translate(
      input, page_request.ask(operations::get_assignment, {page_request.variable("assignment")}).settings);
  check_all(page_request, input, settings);
  return outcome_of(page_request.invoke(operations::set_assignment, input));
}

// Returns the assignment's rules, in words, as the form now sets them. The page's script requests this text
// again as the form is filled in, sending the form as the query.
std::string policy_for(const PageRequest& page_request, const Settings& stored,
                       const course::CourseRules& course) {
  const Settings& form = page_request.entered.empty() ? page_request.query : page_request.entered;
  operations::Input input{.fields = {form.begin(), form.end()}};
  try {
    return course::policy_in_words(course::read_rules(translate(input, stored), course.calendar), course);
  } catch (const InputError& error) {
    return std::string("These rules do not fit together yet: ") + error.what();
  }
}

std::vector<Control> controls_in(FormSection section) {
  std::vector<Control> controls;
  for (const course::AssignmentSetting& row : course::assignment_setting_rows()) {
    const course::SettingControl& shown = row.control;
    if (shown.section != section) continue;
    Control control{row.name, shown.label, shown.hint};
    if (shown.kind == ControlKind::number) control.type = "number";
    if (shown.kind == ControlKind::time) control.type = kTime;
    control.is_tick = shown.kind == ControlKind::tick;
    // The first choice is the default, and is sent as an empty value.
    for (const auto& [value, label] : shown.choices)
      control.options.push_back({control.options.empty() ? "" : value, label});
    controls.push_back(std::move(control));
    if (row.time != nullptr && shown.kind != ControlKind::time)
      controls.push_back({time_control_of(row), "That set time", "", kTime});
  }
  return controls;
}

std::vector<Control> name_controls() {
  std::vector<Control> controls = controls_in(FormSection::names);
  controls.push_back({"name", "Short name", "For addresses and commands, such as lab5"});
  return controls;
}

std::vector<Control> rare_controls(bool is_new) {
  std::vector<Control> controls = controls_in(FormSection::rare);
  if (is_new) return controls;
  for (Control& control : controls_in(FormSection::rare_once_added)) controls.push_back(std::move(control));
  controls.push_back({.name = "lab", .label = "Its lab", .options = {{"", "Keep this version"}}});
  for (const std::string& name : built_in_labs())
    controls.back().options.push_back({name, "Today's " + name});
  return controls;
}

std::vector<Control> lab_controls(const PageRequest& page_request, const Lab& lab) {
  const bool is_built_in = std::ranges::count(built_in_labs(), lab.name) != 0;
  const std::vector<Setting> defaults = is_built_in ? open_lab(lab.name).settings : lab.settings;
  std::vector<Control> controls;
  for (const Setting& setting : lab.settings) {
    Control control{
        .name = "set-" + setting.name, .label = setting.name, .type = setting.range ? "number" : "text"};
    std::ranges::replace(control.label, '_', ' ');
    if (setting.range)
      control.help = fmt::format("From {} to {}", setting.range->first, setting.range->second);
    const auto usual = std::ranges::find(defaults, setting.name, &Setting::name);
    if (usual != defaults.end() && usual->value == "any")
      control.options.push_back({"any", "The student's choice"});
    for (const std::string& value : setting.allowed) control.options.push_back({value, value});
    controls.push_back(filled(page_request, std::move(control), setting.value));
  }
  const SubmissionRules& rules = lab.submission;
  controls.push_back(filled(
      page_request,
      {.name = "set-accept",
       .label = "Students may send",
       .options = {{"both", "Source or a plugin"}, {"source", "Only source"}, {"plugin", "Only a plugin"}}},
      !rules.accepts_plugin  ? "source"
      : rules.accepts_source ? "both"
                             : "plugin"));
  if (!lab.exercises.empty())
    controls.push_back(filled(page_request,
                              {.name = "set-exercises",
                               .label = "The written exercises are",
                               .options = {{"optional", "Optional"}, {"required", "Required"}}},
                              rules.answers_required ? "required" : "optional"));
  return controls;
}

AssignmentFormPage assignment_form(const PageRequest& page_request,
                                   const std::optional<operations::AssignmentView>& assignment,
                                   const Lab* lab) {
  const course::CourseRules course = page_request.course_rules();
  const course::Rules rules =
      course::read_rules(assignment ? assignment->settings : Settings{}, course.calendar);
  Settings values = control_values(rules, course.calendar);
  if (assignment) values["name"] = assignment->name;
  const auto fill = [&](std::vector<Control> controls) {
    for (Control& control : controls) control = filled(page_request, control, values[control.name]);
    return controls;
  };
  AssignmentFormPage page{.head = {assignment ? "Settings: " + assignment->title : "New assignment"},
                          .assignment = assignment,
                          .zone = course.calendar.zone_name(),
                          .policy = policy_for(page_request, rules.text, course),
                          .names = fill(name_controls()),
                          .times = fill(controls_in(FormSection::times)),
                          .scoring = fill(controls_in(FormSection::scoring)),
                          .rare = fill(rare_controls(!assignment))};
  for (size_t i = 0; i < rules.manual.size() + kSpareItemRows + (assignment ? 0 : 1); ++i) {
    const std::vector<Control> row = fill({{fmt::format("item-{}", i), fmt::format("Item {}", i + 1)},
                                           {fmt::format("points-{}", i), "Its points"}});
    page.items.push_back({row[0], row[1]});
  }
  if (page_request.errors.contains("manual"))
    page.items.front().name.problem =
        "Give each item a name of its own, other than adjustment, and its points from 0 to 10000.";
  page.rare_is_open =
      page_request.errors.contains("set") || std::ranges::any_of(page.rare, [](const Control& each) {
        return !each.problem.empty() || each.value != each.was;
      });
  if (lab != nullptr) {
    page.lab = card_of(*lab);
    page.lab_settings = lab_controls(page_request, *lab);
  }
  return page;
}

}  // namespace

AssignmentFormPage new_assignment_page(const PageRequest& page_request) {
  operations::authorise(operations::operation_of(operations::add_assignment), page_request.caller);
  const std::vector<std::string> names = built_in_labs();
  const std::string chosen = page_request.parameter("lab");
  if (chosen == kOwnLab) return assignment_form(page_request, std::nullopt, nullptr);
  if (std::ranges::count(names, chosen) != 0) {
    const Lab lab = open_lab(chosen);
    return assignment_form(page_request, std::nullopt, &lab);
  }
  AssignmentFormPage page{.head = {"New assignment"}};
  for (const std::string& name : names) page.labs.push_back(card_of(open_lab(name)));
  return page;
}

AssignmentFormPage settings_page(const PageRequest& page_request) {
  operations::authorise(operations::operation_of(operations::set_assignment), page_request.caller);
  const operations::AssignmentView about =
      page_request.ask(operations::get_assignment, {page_request.variable("assignment")});
  return assignment_form(page_request, about, &page_request.lab_of(about.name)->lab);
}

Action add_assignment_action() {
  return {&operations::operation_of(operations::add_assignment), add_one};
}

Action set_assignment_action() {
  return {&operations::operation_of(operations::set_assignment), change_one, true};
}

}  // namespace heapgrade::web
