// What staff type, and the sheets that they send to a course.
#include <cmath>

#include "grader/base/digest.hpp"
#include "grader/base/encoding.hpp"
#include "grader/base/text.hpp"
#include "server/course/admin/assignments.hpp"
#include "server/course/model/installation.hpp"
#include "server/operations/table.hpp"
#include "server/sheets/memberships.hpp"
#include "server/sheets/numbers.hpp"
#include "tests/fuzz/targets.hpp"

namespace heapgrade::fuzz {
namespace {

// Three students and an assignment, with a team, a mark and an extension.
class SmallCourse {
 public:
  SmallCourse() {
    course::make_change(installation_.first(), {"fuzz"}, {}, [](course::Plan& plan) {
      course::add_assignment(plan, "lab", {{"due", "2026-03-06"}, {"manual", "style=5"}, {"team_size", "2"}},
                             {});
    });
    run("roster.import", {}, "Login,Email,Student ID\ns1,s1@example.edu,101\ns2,s2@example.edu,102\ns3,,\n");
    run("teams.set", {{"assignment", "lab"}}, "Login,Team\ns1,blue\ns2,blue\n");
    run("marks.set", {{"assignment", "lab"}}, "Login,style\ns1,3\n");
    run("extensions.set", {{"assignment", "lab"}}, "Login,Days\ns3,1\n");
    // SQLite goes on with the files that it has open, so nothing is left behind however the process ends.
    std::filesystem::remove_all(folder_);
  }

  void run(std::string_view operation, operations::Fields fields, std::string_view sheet) {
    operations::invoke(installation_.first(), {{.name = "fuzz", .role = course::Role::instructor}},
                       operations::operation(operation),
                       {std::move(fields), {{"file", "sheet.csv", std::string(sheet)}}});
  }
  int64_t changes() { return course::last_change(installation_.first()); }

 private:
  static store::Location created_in(const std::filesystem::path& folder) {
    std::filesystem::create_directory(folder);
    course::Installation::create(store::Location::in_folder(folder));
    return store::Location::in_folder(folder);
  }

  std::filesystem::path folder_ =
      std::filesystem::temp_directory_path() / ("heapgrade-fuzz-" + random_hex(8));
  course::Installation installation_{created_in(folder_)};
};

// A time that has been accepted is stored and shown in forms that must read back as the same.
void typed_time(std::string_view input, const course::Calendar& calendar) {
  std::optional<store::Time> time;
  or_refusal([&] { time = calendar.parse_deadline(input); });
  if (!time) return;
  expect(calendar.parse(calendar.iso(*time)) == time && calendar.parse(calendar.as_typed(*time)) == time);
  expect(calendar.parse_deadline(calendar.deadline_as_typed(*time)) == time);
}

// So must settings.
void typed_setting(const Settings& typed, const std::function<Settings(const Settings&)>& read) {
  std::optional<Settings> stored;
  or_refusal([&] { stored = read(typed); });
  if (stored) expect(read(*stored) == stored);
}

}  // namespace

// The input is tried as a time, as a number, and as each setting.
void typed_values(std::string_view input) {
  static const course::Calendar western("America/New_York");
  static const course::Calendar eastern("Australia/Lord_Howe", course::DateOrder::day_first);
  typed_time(input, western);
  typed_time(input, eastern);
  expect(std::isfinite(sheets::parse_number(input).value_or(0)));

  std::optional<std::string> text;
  or_refusal([&] { text = operations::checked_text("setting", std::string(input)); });
  if (!text) return;
  for (const course::SettingHelp& setting : course::course_settings())
    typed_setting({{setting.name, *text}},
                  [](const Settings& all) { return course::read_course_rules(all).text; });
  for (const course::SettingHelp& setting : course::assignment_settings()) {
    Settings typed{{setting.name, *text}};
    if (setting.name == std::string_view("late_penalty")) typed["due"] = "2026-03-06";
    typed_setting(typed, [](const Settings& all) { return course::read_rules(all, western).text; });
  }
}

// The input is tried as a roster, and as a sheet of marks, extensions, teams and an LMS's groups.
void course_sheets(std::string_view input) {
  static SmallCourse course;
  const int64_t before = course.changes();
  or_refusal([&] { course.run("roster.import", {{"dry_run", "true"}}, input); });
  for (const char* operation : {"marks.set", "extensions.set", "teams.set"})
    or_refusal([&] { course.run(operation, {{"assignment", "lab"}, {"dry_run", "true"}}, input); });
  expect(course.changes() == before);

  std::vector<sheets::Person> people{{.login = "s1", .lms_id = "11"}, {.email = "s2@example.edu"}};
  or_refusal([&] { sheets::add_memberships({"groups.csv", std::string(input)}, people); });
}

}  // namespace heapgrade::fuzz
