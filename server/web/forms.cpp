#include "server/web/forms.hpp"

#include "grader/base/text.hpp"
#include "server/api/respond.hpp"

namespace heapgrade::web {
namespace {

constexpr size_t kMovesShownAfterwards = 10;

const Action& action_called(const Page& page, const std::string& id) {
  for (const Action& action : page.actions) {
    if (action.operation->id == id) return action;
  }
  throw InputError("That form does not belong to this page. Load the page again.");
}

class Sending {
 public:
  Sending(const Action& action, operations::Input input, PageRequest& page_request, Frame& frame)
      : action_(action),
        id_(action.operation->id),
        input_(std::move(input)),
        page_request_(page_request),
        frame_(frame),
        seen_(parse_integer(take_field(input_, "seen"))),
        ticket_(take_field(input_, "held")) {}

  Posted send() {
    operations::authorise(*action_.operation, page_request_.caller);
    page_request_.add_held_files(id_, ticket_, input_);
    const bool is_trial = action_.previews && !input_.fields.contains("plan");
    if (is_trial) return preview();
    try {
      return finish(act({}));
    } catch (const course::Conflict&) {
      if (!action_.previews) throw;
      input_.fields.erase("plan");
      frame_.error =
          "The course has changed since you saw that plan, and nothing was done. This is the plan now.";
      return preview();
    }
  }

  // Records the error and the typed values, to show the form again. Call this only from the `catch` block.
  Posted refuse(const InputError& error) {
    const api::Error failure = api::current_error();
    frame_.error = with_times_in_words(printable(failure.detail), calendar());
    frame_.is_conflict = dynamic_cast<const course::Conflict*>(&error) != nullptr;
    frame_.seen = seen_.value_or(frame_.seen);  // the typed values are still based on the older state
    const auto* several = dynamic_cast<const FormErrors*>(&error);
    page_request_.errors = several != nullptr ? several->errors : Settings{{error.fault.field, frame_.error}};
    for (const auto& [name, value] : input_.fields) page_request_.entered[name] = printable(api_text(value));

    const std::string form = id_.substr(0, id_.find('.')) + "_";
    for (const auto& [name, value] : page_request_.entered) frame_.entered[form + name] = value;
    for (const auto& [name, message] : page_request_.errors) frame_.errors[form + name] = message;
    if (page_request_.caller.user.is_staff() && failure.status != course::Refusal::forbidden &&
        action_.operation->access >= operations::Access::ta) {
      hold();
      for (const operations::Attachment& file : input_.files)
        frame_.held_files.push_back(printable_line(file.name));
    }
    return {.status = failure.status, .headers = failure.headers};
  }

 private:
  course::Calendar calendar() const { return page_request_.course_rules().calendar; }

  static std::string api_text(const std::string& value) { return decode_text(value).value_or(""); }

  // Runs the form's operation with `change_options`, such as dry_run. The variables in the page's path fill
  // in those in the operation's path.
  FormResult act(const operations::Fields& change_options) const {
    operations::Input input = input_;
    for (const operations::Field& field : action_.operation->fields) {
      if (field.place == operations::Field::Place::path && !input.fields.contains(field.name))
        input.fields.emplace(field.name, page_request_.variable(field.name));
    }
    for (const auto& [name, value] : change_options) {
      input.fields.erase(name);
      input.fields.emplace(name, value);
    }
    if (seen_ && action_.operation->plans) input.fields.emplace("as_of", std::to_string(*seen_));
    return action_.act(page_request_, std::move(input));
  }

  void hold() {
    page_request_.forget_held_files(id_, ticket_);
    frame_.held = page_request_.hold_files(id_, input_.files);
  }

  // Makes a dry run with `overwrite` set, so that conflicts appear in the plan instead of stopping it.
  Posted preview() {
    FormResult acted = act({{"dry_run", "yes"}, {"overwrite", "yes"}});
    auto* outcome = std::get_if<Outcome>(&acted);
    if (outcome == nullptr || !outcome->plan) throw std::logic_error(id_ + " made no plan");
    const course::PlanView plan = *outcome->plan;
    if (plan.edits.empty() && action_.operation->status != 201)
      return finish(Outcome{.message = "There was nothing to change.", .warnings = outcome->warnings});
    if (action_.only_if_grades_move && plan.edits.size() == 1 && plan.conflicts.empty())
      return finish(act({{"plan", plan.fingerprint}}));

    PreviewPage page{.plan = plan_model(plan, calendar()),
                     .warnings = outcome->warnings,

                     .fields = {{"action", id_}, {"plan", plan.fingerprint}, {"overwrite", "yes"}}};
    input_.fields.erase("overwrite");
    for (const auto& [name, value] : input_.fields)
      page.fields.push_back({printable_line(name), api_text(value)});
    frame_.seen = seen_.value_or(frame_.seen);
    hold();
    return {.preview = std::move(page),
            .status = plan.conflicts.empty() && frame_.error.empty() ? 200U : 409U};
  }

  Posted finish(FormResult acted) {
    page_request_.forget_held_files(id_, ticket_);
    if (auto* response = std::get_if<http::Response>(&acted)) return {.response = std::move(*response)};
    const auto& [message, token, warnings, plan, then] = std::get<Outcome>(acted);
    OutcomeModel model{.message = message, .token = token, .then = then};
    for (const std::string& warning : warnings)
      model.warnings.push_back(with_times_in_words(warning, calendar()));
    if (plan && plan->change)
      model.plan =
          plan_model({.change = plan->change, .moves = plan->moves}, calendar(), kMovesShownAfterwards);
    frame_.outcome = std::move(model);
    frame_.seen = page_request_.last_change();
    return {};
  }

  const Action& action_;
  const std::string& id_;
  operations::Input input_;
  PageRequest& page_request_;
  Frame& frame_;
  std::optional<int64_t> seen_;
  std::string ticket_;
};

}  // namespace

Posted post_form(const Page& page, const std::string& action_id, operations::Input input,
                 PageRequest& page_request, Frame& frame) {
  Sending sending(action_called(page, action_id), std::move(input), page_request, frame);
  try {
    return sending.send();
  } catch (const InputError& error) {
    return sending.refuse(error);
  }
}

}  // namespace heapgrade::web
