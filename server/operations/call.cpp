#include "server/operations/call.hpp"

#include <fmt/core.h>

#include "grader/base/text.hpp"
#include "grader/core/submission/archive.hpp"
#include "server/operations/operation.hpp"

namespace heapgrade::operations {

Call::Call(course::Course& in, const course::Caller& by, const Entry& entry, const Input& input)
    : course(in),
      caller(by),
      received(input.received),
      origin(input.origin),
      prefix(input.prefix),
      author{by.user.name, entry.id,
             entry.access >= Access::instructor ? course::Role::instructor : course::Role::ta,
             by.user.is_admin} {
  authorise(entry, caller);
  if (!entry.plans) return;
  Form form(input);
  declare_change_options(form, change_options);
}

course::Assignment Call::assignment(const std::string& name) const {
  const auto may_see = [&](const course::Assignment& each) {
    return caller.user.is_staff() || each.rules.open.value_or(store::Time()) <= store::time_now();
  };
  if (auto found = course.find_assignment(name); found && may_see(*found)) return std::move(*found);
  std::vector<std::string> names;
  for (const course::Assignment& each : course.assignments()) {
    if (may_see(each)) names.push_back(each.name);
  }
  throw course::Refusal(
      course::Refusal::not_found,
      fmt::format("There is no assignment called {}, or it is not open yet. {}", printable_line(name, 64),
                  names.empty() ? "The course has none so far." : "The course has: " + join(names) + "."),
      {"assignment"});
}

course::User Call::user(const std::string& name, course::Role to_see_others) const {
  if (caller.user.role >= to_see_others) return course::user_called(course, name);
  if (lowercase(name) == lowercase(caller.user.name)) return caller.user;
  throw course::Refusal(course::Refusal::forbidden,
                        fmt::format("You may do this only for yourself, {}.", caller.user.name));
}

Done done(course::Planned planned, const std::string& message) {
  return {planned.plan.dry_run ? "This was a dry run, and nothing was changed." : message,
          std::move(planned.warnings), std::move(planned.plan)};
}

void declare_change_options(Form& form, course::ChangeOptions& change_options) {
  form.add(change_options.dry_run, {"dry_run", "Show the plan, and change nothing"});
  form.add(change_options.fingerprint,
           {"plan", "The fingerprint of a dry run: go ahead only if the plan is still that one"});
  form.add(change_options.as_of,
           {"as_of", "The last change that you had seen; those made since are not undone"});
  form.add(change_options.overwrite, {"overwrite", "Go ahead even where that replaces a newer change"});
}

void AssignmentListing::declare(Form& form) {
  form.name_in_path(assignment, "assignment");
  form.paging(page);
}

File csv_file(const std::string& name, std::string csv) {
  return {name, "text/csv; charset=utf-8", std::move(csv)};
}

File zip_file(const std::string& name, const FileSet& files) {
  return {name, "application/zip", write_archive(files, ArchiveKind::zip)};
}

}  // namespace heapgrade::operations
