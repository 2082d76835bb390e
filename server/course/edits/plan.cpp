#include "server/course/edits/plan.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "grader/base/text.hpp"
#include "server/course/edits/edit_text.hpp"

namespace heapgrade::course {
namespace {

// Returns the stored edits to `fact` that came after `change`, oldest first.
std::vector<store::Row> edits_since(Course& course, const Fact& fact, std::optional<int64_t> change) {
  if (!change) return {};
  return course.database().read(
      "edits_since", {course.id(), fact.assignment, name_of(fact.kind), fact.user, fact.item, *change});
}

}  // namespace

std::string Plan::seen(const Fact& fact) {
  const std::vector<store::Row> since = edits_since(course_, fact, as_of);
  return since.empty() ? read_fact(course_, fact) : since.front().text("old_value");
}

std::string Plan::planned(const Fact& fact) {
  const auto found = positions_.find(fact);
  return found == positions_.end() ? read_fact(course_, fact) : edits_[found->second].after;
}

bool Plan::set(const Fact& fact, const std::string& value, Logged logged) {
  if (const auto found = positions_.find(fact); found != positions_.end()) {
    edits_[found->second].after = value;
    return true;
  }
  const std::string now = read_fact(course_, fact);
  if (value == now) return false;
  const std::vector<store::Row> since = edits_since(course_, fact, as_of);
  if (const std::string saw = since.empty() ? now : since.front().text("old_value"); saw != now) {
    const std::string theirs =
        fmt::format("{}{} changed this on {}, in change {} ({})", place_of(fact), since.back().text("actor"),
                    course_.rules().calendar.in_words(since.back().time("at")),
                    since.back().integer("number"), describe_edit(course_, fact, saw, now));
    if (value == saw) {
      warn(theirs + ". Yours was from before that, so theirs stands.");
      return false;
    }
    conflict(
        fmt::format("{}. Yours would replace it ({}).", theirs, describe_edit(course_, fact, now, value)));
  }
  positions_[fact] = edits_.size();
  edits_.push_back({fact, now, value, logged});
  return true;
}

void Plan::warn(const std::string& warning) {
  warnings_.push_back(warning);
}

void Plan::log(const std::string& action, const std::string& assignment, const std::string& detail) {
  lines_.push_back({.actor = author_.name, .action = action, .assignment = assignment, .detail = detail});
}

std::string Plan::new_id() {
  return fmt::format("{}{:04}", last_change(course_) + 1, ids_given_++);
}

std::string Plan::place_of(const Fact& fact) {
  std::vector<std::string> names;
  if (fact.assignment != 0)
    names.push_back(read_fact(course_, {FactKind::assignment, fact.assignment, 0, kName}));
  if (fact.user != 0) names.push_back(user_by_id(database(), fact.user).name);
  return names.empty() ? "" : join(names) + ": ";
}

int64_t last_change(Course& course) {
  return course.database().read("last_change", {course.id()}).at(0).integer("number");
}

void lock_grades(store::Connection& connection, int64_t course_id) {
  connection.lock(fmt::format("grades {}", course_id));
}

}  // namespace heapgrade::course
