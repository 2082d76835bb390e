#include "server/course/people/roster.hpp"

#include <fmt/core.h>

#include <algorithm>

#include <set>
#include "grader/base/encoding.hpp"
#include "grader/base/error.hpp"
#include "grader/base/text.hpp"
#include "server/course/people/user_edits.hpp"

namespace heapgrade::course {
namespace {

sheets::Sheet read_people(const sheets::SheetFile& file) {
  return sheets::read_sheet(
      file, [](const sheets::Sheet& sheet) { return sheets::PersonColumns(sheet).any(); },
      "a column such as Login, Username, Email or Student ID");
}

// Returns whether a row is not a real person. Canvas adds rows for points and for unposted grades, and a test
// student.
bool is_nobody(const sheets::Sheet& sheet, size_t row, const sheets::Person& person) {
  return sheets::is_points_row(sheet, row) || fold_name(person.full_name) == "student test" ||
         (person.full_name + person.login + person.email + person.student_id + person.lms_id).empty();
}

bool begins_with_any(const std::string& folded, std::initializer_list<std::string_view> starts) {
  return std::ranges::any_of(starts, [&](std::string_view start) { return folded.starts_with(start); });
}

// Translates an LMS's name for a role, such as Canvas's StudentEnrollment. Returns nullopt for someone who
// neither does the work nor marks it.
std::optional<Role> role_called(const std::string& word) {
  std::string folded = fold_name(word);
  if (folded.ends_with("enrollment")) folded.resize(folded.size() - 10);
  if (begins_with_any(folded, {"observer", "designer", "course builder", "guest", "librarian", "mentor"}))
    return std::nullopt;
  if (folded == "teacher" || folded == "professor" || folded == "lecturer") return Role::instructor;
  if (begins_with_any(folded,
                      {"teaching assistant", "grader", "reader", "marker", "tutor", "non editing teacher"}))
    return Role::ta;
  if (begins_with_any(folded, {"learner", "audit"})) return Role::student;
  return parse_role(folded);
}

bool has_left(const std::string& status) {
  return status == "w" || status == "d" ||
         begins_with_any(status, {"drop", "withdr", "inactive", "deleted", "cancel", "suspended", "unenrol",
                                  "not enrol", "deregist", "wait"});
}

// Returns whether the user's name was made up by a batch upload that did not know their login.
bool has_stand_in_name(const User& user) {
  return !user.lms_id.empty() && user.name.ends_with("_" + user.lms_id);
}

class RosterImport {
 public:
  RosterImport(Plan& plan, const sheets::SheetFile& file)
      : plan_(plan),
        sheet_(read_people(file)),
        known_(all_users(plan.course())),
        directory_(directory_of(known_)) {}

  RosterChanges apply(bool drop_missing) {
    const sheets::PersonColumns columns(sheet_);
    for (const size_t row : sheet_.records()) {
      const sheets::Person person = columns.read(row);
      if (!is_nobody(sheet_, row, person)) at_row(row, [&] { read(row, person); });
    }
    if (entries_.empty()) throw InputError(sheet_.name + " has a header, but lists nobody.");
    for (const Entry& entry : entries_) at_row(entry.row, [&] { enter(entry); });
    for (const User& user : known_) {
      if (!user.is_graded() || by_name_.contains(lowercase(user.name))) continue;
      plan_.warn(user.name + (drop_missing ? " is not in this roster, and is now inactive."
                                           : " is not in this roster, and was kept."));
      if (!drop_missing) continue;
      plan_.set({FactKind::user, 0, user.id, "active"}, "");
      ++changes_.dropped;
    }
    return changes_;
  }

 private:
  // One person in the roster, who may have a row for each of their sections.
  struct Entry {
    size_t row = 0;
    const User* known = nullptr;
    User user;
  };

  void at_row(size_t row, const std::function<void()>& step) const {
    try {
      step();
    } catch (const InputError& error) {
      sheet_.refuse(row, error.what() + std::string(" Nothing was imported."));
    }
  }

  // Finds an existing user by login, email or id. Full names are not used, since two students can share one.
  const User* find_known(const sheets::Person& person, const std::string& name) const {
    auto found = directory_.find({.login = name});
    if (!found)
      found = directory_.find({.login = person.login,
                               .email = person.email,
                               .student_id = person.student_id,
                               .lms_id = person.lms_id});
    return found ? &known_[*found] : nullptr;
  }

  User with_row(User user, size_t row, const sheets::Person& person) {
    const auto fill = [](std::string& field, const std::string& value) {
      field = value.empty() ? field : value;
    };
    if (has_stand_in_name(user)) fill(user.name, person.login.empty() ? person.email : person.login);
    fill(user.full_name, person.full_name);
    fill(user.email, person.email);
    fill(user.lms_id, person.lms_id);
    fill(user.section, sheet_.cell(row, section_));
    // Keep the stored id if the sheet's is the same but for leading zeros, which spreadsheets drop.
    if (!user.student_id.ends_with("0" + person.student_id)) fill(user.student_id, person.student_id);
    const std::string status = fold_name(sheet_.cell(row, status_));
    user.active = !has_left(status);
    if (user.active && !status.empty() &&
        !begins_with_any(status, {"enrol", "active", "regist", "added", "invited", "audit"}) &&
        odd_statuses_.insert(status).second)
      plan_.warn(fmt::format("The status \"{}\" is taken to mean enrolled.",
                             printable_line(sheet_.cell(row, status_), 60)));
    return user;
  }

  void read(size_t row, const sheets::Person& person) {
    std::string name;
    for (const std::string& id : {person.lms_id, person.student_id, person.email, person.login})
      name = id.empty() ? name : id;
    if (name.empty()) throw InputError(fmt::format("{} has no login, email or id.", person.full_name));
    const std::string role_text = sheet_.cell(row, role_);
    const std::optional<Role> role = role_text.empty() ? Role::student : role_called(role_text);
    if (!role)
      return plan_.warn(fmt::format("{} is passed over, as {}.", name, printable_line(role_text, 60)));

    const User* known = find_known(person, name);
    if (known != nullptr && is_someone_else(*known, person))
      throw InputError(
          fmt::format("{} has a login, id or email that belongs to {}{}. If they are one person, change that "
                      "user's details first.",
                      person.full_name.empty() ? name : person.full_name, known->name,
                      known->full_name.empty() ? "" : " (" + known->full_name + ")"));
    User user = with_row(known != nullptr ? *known : User{.name = name}, row, person);
    if (!role_text.empty() && *role < user.role)
      plan_.warn(fmt::format("{} keeps the role {}, since a roster never lowers one.", user.name,
                             name_of(user.role)));
    user.role = std::max(user.role, *role);

    const auto [earlier, is_first] =
        by_name_.emplace(lowercase(known != nullptr ? known->name : name), entries_.size());
    if (is_first) return entries_.push_back({row, known, std::move(user)});
    add_row(entries_[earlier->second].user, user, sheet_.cell(row, section_));
  }

  static void add_row(User& user, const User& more, const std::string& section) {
    if (user.full_name != more.full_name || user.student_id != more.student_id || user.role != more.role)
      throw InputError(fmt::format("{} is in an earlier row too, with other details.", user.name));
    if (!more.active) return;
    if (!user.active) user = more;
    if (!section.empty() && !user.is_in_section(section))
      user.section += (user.section.empty() ? "" : ", ") + section;
  }

  void enter(const Entry& entry) {
    const auto& [row, known, user] = entry;
    if (known == nullptr && !user.active)
      return plan_.warn(user.name + " is not enrolled, and was not added.");
    if (known == nullptr) {
      add_user(plan_, user);
      ++changes_.added;
    } else if (*known == user) {
      ++changes_.unchanged;
    } else if (known->is_admin && !plan_.author().is_admin) {
      plan_.warn(user.name + " is an administrator, and was left as they were.");
    } else {
      update_user(plan_, *known, user);
      ++(known->active && !user.active ? changes_.dropped : changes_.updated);
    }
  }

  Plan& plan_;
  sheets::Sheet sheet_;
  std::optional<size_t> role_ = sheet_.column({"role", "roles"});
  std::optional<size_t> section_ = sheet_.column({"section", "sections", "group", "groups"});
  std::optional<size_t> status_ = sheet_.column(
      {"enrollment status", "enrolment status", "registration status", "enrollment state", "status"});
  std::vector<User> known_;
  sheets::Directory directory_;
  std::vector<Entry> entries_;
  std::map<std::string, size_t> by_name_;
  std::set<std::string> odd_statuses_;
  RosterChanges changes_;
};

}  // namespace

std::string RosterChanges::in_words() const {
  return fmt::format("Added {}, updated {}, left {} as they were, and made {} inactive.", added, updated,
                     unchanged, dropped);
}

bool has_name_of(const User& known, const sheets::Person& person) {
  return sheets::Directory({{.full_name = known.full_name}})
      .find({.full_name = person.full_name})
      .has_value();
}

bool is_someone_else(const User& known, const sheets::Person& person) {
  const auto compare = [](const std::string& one, const std::string& other) -> std::optional<bool> {
    if (one.empty() || other.empty()) return std::nullopt;
    const auto plain = [](const std::string& id) {
      return lowercase(id.substr(std::min(id.find_first_not_of('0'), id.size() - 1)));
    };
    return plain(one) == plain(other);
  };
  std::optional<bool> name;
  if (!person.full_name.empty() && !known.full_name.empty()) name = has_name_of(known, person);
  const auto login = compare(person.login, has_stand_in_name(known) ? "" : known.name);
  const auto email = compare(person.email, known.email);
  const bool numbers_differ =
      compare(person.student_id, known.student_id) == false || compare(person.lms_id, known.lms_id) == false;
  const bool is_confirmed = login == true || email == true || compare(person.email, known.name) == true;
  if (name == true) return false;
  if (name == false) return !is_confirmed || numbers_differ || login == false;
  return !is_confirmed && email == false;
}

sheets::Directory directory_of(const std::vector<User>& users) {
  std::vector<sheets::Person> people;
  people.reserve(users.size());
  for (const User& user : users) people.push_back(user.person());
  return sheets::Directory(std::move(people));
}

RosterChanges import_roster(Plan& plan, const sheets::SheetFile& file, bool drop_missing) {
  return RosterImport(plan, file).apply(drop_missing);
}

UserSheet read_user_sheet(Course& course, const sheets::SheetFile& file) {
  UserSheet result{read_people(file)};
  const std::vector<User> users = all_users(course);
  const sheets::Directory directory = directory_of(users);
  const sheets::PersonColumns columns(result.sheet);
  const auto identifier = sheets::classroom_identifier(result.sheet);
  for (const size_t row : result.sheet.records()) {
    const sheets::Person person =
        identifier ? sheets::Person{.alias = result.sheet.id(row, identifier)} : columns.read(row);
    if (sheets::is_points_row(result.sheet, row)) continue;
    auto found = directory.find(person);
    // A column headed Student or Name often holds logins.
    if (!found && (person.login + person.email + person.student_id + person.lms_id).empty())
      found = directory.find({.alias = person.full_name});
    if (!found)
      result.sheet.refuse(
          row, fmt::format("\"{}\" matches nobody in the course, or more than one. Nothing was changed.",
                           join(split_words(fmt::format("{}{} {} {} {}", person.alias, person.login,
                                                        person.full_name, person.email, person.student_id)),
                                " ")));
    result.rows.emplace_back(row, users[*found]);
  }
  if (result.rows.empty()) throw InputError(result.sheet.name + " has a header, but lists nobody.");
  return result;
}

}  // namespace heapgrade::course
