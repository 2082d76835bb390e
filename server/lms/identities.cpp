#include "server/lms/identities.hpp"

#include <fmt/core.h>
#include <set>
#include "grader/base/digest.hpp"
#include "grader/base/text.hpp"
#include "server/course/admin/accounts.hpp"
#include "server/course/people/user_edits.hpp"
#include "server/lms/protocol/services.hpp"

namespace heapgrade::lms {
namespace {

constexpr std::chrono::hours kSyncInterval{6};
constexpr std::chrono::minutes kSyncRetry{10};

course::Role our_role(LmsRole role) {
  return role == LmsRole::instructor  ? course::Role::instructor
         : role == LmsRole::assistant ? course::Role::ta
                                      : course::Role::student;
}

bool is_linked_to_another(store::Database& database, const course::User& user, const std::string& platform_id,
                          const std::string& subject) {
  return std::ranges::any_of(database.read("identities_of_user", {user.id}), [&](const store::Row& row) {
    return row.text("platform_id") == platform_id && row.text("subject") != subject;
  });
}

std::optional<course::User> known_user(course::Course& course, const LmsCourse& link,
                                       const std::string& subject) {
  for (const store::Row& row : course.database().read("identities_of_subject", {link.platform_id, subject})) {
    if (auto user = course::present_user(course.database(), row.integer("user_id"));
        user && user->course_id == course.id())
      return user;
  }
  return std::nullopt;
}

// A person's status and role in an LMS course, as the LMS last reported them.
struct Enrolment {
  bool active = false;
  LmsRole role = LmsRole::none;
};

std::optional<Enrolment> enrolment_of(store::Database& database, const LmsCourse& link,
                                      const std::string& subject) {
  for (const store::Row& row : database.read("identities_of_subject", {link.platform_id, subject})) {
    if (row.text("place") == link.id)
      return Enrolment{row.flag("active"), static_cast<LmsRole>(row.integer("role"))};
  }
  return std::nullopt;
}

// Finds or adds the user for each member of one LMS course.
class Linker {
 public:
  Linker(course::Plan& plan, const LmsCourse& link)
      : plan_(plan),
        link_(link),
        users_(course::all_users(plan.course())),
        directory_(course::directory_of(users_)) {}

  course::User enter(const LmsMember& member, course::RosterChanges& changes) {
    std::optional<course::User> known = known_user(plan_.course(), link_, member.subject);
    if (!known) known = match(member);
    course::User user = known ? update(*known, member, changes) : add(member, changes);
    plan_.connection().run("set_identity", {link_.platform_id, link_.id, member.subject, user.id, true});
    plan_.connection().run("raise_identity_role",
                           {link_.platform_id, link_.id, member.subject, static_cast<int64_t>(member.role)});
    return user;
  }

 private:
  // Returns the existing user who is this member, if the match is certain. People can often choose their own
  // email address in an LMS, so an address counts only if the name matches too. A member is never linked to
  // an account that can do more than their role in the LMS allows.
  std::optional<course::User> match(const LmsMember& member) {
    const sheets::Person& person = member.person;
    auto found = directory_.find({.login = person.login});
    if (!found) found = directory_.find({.student_id = person.student_id});
    const bool is_by_email = !found;
    if (!found) found = directory_.find({.email = person.email});
    if (!found) found = directory_.find({.login = person.email});
    if (!found) return std::nullopt;
    const course::User& user = users_[*found];
    if ((!is_by_email || course::has_name_of(user, person)) && !course::is_someone_else(user, person) &&
        !user.is_admin && user.role <= our_role(member.role) &&
        !is_linked_to_another(plan_.database(), user, link_.platform_id, member.subject))
      return user;
    const std::string doubt = fmt::format(
        "{} in the LMS may be {}, but that is not certain enough to link them. If they are one person, merge "
        "the two users.",
        person.full_name.empty() ? member.subject : person.full_name, user.name);
    plan_.warn(doubt);
    plan_.log("lms", "", doubt);
    return std::nullopt;
  }

  // Returns whether adding a user called `name` could give this member another person's account. Adding a
  // user restores any earlier user of that name whose addition was undone, and links the member to that
  // account.
  bool would_revive_another(const std::string& name, const LmsMember& member) {
    return std::ranges::any_of(course::undone_users(plan_.course(), name), [&](const course::User& undone) {
      return (member.person.login.empty() && !course::has_name_of(undone, member.person)) ||
             is_linked_to_another(plan_.database(), undone, link_.platform_id, member.subject);
    });
  }

  course::User add(const LmsMember& member, course::RosterChanges& changes) {
    const sheets::Person& person = member.person;
    std::string name =
        !person.login.empty() ? person.login : person.email.substr(0, person.email.size() > 80 ? 0 : 80);
    if (name.find_first_not_of('.') == std::string::npos || course::find_user(plan_.course(), name) ||
        would_revive_another(name, member) || !names_.insert(lowercase(name)).second)
      name += (name.empty() ? "lms-" : "-") +
              Digest().add(link_.platform_id).add(member.subject).hex().substr(0, 8);
    ++changes.added;
    return course::add_user(plan_, {.name = name,
                                    .role = our_role(member.role),
                                    .full_name = person.full_name,
                                    .email = person.email,
                                    .student_id = person.student_id});
  }

  // Fills in the user's missing details from the LMS. A user whom staff made inactive here stays inactive.
  course::User update(const course::User& before, const LmsMember& member, course::RosterChanges& changes) {
    course::User user = before;
    for (const auto& [field, value] : {std::pair(&course::User::full_name, member.person.full_name),
                                       {&course::User::email, member.person.email},
                                       {&course::User::student_id, member.person.student_id}}) {
      if ((user.*field).empty()) user.*field = value;
    }
    const std::optional<Enrolment> enrolment = enrolment_of(plan_.database(), link_, member.subject);
    if (enrolment && !enrolment->active) user.active = true;
    // Raise the user's role to match the LMS only if the member is new or their role has risen in the LMS. A
    // role that staff lowered in heapgrade thus stays lowered.
    if (!enrolment || enrolment->role < member.role) user.role = std::max(user.role, our_role(member.role));
    if (before.is_admin) user = before;
    course::update_user(plan_, before, user);
    ++(user == before ? changes.unchanged : changes.updated);
    return user;
  }

  course::Plan& plan_;
  const LmsCourse& link_;
  std::vector<course::User> users_;
  sheets::Directory directory_;
  std::set<std::string> names_;
};

void drop_the_missing(course::Plan& plan, const LmsCourse& link, const std::set<std::string>& listed,
                      course::RosterChanges& changes) {
  store::Database& database = plan.database();
  for (const store::Row& row : database.read("identities_at", {link.id})) {
    if (!row.flag("active") || listed.contains(row.text("subject"))) continue;
    database.read("set_identity",
                  {link.platform_id, link.id, row.text("subject"), row.integer("user_id"), false});
    const auto user = course::present_user(database, row.integer("user_id"));
    if (!user || !user->active) continue;
    const auto is_another_section = [&](const store::Row& other) {
      return other.flag("active") && other.text("platform_id") == link.platform_id;
    };
    if (std::ranges::any_of(database.read("identities_of_user", {user->id}), is_another_section)) continue;
    if (user->is_staff())
      plan.warn(user->name + " is no longer in the LMS's course, but is staff here, and was kept.");
    if (!user->is_staff() && plan.set({course::FactKind::user, 0, user->id, "active"}, "")) ++changes.dropped;
  }
}

course::RosterChanges follow_members(course::Plan& plan, const LmsCourse& link,
                                     const std::vector<LmsMember>& members) {
  course::RosterChanges changes;
  Linker linker(plan, link);
  std::set<std::string> listed;
  bool has_learner = false;
  for (const LmsMember& member : members) {
    has_learner = has_learner || member.role == LmsRole::learner;
    if (member.active && member.role != LmsRole::none && listed.insert(member.subject).second)
      linker.enter(member, changes);
  }
  has_learner ? drop_the_missing(plan, link, listed, changes)
              : plan.warn("The LMS lists no students, so nobody was dropped.");
  return changes;
}

}  // namespace

course::User admit_from_launch(course::Course& course, const LmsCourse& link, const LmsMember& member) {
  if (member.role == LmsRole::none)
    throw course::Refusal(course::Refusal::forbidden,
                          "The LMS does not say that you are a student or a teacher in this course itself.");
  std::optional<course::User> user = known_user(course, link, member.subject);
  const Enrolment enrolment = enrolment_of(course.database(), link, member.subject).value_or(Enrolment());
  // Moodle reports a non-editing teacher as an instructor in a launch. A launch therefore grants at most the
  // assistant's role, and only the member list can make someone an instructor.
  LmsMember capped = member;
  capped.role = std::min(member.role, LmsRole::assistant);
  if (!user || !enrolment.active || enrolment.role < capped.role) {
    course::RosterChanges ignored;
    course::make_change(course, {"(LMS)", "lms.launch"}, {},
                        [&](course::Plan& plan) { user = Linker(plan, link).enter(capped, ignored); });
  }
  if (!user || !user->active)
    throw course::Refusal(
        course::Refusal::forbidden,
        "You are no longer on this course's roster in heapgrade. If that is a mistake, ask the "
        "course staff.");
  return *user;
}

RosterSync sync_lms_course(course::Course& course, const LmsCourse& link, const course::Author& author,
                           const course::ChangeOptions& change_options, const std::stop_token& stop) {
  store::Database& database = course.database();
  const auto record = [&](store::Time synced_at, std::chrono::minutes wait, const std::string& problem) {
    if (!change_options.dry_run)
      database.write([&](store::Connection& connection) {
        connection.run("record_sync", {link.id, synced_at, store::time_now() + wait, problem});
      });
  };
  RosterSync sync;
  LmsServices services(platform_called(database, link.platform_id), signing_key(database), stop);
  try {
    if (link.members_url.empty())
      throw InputError(
          "The LMS has not offered this course's member list yet. Open an assignment's link there once. If "
          "this lasts, its administrator can allow Names and Roles for the tool.");
    const std::vector<LmsMember> members = services.members(link.members_url);
    sync.planned = course::make_change(course, author, change_options, [&](course::Plan& plan) {
      sync.changes = follow_members(plan, link, members);
    });
  } catch (const course::Conflict&) {
    throw;
  } catch (const InputError& error) {
    record(link.synced_at, kSyncRetry, error.what());
    throw;
  }
  std::string problem;
  try {
    if (!link.columns_url.empty() && !change_options.dry_run)
      learn_columns(course, link, services.columns(link.columns_url));
  } catch (const InputError& error) {
    problem = std::string(
                  "Its gradebook's columns could not be listed, so each is found only when its link is first "
                  "opened. ") +
              error.what();
    sync.planned.warnings.push_back(problem);
  }
  record(store::time_now(), kSyncInterval, problem);
  return sync;
}

std::vector<course::User> admit_from_campus(store::Database& database, const Platform& provider,
                                            const CampusIdentity& identity) {
  std::map<int64_t, course::User> enrolments;  // keyed by course id
  database.write([&](store::Connection& connection) {
    connection.lock("identities");
    for (const store::Row& row : connection.run("identities_of_subject", {provider.id, identity.subject})) {
      if (auto user = course::present_user(database, row.integer("user_id")))
        enrolments[user->course_id] = std::move(*user);
    }
    std::multimap<int64_t, course::User> matches;
    if (identity.value.empty()) return;
    for (const store::Row& row : connection.run("users_by_" + provider.match, {identity.value}))
      matches.emplace(row.integer("course_id"), course::read_user(row));
    for (const auto& [course, user] : matches) {
      if (enrolments.contains(course) || matches.count(course) > 1 ||
          is_linked_to_another(database, user, provider.id, identity.subject))
        continue;
      connection.run("set_identity",
                     {provider.id, fmt::format("course {}", course), identity.subject, user.id, true});
      enrolments[course] = user;
    }
  });
  std::vector<course::User> users;
  for (const auto& [course, user] : enrolments) {
    if (user.active) users.push_back(user);
  }
  return users;
}

}  // namespace heapgrade::lms
