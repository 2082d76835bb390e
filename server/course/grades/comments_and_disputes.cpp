#include "server/course/grades/comments_and_disputes.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "grader/base/text.hpp"
#include "server/course/grades/marks.hpp"

namespace heapgrade::course {
namespace {

std::vector<store::Row> rulings(store::Database& database, int64_t assignment, FactKind kind,
                                int64_t user_id) {
  std::vector<store::Row> rows = user_id == 0
                                     ? database.read("rulings", {assignment, name_of(kind)})
                                     : database.read("rulings_of_user", {assignment, name_of(kind), user_id});
  std::ranges::sort(rows, {}, [](const store::Row& row) { return parse_integer(row.text("item")); });
  return rows;
}

store::Time time_in(const std::string& text) {
  return store::Time(std::chrono::milliseconds(parse_integer(text).value_or(0)));
}

// Returns the author's id. The id is stored instead of the name, so that renaming or erasing the user takes
// effect here too.
std::string author_of(Plan& plan) {
  return std::to_string(find_user(plan.course(), plan.author().name).value_or(User()).id);
}

std::string author_named(store::Database& database, const std::string& id) {
  const int64_t number = parse_integer(id).value_or(0);
  return number == 0 ? "staff" : user_by_id(database, number).name;
}

void require_text(const std::string& text, const std::string& field) {
  if (text.empty()) throw InputError(fmt::format("The {} is empty. Write something first.", field), {field});
  check_comment(text, field);
}

}  // namespace

std::vector<LineComment> comments_on(store::Database& database, const Receipt& receipt) {
  std::vector<LineComment> comments;
  for (const store::Row& row : rulings(database, receipt.assignment_id, FactKind::comment, receipt.user_id)) {
    const std::vector<std::string> parts = parts_of(row.text("value"), 5);
    if (parts[0] == receipt.public_id)
      comments.push_back({row.text("item"), parts[1], parse_integer(parts[2]).value_or(0),
                          author_named(database, parts[3]), parts[4]});
  }
  return comments;
}

void add_comment(Plan& plan, const Receipt& receipt, const LineComment& comment) {
  require_text(comment.text, "text");
  check_line(comment.file, "file", "A file's name", 1024);
  plan.set(
      {FactKind::comment, receipt.assignment_id, receipt.user_id, plan.new_id()},
      join({receipt.public_id, comment.file, std::to_string(comment.line), author_of(plan), comment.text},
           "\n"));
}

void remove_comment(Plan& plan, const Receipt& receipt, const std::string& id) {
  if (std::ranges::count(comments_on(plan.database(), receipt), id, &LineComment::id) == 0)
    throw Refusal(Refusal::not_found,
                  "That submission has no such comment. Someone may have just removed it.", {"comment"});
  plan.set({FactKind::comment, receipt.assignment_id, receipt.user_id, id}, "");
}

std::vector<Dispute> disputes_of(store::Database& database, const Assignment& assignment, int64_t user_id) {
  std::map<std::string, std::string> answers;
  for (const store::Row& row : rulings(database, assignment.id, FactKind::answer, user_id))
    answers[row.text("item")] = row.text("value");
  std::vector<Dispute> disputes;
  for (const store::Row& row : rulings(database, assignment.id, FactKind::dispute, user_id)) {
    const std::vector<std::string> asked = parts_of(row.text("value"), 3);
    Dispute& dispute = disputes.emplace_back(
        Dispute{row.text("item"), row.integer("user_id"), time_in(asked[0]), asked[1], asked[2]});
    if (!answers.contains(dispute.id)) continue;
    const std::vector<std::string> answer = parts_of(answers[dispute.id], 3);
    dispute.answered_at = time_in(answer[0]);
    dispute.answered_by = author_named(database, answer[1]);
    dispute.answer = answer[2];
  }
  return disputes;
}

void open_dispute(Plan& plan, const Assignment& assignment, const User& user, const std::string& item,
                  const std::string& reason) {
  require_text(reason, "reason");
  const std::vector<Dispute> earlier = disputes_of(plan.database(), assignment, user.id);
  if (std::ranges::any_of(earlier,
                          [&](const Dispute& each) { return each.item == item && !each.answered_at; }))
    throw Refusal(Refusal::conflict,
                  fmt::format("You have already asked about {}. Wait for the answer.", item), {"item"});
  if (earlier.size() >= kMaxDisputes)
    throw Refusal(
        Refusal::conflict,
        fmt::format(
            "You have made {} requests for this assignment, which is the limit. Talk to the course staff.",
            kMaxDisputes));
  plan.set({FactKind::dispute, assignment.id, user.id, plan.new_id()},
           fmt::format("{}\n{}\n{}", store::time_now().time_since_epoch().count(), item, reason));
}

void answer_dispute(Plan& plan, const Assignment& assignment, const Dispute& dispute,
                    const std::string& answer) {
  require_text(answer, "answer");
  if (dispute.answered_at)
    throw Refusal(Refusal::conflict, fmt::format("{} has already answered that request: {}",
                                                 dispute.answered_by, printable_line(dispute.answer)));
  plan.set({FactKind::answer, assignment.id, dispute.user_id, dispute.id},
           fmt::format("{}\n{}\n{}", store::time_now().time_since_epoch().count(), author_of(plan), answer));
}

}  // namespace heapgrade::course
