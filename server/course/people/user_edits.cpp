#include "server/course/people/user_edits.hpp"

#include "server/course/edits/user_fields.hpp"
#include "server/course/people/roster.hpp"

namespace heapgrade::course {
namespace {

User bring_back(Plan& plan, const User& undone, const User& wanted) {
  User user = undone;
  for (const char* field : kUserFields) {
    if (const std::string value = field_of(wanted, field); !value.empty())
      user = with_field(user, field, value);
  }
  user.absent.clear();
  update_user(plan, undone, user);
  plan.set({FactKind::user, 0, user.id, kAbsent}, "");
  plan.warn(user.name + " was here until that was undone, and comes back with any work, marks and tokens.");
  return user;
}

}  // namespace

User add_user(Plan& plan, User user) {
  check_user_details(user);
  if (find_user(plan.course(), user.name)) refuse_taken_name(user.name);
  for (const User& undone : undone_users(plan.course(), user.name)) {
    // Restore a user whose creation was undone only if this is the same person in the same role, and not an
    // administrator. A restored user gets their old tokens back, and those must gain no authority.
    if (undone.role == user.role && !undone.is_admin && !is_someone_else(undone, user.person()))
      return bring_back(plan, undone, user);
  }
  user.course_id = plan.course().id();
  user.id = plan.connection()
                .run("add_user",
                     {user.name, name_of(user.role), user.full_name, user.email, user.student_id, user.lms_id,
                      user.section, user.active, dormant_key(), user.course_id, user.extra_grace, kNotMade})
                .at(0)
                .integer("id");
  plan.set({FactKind::user, 0, user.id, kAbsent}, "");
  return user;
}

void update_user(Plan& plan, const User& before, const User& after) {
  if (before == after) return;
  check_user_details(after);
  for (const char* field : kUserFields) {
    if (field_of(before, field) != field_of(after, field))
      plan.set({FactKind::user, 0, before.id, field}, field_of(after, field));
  }
}

}  // namespace heapgrade::course
