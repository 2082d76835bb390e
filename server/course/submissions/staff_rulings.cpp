#include "server/course/submissions/staff_rulings.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "grader/base/text.hpp"

namespace heapgrade::course {
namespace {

std::string reason_value(const std::optional<std::string>& reason) {
  if (!reason) return {};
  check_line(*reason, "reason", "A reason");
  return reason->empty() ? "by staff" : *reason;
}

}  // namespace

std::map<int64_t, StaffRuling> rulings_of(store::Database& database, const Assignment& assignment,
                                          int64_t user_id) {
  std::map<int64_t, StaffRuling> standings;
  for (const store::Row& row : user_id == 0 ? database.read("standings", {assignment.id})
                                            : database.read("standings_of_user", {assignment.id, user_id})) {
    StaffRuling& standing = standings[row.integer("user_id")];
    const FactKind kind = parse_fact_kind(row.text("kind"));
    if (kind == FactKind::excused) standing.excused = row.text("value");
    if (kind == FactKind::chosen) standing.chosen = row.text("value");
    if (kind != FactKind::kept) continue;
    for (const std::string& id : split_words(row.text("value")))
      standing.kept.push_back(parse_integer(id).value_or(0));
  }
  return standings;
}

std::vector<Receipt> all_work_of(store::Database& database, const Assignment& assignment, int64_t user_id) {
  const Group group = group_of(database, assignment, user_id);
  std::vector<Receipt> receipts = receipts_of(database, assignment, group);
  for (Receipt& kept : to_receipts(database.read(
           "receipts_by_id", {store::id_list(rulings_of(database, assignment, user_id)[user_id].kept)}))) {
    if (!group.members.contains(kept.user_id)) receipts.push_back(std::move(kept));
  }
  std::ranges::sort(receipts, std::greater(), &Receipt::id);
  return receipts;
}

void excuse(Plan& plan, const Assignment& assignment, const User& user,
            const std::optional<std::string>& reason) {
  plan.set({FactKind::excused, assignment.id, user.id}, reason_value(reason));
}

void exclude(Plan& plan, const Receipt& receipt, const std::optional<std::string>& reason) {
  plan.set({FactKind::exclusion, receipt.assignment_id, receipt.user_id, receipt.public_id},
           reason_value(reason));
}

void choose_submission(Plan& plan, const Assignment& assignment, const User& user,
                       const std::string& public_id) {
  const std::vector<Receipt> work = all_work_of(plan.database(), assignment, user.id);
  const auto chosen = std::ranges::find(work, public_id, &Receipt::public_id);
  if (!public_id.empty() && chosen == work.end())
    throw Refusal(Refusal::not_found,
                  fmt::format("{} has no submission with that id in {}.", user.name, assignment.name),
                  {"submission"});
  if (chosen != work.end() && (!chosen->excluded.empty() || !chosen->has_score()))
    throw Refusal(Refusal::conflict,
                  "That submission is excluded or has no score yet, so it cannot be the one that counts.",
                  {"submission"});
  for (const auto& [id, name] : group_of(plan.database(), assignment, user.id).members)
    plan.set({FactKind::chosen, assignment.id, id}, public_id);
}

}  // namespace heapgrade::course
