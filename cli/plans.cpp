#include "cli/plans.hpp"

#include <fmt/core.h>

#include <algorithm>
#include "cli/tables.hpp"
#include "grader/base/text.hpp"

namespace heapgrade::cli {
namespace {

std::string total_text(std::optional<double> total) {
  return total ? course::points_text(course::to_points(*total)) : "none";
}

// Returns the table as indented text, without the columns that are empty in every row.
std::string indented(Table rows) {
  for (size_t column = rows.empty() ? 0 : rows[0].size(); column-- > 0;) {
    if (std::ranges::any_of(rows, [&](const sheets::Cells& row) { return !row[column].empty(); })) continue;
    for (sheets::Cells& row : rows) row.erase(row.begin() + static_cast<ptrdiff_t>(column));
  }
  for (sheets::Cells& row : rows) row.insert(row.begin(), "");
  return aligned(std::move(rows));
}

}  // namespace

std::string plan_text(const course::PlanView& plan) {
  if (plan.edits.empty()) return "There is nothing to change.\n";
  Table edits;
  for (const course::EditView& edit : plan.edits) edits.push_back({edit.assignment, edit.user, edit.detail});
  Table moves;
  for (const course::GradeMove& move : plan.moves)
    moves.push_back({move.assignment, move.user, total_text(move.before) + " -> " + total_text(move.after)});

  std::string text =
      (plan.change ? fmt::format("Change {}:\n", *plan.change) : "Plan:\n") + indented(std::move(edits));
  for (const std::string& conflict : plan.conflicts)
    text += "Overwrites: " + printable_line(conflict, 2000) + "\n";
  if (!moves.empty())
    text += fmt::format("{} {}:\n", plan.dry_run ? "It would move" : "It moved",
                        counted(plan.moves.size(), "grade")) +
            indented(std::move(moves));
  if (plan.dry_run)
    text += fmt::format("{}To carry out exactly this, give --plan {} in place of --dry-run.\n",
                        plan.moves.empty() ? "It would move no grade.\n" : "", plan.fingerprint);
  return text;
}

}  // namespace heapgrade::cli
