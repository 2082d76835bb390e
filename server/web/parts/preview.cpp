#include "server/web/parts/preview.hpp"

#include "grader/base/digest.hpp"
#include "grader/base/text.hpp"
#include "server/course/edits/edit_text.hpp"

namespace heapgrade::web {
namespace {

constexpr std::chrono::hours kHoldTime{1};

std::string key_of(const std::string& action, const std::string& ticket) {
  return action + " " + printable_line(ticket, 32);
}

}  // namespace

std::string with_times_in_words(const std::string& text, const course::Calendar& calendar) {
  std::string words;
  for (std::string_view rest = text; !rest.empty();) {
    if (const auto time = calendar.iso_time_at_start(rest)) {
      words += calendar.deadline_in_words(*time);
      rest.remove_prefix(course::Calendar::kIsoLength);
    } else if (rest.starts_with(course::kEditArrow)) {
      words += " → ";
      rest.remove_prefix(course::kEditArrow.size());
    } else {
      words += rest.front();
      rest.remove_prefix(1);
    }
  }
  return words;
}

PlanModel plan_model(const course::PlanView& plan, const course::Calendar& calendar, size_t most_rows) {
  PlanModel model{plan.change,
                  plan.edits,
                  plan.moves,
                  plan.conflicts,
                  plan.edits.size(),
                  plan.moves.size(),
                  std::max(plan.edits.size(), plan.moves.size()) > most_rows};
  model.edits.resize(std::min(model.edit_count, most_rows));
  model.moves.resize(std::min(model.move_count, most_rows));
  for (course::EditView& edit : model.edits) edit.detail = with_times_in_words(edit.detail, calendar);
  for (std::string& conflict : model.conflicts) conflict = with_times_in_words(conflict, calendar);
  return model;
}

std::string hold_files(const PageRequest& visit, const std::string& action,
                       const std::vector<operations::Attachment>& files) {
  if (files.empty()) return {};
  std::string ticket = random_hex(12);
  visit.course.database().write(
      [&](store::Connection& connection) {
        connection.run("forget_held_files", {store::time_now() - kHoldTime, 0, ticket});
        int64_t position = 0;
        for (const auto& [field, name, content] : files)
          connection.run("hold_file", {visit.caller.user.id,
                                       key_of(action, ticket),
                                       position++,
                                       store::time_now(),
                                       printable_line(field),
                                       printable_line(name, 1024),
                                       {content, true}});
      },
      store::Transaction::unsynced);
  return ticket;
}

void add_held_files(const PageRequest& visit, const std::string& action, const std::string& ticket,
                    operations::Input& input) {
  if (ticket.empty()) return;
  const std::vector<operations::Attachment> chosen = input.files;
  for (store::Row& row :
       visit.course.database().read("held_files", {visit.caller.user.id, key_of(action, ticket)})) {
    if (std::ranges::count(chosen, row.text("field"), &operations::Attachment::field) == 0)
      input.files.push_back({row.text("field"), row.text("name"), std::move(row.bytes("content"))});
  }
}

void forget_held_files(const PageRequest& visit, const std::string& action, const std::string& ticket) {
  if (ticket.empty()) return;
  visit.course.database().write(
      [&](store::Connection& connection) {
        connection.run("forget_held_files",
                       {store::time_now() - kHoldTime, visit.caller.user.id, key_of(action, ticket)});
      },
      store::Transaction::unsynced);
}

}  // namespace heapgrade::web
