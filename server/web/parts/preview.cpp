#include "server/web/parts/preview.hpp"

#include "server/course/edits/edit_text.hpp"

namespace heapgrade::web {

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

}  // namespace heapgrade::web
