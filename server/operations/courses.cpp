#include "server/operations/courses.hpp"

#include <fmt/core.h>

#include "server/course/admin/assignments.hpp"
#include "server/course/model/installation.hpp"
#include "server/course/people/passwords.hpp"
#include "server/course/people/user_edits.hpp"
#include "server/operations/assignments.hpp"
#include "server/operations/people.hpp"

namespace heapgrade::operations {
namespace {

struct OnlyTried : std::exception {};

// Creates a course, and calls `fill` to add its contents. The instructor is the caller, unless the request
// names someone else. The instructor gets a sign-in link, as anyone does in a new course.
NewCourse make_course(const Call& call, const AddCourse& request, Settings settings,
                      const std::function<void(course::Plan&)>& fill) {
  settings["title"] = request.title;
  const course::User& caller = call.caller.user;
  const course::User named{.name = request.instructor, .role = course::Role::instructor};
  const course::User own{.name = caller.name,
                         .role = course::Role::instructor,
                         .full_name = caller.full_name,
                         .email = caller.email};
  NewCourse made{.message = "This was a dry run, and nothing was changed."};
  try {
    call.course.installation().add_course(request.name, [&](course::Course& course) {
      course::User instructor;
      course::make_change(course, call.author, {}, [&](course::Plan& plan) {
        course::change_course_rules(plan, settings);
        if (!request.instructor.empty() || caller.id != 0)
          instructor = course::add_user(plan, request.instructor.empty() ? own : named);
      });
      course::Planned planned =
          course::make_change(course, call.author, {.fingerprint = call.change_options.fingerprint}, fill);
      planned.plan.change.reset();  // the number belongs to the new course, not to the caller's
      planned.plan.dry_run = call.change_options.dry_run;
      made.warnings = std::move(planned.warnings);
      made.plan = std::move(planned.plan);
      if (call.change_options.dry_run) throw OnlyTried();
      made.message = fmt::format("Made the course {}, at {}.", course.name(), call.base_url(course));
      if (instructor.id != 0) made.token = sign_in_link(call, course, instructor, "/").token;
      course::audit(call.course, {call.actor(), "course", "", "", "made the course " + course.name()});
    });
  } catch (const OnlyTried&) {  // NOLINT(bugprone-empty-catch): a dry run throws this to roll back
  }
  return made;
}

int64_t days_asked(const CopyCourse& request, const std::vector<course::Assignment>& assignments) {
  if (request.days.empty() == request.first_due.empty())
    throw InputError(
        "Give either days, or first_due: the day on which the first assignment is due in the new term.",
        {"first_due"});
  if (!request.days.empty()) return days_later(request.days);
  const auto due = assignments.empty() ? std::nullopt : assignments.front().rules.due;
  if (!due) throw InputError("No assignment has a due time. Give days instead.", {"first_due"});
  const course::Calendar& calendar = assignments.front().calendar();
  return calendar.dates_between(*due, calendar.parse(request.first_due));
}

}  // namespace

Page<CourseListing> list_courses(const Call& call, const Listing& request) {
  std::map<int64_t, course::Role> roles;
  for (const course::Caller& place : course::proven_enrolments(call.database(), call.caller)) {
    if (place.user.id != 0) roles[place.user.course_id] = place.user.role;
  }
  std::vector<CourseListing> courses;
  for (course::Course* course : call.course.installation().courses()) {
    const auto role = roles.find(course->id());
    if (role == roles.end() && !call.caller.user.is_admin) continue;
    courses.push_back({course->name(), course->rules().title, call.base_url(*course),
                       role == roles.end() ? std::nullopt : std::optional(role->second)});
  }
  std::ranges::sort(courses, {}, &CourseListing::name);
  return page_of(std::move(courses), &CourseListing::name, request.page);
}

void AddCourse::declare(Form& form) {
  form.add(name, {.name = "name", .help = "Its name in URLs, such as systems-2027", .required = true});
  form.add(title, {"title", "What people see it called"});
  form.add(instructor, {"instructor", "The login of its first instructor; by default yours"});
}

NewCourse add_course(const Call& call, const AddCourse& request) {
  Settings inherited = call.course.rules().text;
  std::erase_if(inherited, [](const auto& setting) {
    return setting.first != "time_zone" && setting.first != "date_order";
  });
  return make_course(call, request, inherited, [](course::Plan& /*plan*/) {});
}

void CopyCourse::declare(Form& form) {
  course.declare(form);
  form.add(first_due,
           {"first_due", "The day on which the first assignment is due; all times move by as much"});
  form.add(days, {"days", "Or how many days later all times are"});
}

NewCourse copy_this_course(const Call& call, const CopyCourse& request) {
  std::vector<course::Assignment> assignments = call.course.assignments();
  std::erase_if(assignments, [](const course::Assignment& each) { return each.rules.archived; });
  const int64_t days = days_asked(request, assignments);
  Settings settings = call.course.rules().text;
  settings.erase("url");
  return make_course(call, request.course, settings, [&](course::Plan& plan) {
    for (const course::Assignment& assignment : assignments)
      course::copy_assignment(plan, assignment, assignment.name, days);
  });
}

}  // namespace heapgrade::operations
