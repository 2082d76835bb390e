#include "server/web/parts/actions.hpp"

#include "grader/base/digest.hpp"
#include "grader/base/text.hpp"
#include "server/api/respond.hpp"
#include "server/operations/assignments.hpp"

namespace heapgrade::web {
namespace {

FormResult submit_files(const PageRequest& page_request, operations::Input input) {
  // Derive the idempotency key from the page's key and the files. A double click then makes one submission,
  // while other files sent from the same page make a new one.
  Digest key;
  key.add(take_field(input, "idempotency_key"));
  for (const operations::Attachment& file : input.files) key.add(file.name).add(file.content);
  input.fields.insert({{"wait", "0"}, {"idempotency_key", key.hex()}});
  return redirect(page_request.root + "/submissions/" +
                  page_request.invoke(operations::add_submission, input).as_it_stands().id);
}

FormResult invite(const PageRequest& page_request, const operations::Input& input) {
  return api::respond(page_request.invoke(operations::invite_users, input));
}

FormResult set_password(const PageRequest& page_request, operations::Input input) {
  const std::string again = take_field(input, "again");
  if (const auto given = input.fields.find("password"); given != input.fields.end() && given->second != again)
    throw InputError("The two passwords differ. Type them again.", {"password"});
  return outcome_of(page_request.invoke(operations::set_own_password, input));
}

FormResult fill_gradebook(const PageRequest& page_request, operations::Input input) {
  const bool regardless = !take_field(input, "regardless").empty();
  const operations::GradebookView filled = page_request.invoke(operations::fill_lms_gradebook, input);
  if (filled.warnings.empty() || regardless)
    return api::respond(operations::csv_file("gradebook.csv", filled.csv));
  throw InputError(join(filled.warnings, "\n") +
                   "\nNothing was downloaded. To go ahead, tick “Download despite warnings”.");
}

}  // namespace

http::Response redirect(const std::string& path) {
  return {303, "text/plain; charset=utf-8", "", {{"Location", path}}};
}

std::string take_field(operations::Input& input, const std::string& name) {
  const auto field = input.fields.extract(name);
  return field.empty() ? "" : field.mapped();
}

Settings take_fields(operations::Input& input, const std::string& start) {
  Settings taken;
  for (auto each = input.fields.lower_bound(start);
       each != input.fields.end() && each->first.starts_with(start); each = input.fields.erase(each))
    taken[operations::checked_text("A field's name", each->first.substr(start.size()))] =
        operations::checked_text(each->first, each->second);
  return taken;
}

Action submit_action() {
  return {&operations::operation_of(operations::add_submission), submit_files};
}

Action invite_action() {
  return {&operations::operation_of(operations::invite_users), invite};
}

Action password_action() {
  return {&operations::operation_of(operations::set_own_password), set_password};
}

Action gradebook_action() {
  return {&operations::operation_of(operations::fill_lms_gradebook), fill_gradebook};
}

}  // namespace heapgrade::web
