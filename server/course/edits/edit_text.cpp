#include "server/course/edits/edit_text.hpp"

#include <fmt/core.h>

#include "grader/base/text.hpp"
#include "server/course/model/users.hpp"

namespace heapgrade::course {
namespace {

// Returns text such as "due: 2026-03-06 -> 2026-03-08".
std::string from_to(const std::string& what, const std::string& before, const std::string& after) {
  return fmt::format("{}: {}{}{}", what, before.empty() ? "none" : before, kEditArrow,
                     after.empty() ? "none" : after);
}

// Describes a change to a value that consists of a number and a remark. `write` formats the number.
std::string with_remark(const std::string& what, const std::string& before, const std::string& after,
                        const std::function<std::string(int64_t)>& write) {
  const auto shown = [&](const std::string& value) {
    return value.empty() ? "" : write(parse_integer(parts_of(value, 2)[0]).value_or(0));
  };
  const std::string remark = parts_of(after, 2)[1];
  return from_to(what, shown(before), shown(after)) + (remark.empty() ? "" : " (" + remark + ")");
}

std::string describe_lab(Course& course, const std::string& value) {
  if (value.empty()) return "no lab";
  const std::vector<std::string> lab = parts_of(value, 8);
  const size_t hidden = store::load_files(course.database(), lab[4]).size();
  return fmt::format(
      "{} version {}, {}, {}{}", lab[0], lab[1],
      hidden == 0 ? "generated hidden traces" : counted(hidden, "hidden trace") + " from staff", lab[6],
      lab[7].empty() ? "" : ", with " + join(lines_of(lab[7])));
}

std::string describe_user(Course& course, const Fact& fact, const std::string& before,
                          const std::string& after) {
  if (fact.item == "active") return after.empty() ? "made inactive" : "made active";
  if (fact.item != kAbsent) return from_to(fact.item, before, after);
  if (after.empty())
    return fmt::format("added as {}", name_of(user_by_id(course.database(), fact.user).role));
  return after == kNotMade ? "removed" : after.substr(0, after.find(' '));
}

std::string describe_criterion(const std::string& value, const std::string& otherwise = {}) {
  const std::vector<std::string> parts = parts_of(value, 3);
  return value.empty() ? otherwise
                       : fmt::format("\"{}\", {} for {}", parts[2],
                                     points_text(parse_integer(parts[1]).value_or(0)), parts[0]);
}

std::string describe_exclusion(const Fact& fact, const std::string& before, const std::string& after) {
  // Describe a new submission without its id, because it gets a different id each time that its plan is made.
  if (before == kNotMade && after.empty()) return "a submission is added";
  if (after.empty()) return fact.item + " counts again";
  return fmt::format("{} is excluded ({})", fact.item, after);
}

}  // namespace

std::string describe_edit(Course& course, const Fact& fact, const std::string& before,
                          const std::string& after) {
  const auto user_name = [&](const std::string& id) {
    return id.empty() ? "" : user_by_id(course.database(), parse_integer(id).value_or(0)).name;
  };
  switch (fact.kind) {
    case FactKind::setting:
      return from_to(fact.item, before, after);
    case FactKind::lab:
      return describe_lab(course, after);
    case FactKind::assignment:
      return fact.item == kName ? from_to(fact.item, before, after) : after.empty() ? "added" : "removed";
    case FactKind::user:
      return describe_user(course, fact, before, after);
    case FactKind::mark:
      return with_remark(fact.item, before, after, points_text);
    case FactKind::extension:
      return with_remark("due", before, after, [calendar = course.rules().calendar](int64_t due) {
        return calendar.iso(store::Time(std::chrono::milliseconds(due)));
      });
    case FactKind::team:
      return from_to("team", before, after);
    case FactKind::excused:
      return after.empty() ? "no longer excused" : "excused (" + after + ")";
    case FactKind::chosen:
      return from_to("the submission that counts", before, after);
    case FactKind::kept:
      return fmt::format("keeps {} from former team-mates", counted(split_words(after).size(), "submission"));
    case FactKind::exclusion:
      return describe_exclusion(fact, before, after);
    case FactKind::sender:
      return from_to("the sender of " + fact.item, user_name(before), user_name(after));
    case FactKind::regrade:
      return after.empty() ? fmt::format("regrade {} is withdrawn", fact.item) : "a regrade's results stand";
    case FactKind::criterion:
      return from_to("criterion", describe_criterion(before), describe_criterion(after));
    case FactKind::applied:
      return (after.empty() ? "no longer has " : "has ") +
             describe_criterion(read_fact(course, {FactKind::criterion, fact.assignment, 0, fact.item}),
                                "a criterion");
    case FactKind::comment: {
      const std::vector<std::string> comment = parts_of(after.empty() ? before : after, 5);
      return fmt::format("{} on {}:{} ({})", after.empty() ? "a comment is removed" : "a comment", comment[1],
                         comment[2], comment[4]);
    }
    case FactKind::dispute:
      return after.empty()
                 ? "a request is withdrawn"
                 : fmt::format("asks for a regrade of {} ({})", parts_of(after, 3)[1], parts_of(after, 3)[2]);
    case FactKind::answer:
      return after.empty() ? "a request is open again"
                           : fmt::format("a request is answered ({})", parts_of(after, 3)[2]);
  }
  return {};
}

std::string action_of(const Fact& fact) {
  switch (fact.kind) {
    case FactKind::setting:
      return fact.assignment == 0 ? "course" : "assignment";
    case FactKind::kept:
      return "team";
    case FactKind::excused:
    case FactKind::chosen:
      return "grade";
    case FactKind::exclusion:
    case FactKind::sender:
      return "submission";
    case FactKind::applied:
      return "criterion";
    case FactKind::answer:
      return "dispute";
    default:
      return std::string(name_of(fact.kind));
  }
}

}  // namespace heapgrade::course
