// The actions behind the pages' forms. Each action invokes an operation.
#pragma once

#include <variant>
#include "server/http/message.hpp"
#include "server/web/parts/frame.hpp"
#include "server/web/parts/page_request.hpp"

namespace heapgrade::web {

// What a form produces: either its own HTTP response, or an outcome to show above the page.
using FormResult = std::variant<http::Response, Outcome>;

struct Action {
  const operations::Operation* operation = nullptr;
  std::function<FormResult(const PageRequest&, operations::Input)> act;
  bool previews = false;  // whether the plan is shown for confirmation first
  bool only_if_grades_move = false;
};

// Reports errors in several fields of a form at once.
class FormErrors : public InputError {
 public:
  explicit FormErrors(Settings by_field)
      : InputError("Nothing was saved. Put right what is marked below."), errors(std::move(by_field)) {}
  Settings errors;
};

// Returns a redirect. `path` must be the full path, including any prefix.
http::Response redirect(const std::string& path);
// Removes a field, and returns its value.
std::string take_field(operations::Input& input, const std::string& name);
// Removes the fields whose names begin with `start`, and returns them keyed by the rest of their names.
Settings take_fields(operations::Input& input, const std::string& start);

template <class Result>
Outcome outcome_of(const Result& result) {
  Outcome outcome{.message = operations::message_of(result).value_or("Saved."),
                  .warnings = operations::warnings_of(result),
                  .plan = operations::plan_of(result)};
  if constexpr (requires { result.token; }) outcome.token = result.token;
  return outcome;
}

// Makes the usual kind of action, which previews the operation's plan if it has one, then reports what it
// did.
template <class Request, class Result>
Action plain_action(operations::Handler<Request, Result> handler) {
  const auto act = [handler](const PageRequest& page_request, const operations::Input& input) {
    return outcome_of(page_request.invoke(handler, input));
  };
  return {&operations::operation_of(handler), act, operations::operation_of(handler).plans};
}

// Skips an action's preview. This suits a small change that is made many times over.
inline Action at_once(Action action) {
  action.previews = false;
  return action;
}

inline Action at_once_if_harmless(Action action) {
  action.only_if_grades_move = true;
  return action;
}

Action submit_action();
Action invite_action();
Action gradebook_action();
Action password_action();

}  // namespace heapgrade::web
