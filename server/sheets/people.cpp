#include "server/sheets/people.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <utility>

#include "grader/base/encoding.hpp"
#include "grader/base/text.hpp"

namespace heapgrade::sheets {
namespace {

constexpr size_t kMaxNameWords = 12;

// The kinds of id, with the most reliable first.
constexpr std::array kIds{&Person::participant_id, &Person::lms_id, &Person::student_id, &Person::login,
                          &Person::email};

// Normalises an id for comparison. An id that is all digits loses its leading zeros, as spreadsheets drop
// them.
std::string plain_id(const std::string& id) {
  if (id.empty() || id.find_first_not_of("0123456789") != std::string::npos) return lowercase(id);
  return id.substr(std::min(id.find_first_not_of('0'), id.size() - 1));
}

std::string id_key(size_t kind, const std::string& id) {
  return id.empty() ? "" : fmt::format("{}:{}", kind, plain_id(id));
}

std::string name_key(const std::vector<std::string>& words) {
  return words.empty() ? "" : "name:" + join(words, "");
}

bool contradicts(const Person& one, const Person& other) {
  for (const auto id : kIds) {
    if (!(one.*id).empty() && !(other.*id).empty()) return plain_id(one.*id) != plain_id(other.*id);
  }
  return false;
}

// Returns whether each of `words` occurs in the `other` name. Initials are ignored unless every word is one.
bool lies_within(std::vector<std::string> words, const std::vector<std::string>& other) {
  const auto is_initial = [](const std::string& word) { return word.size() == 1 && !parse_integer(word); };
  if (!std::ranges::all_of(words, is_initial)) std::erase_if(words, is_initial);
  const std::string whole = join(other, "");
  return std::ranges::all_of(words,
                             [&](const std::string& word) { return whole.find(word) != std::string::npos; });
}

// Returns whether `name`, run together as Canvas writes it, can be spelt by joining some of `words`.
bool is_spelt_from(const std::vector<std::string>& name, const std::vector<std::string>& words) {
  const std::string whole = join(name, "");
  std::vector<bool> reached(whole.size() + 1);
  reached[0] = true;
  for (size_t at = 0; at < whole.size(); ++at) {
    for (const std::string& word : words) {
      if (reached[at] && whole.compare(at, word.size(), word) == 0) reached[at + word.size()] = true;
    }
  }
  return reached.back();
}

// Returns whether two names could be one person's. Either may omit a middle name or shorten a first name. An
// empty name agrees with any other.
bool names_agree(const Person& one, const Person& other) {
  constexpr size_t kMaxNameBytes = 200;
  const auto first = split_words(fold_name(one.full_name.substr(0, kMaxNameBytes)));
  const auto second = split_words(fold_name(other.full_name.substr(0, kMaxNameBytes)));
  return lies_within(first, second) || lies_within(second, first) || is_spelt_from(first, second) ||
         is_spelt_from(second, first);
}

// Returns whether two people share one numeric id and nothing else. Such a match may be chance, since the
// number could be a group's or come from another system.
bool shares_only_a_number(const Person& one, const Person& other) {
  const auto same = [&](std::string Person::* id) {
    return !(one.*id).empty() && plain_id(one.*id) == plain_id(other.*id);
  };
  return std::ranges::count_if(kIds, same) == 1 && !same(&Person::login) && !same(&Person::email) &&
         !names_agree(one, other);
}

std::string group_key(const std::string& name) {
  const std::string squeezed = join(split_words(fold_name(name)), "");
  return squeezed.empty() ? "" : "group:" + squeezed;
}

// Returns whether Canvas exported the sheet. A Canvas sheet with first and last names in separate columns
// differs from a registrar's sheet only in small details.
bool is_from_canvas(const Sheet& sheet) {
  return sheet.column({"section"}) &&
         (sheet.column({"student"}) || sheet.column({"SIS login ID"}) ||
          (sheet.cell(sheet.header, 0) == "LastName" && sheet.cell(sheet.header, 2) == "ID"));
}

// Returns whether `column` holds row numbers (1, 2, 3...), which no registrar uses as ids. Order and gaps are
// ignored, since rows may have been sorted or removed after they were numbered.
bool numbers_the_rows(const Sheet& sheet, std::optional<size_t> column) {
  const std::vector<size_t> rows = sheet.records();
  const auto most = std::max<int64_t>(999, 2 * std::ssize(rows));
  return column && std::ranges::all_of(rows, [&](size_t row) {
           const std::string id = sheet.cell(row, column);
           return id.empty() ||
                  (parse_integer(id).value_or(INT64_MAX) <= most && (id == "0" || !id.starts_with('0')));
         });
}

// Returns the digits that end `text`. Moodle translates its worksheet, but in every language a row starts
// with a label such as "Participant 123".
std::string trailing_number(const std::string& text) {
  return text.substr(text.find_last_not_of("0123456789") + 1);
}

}  // namespace

PersonColumns::PersonColumns(const Sheet& sheet)
    : sheet_(sheet),
      name_(sheet.column({"full name", "student name", "name", "student", "display name"})),
      first_name_(sheet.column({"first name", "given name", "forename", "first"})),
      last_name_(sheet.column({"last name", "family name", "surname", "last"})),
      login_(sheet.column({"login", "username", "user", "SIS login ID", "login ID", "netid", "user ID"})),
      email_(sheet.column({"email", "email address", "mail"})),
      student_id_(
          sheet.column({"student ID", "SIS user ID", "SID", "ID number", "student number", "OrgDefinedId"})),
      lms_id_(sheet.column({"LMS ID", "Canvas user ID"})),
      participant_id_(sheet.column({"identifier"})),
      has_hash_marks_(sheet.column({"OrgDefinedId", "End-of-Line Indicator"}).has_value()) {
  const bool is_canvas = is_from_canvas(sheet);
  if (auto& id = is_canvas ? lms_id_ : student_id_; !id) {
    const bool has_other_id = login_ || email_ || student_id_ || lms_id_;
    id = sheet.column({"ID"});
    if (!is_canvas && has_other_id && numbers_the_rows(sheet, id)) id.reset();
  }
  // If the sheet has only one of first name and surname, a column headed just "Name" holds the other.
  if (name_ && first_name_.has_value() != last_name_.has_value() && name_ == sheet.column({"name"}))
    (first_name_ ? last_name_ : first_name_) = std::exchange(name_, std::nullopt);
}

bool PersonColumns::any() const {
  return name_ || last_name_ || login_ || email_ || student_id_ || lms_id_ || participant_id_;
}

Person PersonColumns::read(size_t row) const {
  const std::string halves = sheet_.cell(row, first_name_) + " " + sheet_.cell(row, last_name_);
  const auto unmarked = [&](const std::string& id) {
    return has_hash_marks_ && id.starts_with('#') ? id.substr(1) : id;
  };
  return {.full_name = join(split_words(name_ ? sheet_.cell(row, name_) : halves), " "),
          .login = unmarked(sheet_.id(row, login_)),
          .email = sheet_.cell(row, email_),
          .student_id = unmarked(sheet_.id(row, student_id_)),
          .lms_id = sheet_.id(row, lms_id_),
          .participant_id = trailing_number(sheet_.cell(row, participant_id_))};
}

std::optional<size_t> classroom_identifier(const Sheet& sheet) {
  return sheet.column({"GitHub username"}) ? sheet.column({"identifier", "roster identifier"}) : std::nullopt;
}

bool is_points_row(const Sheet& sheet, size_t row) {
  return lowercase(sheet.cell(row, sheet.column({"student", "last name"}))) == "points possible";
}

Directory::Directory(std::vector<Person> people) : people_(std::move(people)) {
  for (size_t i = 0; i < people_.size(); ++i) {
    const Person& person = people_[i];
    for (size_t kind = 0; kind < kIds.size(); ++kind) by_key_.emplace(id_key(kind, person.*kIds.at(kind)), i);
    for (const std::string& group : person.groups) by_key_.emplace(group_key(group), i);
    // Index every rotation of the name, so "Ana de la Cruz" also matches "de la Cruz, Ana" and "delacruzana".
    std::vector<std::string> words = split_words(fold_name(person.full_name));
    for (size_t turn = 0; turn < std::min(words.size(), kMaxNameWords); ++turn) {
      by_key_.emplace(name_key(words), i);
      std::ranges::rotate(words, words.begin() + 1);
    }
  }
  by_key_.erase("");
}

std::set<size_t> Directory::candidates(const std::string& key, const Person& wanted) const {
  std::set<size_t> found;
  for (auto [each, end] = by_key_.equal_range(key); each != end; ++each) {
    const Person& person = people_[each->second];
    if (!contradicts(person, wanted) && !shares_only_a_number(person, wanted)) found.insert(each->second);
  }
  return found;
}

std::optional<size_t> Directory::find(const Person& wanted) const {
  std::set<size_t> found;
  for (size_t kind = 0; kind < kIds.size() && found.size() != 1; ++kind) {
    if (auto more = candidates(id_key(kind, wanted.*kIds.at(kind)), wanted); !more.empty())
      found = std::move(more);
  }
  for (size_t kind = 0; kind < kIds.size(); ++kind)
    found.merge(candidates(id_key(kind, wanted.alias), wanted));
  if (found.empty()) {
    const std::string& name = wanted.full_name.empty() ? wanted.alias : wanted.full_name;
    found = candidates(name_key(split_words(fold_name(name))), wanted);
  }
  return found.size() == 1 ? std::optional(*found.begin()) : std::nullopt;
}

std::optional<size_t> Directory::find_by_number(const Person& wanted) const {
  return find(
      {.student_id = wanted.student_id, .lms_id = wanted.lms_id, .participant_id = wanted.participant_id});
}

std::vector<size_t> Directory::members_of(const std::string& group, const Person& sender) const {
  // Collect the members of every group whose name matches, ignoring spaces and punctuation. Downloads drop
  // those characters, so "Team 1.1" and "Team 11" are both candidates.
  const std::string key = group_key(group);
  std::map<std::string, std::set<size_t>> groups;
  for (auto [each, end] = by_key_.equal_range(key); each != end; ++each) {
    for (const std::string& name : people_[each->second].groups) {
      if (group_key(name) == key) groups[name].insert(each->second);
    }
  }
  // If the sender's LMS id is a known person's, keep only the groups that include that person. Canvas gives
  // the id of one member. Moodle's number is the group's own, and does not help.
  if (const auto member = find({.lms_id = sender.lms_id}))
    std::erase_if(groups, [&](const auto& each) { return !each.second.contains(*member); });
  if (groups.size() > 1)
    std::erase_if(groups, [&](const auto& each) { return fold_name(each.first) != fold_name(group); });
  if (groups.size() != 1) return {};
  return {groups.begin()->second.begin(), groups.begin()->second.end()};
}

std::vector<size_t> Directory::find_all(const Person& sender) const {
  // A folder named with a student's login or id belongs to that student, even if a group has the same name.
  const auto one = find(sender);
  if (one && sender.full_name.empty()) return {*one};
  for (const std::string& group : {sender.alias, sender.full_name}) {
    if (auto members = members_of(group, sender); sender.may_be_group && !members.empty()) return members;
  }
  return one ? std::vector{*one} : std::vector<size_t>();
}

}  // namespace heapgrade::sheets
