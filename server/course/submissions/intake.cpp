#include "server/course/submissions/intake.hpp"

#include <fmt/core.h>

#include <algorithm>

#include <spdlog/spdlog.h>
#include <set>
#include "grader/base/digest.hpp"
#include "grader/base/text.hpp"
#include "grader/core/submission/submission.hpp"
#include "server/course/model/refusal.hpp"
#include "server/course/people/user_edits.hpp"
#include "server/course/submissions/staff_rulings.hpp"

namespace heapgrade::course {
namespace {

using namespace std::chrono_literals;

void check_labels(const Upload& upload) {
  if (upload.commit.size() > 64 ||
      upload.commit.find_first_not_of("0123456789abcdefABCDEF") != std::string::npos)
    throw InputError("commit must be a commit's id, in hexadecimal digits.", {"commit"});
  check_line(upload.idempotency_key, "idempotency_key", "Idempotency-Key", 255);
}

std::optional<std::string> earlier_attempt(store::Connection& connection, const Assignment& assignment,
                                           const Caller& caller, const Upload& upload) {
  if (upload.idempotency_key.empty()) return std::nullopt;
  const auto rows =
      connection.run("submission_by_key", {assignment.id, caller.user.id, upload.idempotency_key});
  if (rows.empty()) return std::nullopt;
  if (rows[0].text("files") != Digest().add(upload.files).hex() ||
      (caller.kind == TokenKind::submit && rows[0].integer("token_id") != caller.token_id))
    throw Refusal(Refusal::key_reused,
                  "That Idempotency-Key was used for other files, or by another token. Give each new "
                  "submission a new key.");
  return rows[0].text("public_id");
}

void check_times(const Assignment& assignment, const Deadline& deadline, store::Time received) {
  const Calendar& calendar = assignment.calendar();
  if (const auto open = assignment.rules.open; open && received < *open)
    throw Refusal(Refusal::forbidden,
                  fmt::format("{} opens on {}.", assignment.name, calendar.in_words(*open)));
  if (assignment.rules.archived)
    throw Refusal(Refusal::forbidden, assignment.name + " has been archived, and takes no more work.");
  if (deadline.last && is_past(deadline.last, received - deadline.slack)) {
    throw Refusal(Refusal::forbidden,
                  fmt::format("{} closed on {}. Ask the course staff if you need an extension.",
                              assignment.name, calendar.deadline_in_words(*deadline.last)));
  }
}

void check_quota(store::Connection& connection, const Assignment& assignment, const Group& group,
                 store::Time received) {
  const Rules& rules = assignment.rules;
  if (!rules.max_submissions && !rules.max_per_day) return;
  std::vector<Receipt> receipts;
  for (const auto& [id, name] : group.members)
    std::ranges::move(to_receipts(connection.run("receipts_of_user", {assignment.id, id})),
                      std::back_inserter(receipts));
  if (submissions_left(rules, receipts) == 0) {
    throw Refusal(Refusal::forbidden,
                  fmt::format("You have used all of your {} for {}.",
                              counted(static_cast<uint64_t>(rules.max_submissions.value_or(0)), "submission"),
                              assignment.name));
  }
  std::erase_if(receipts,
                [&](const Receipt& one) { return !one.uses_quota() || one.received_at <= received - 24h; });
  if (!rules.max_per_day || std::ssize(receipts) < *rules.max_per_day) return;
  std::ranges::sort(receipts, std::greater(), &Receipt::received_at);
  const store::Time next = receipts.at(static_cast<size_t>(*rules.max_per_day - 1)).received_at + 24h;
  throw Refusal(Refusal::too_many,
                fmt::format("{} allows {} in 24 hours. You can submit again after {}.", assignment.name,
                            counted(static_cast<uint64_t>(*rules.max_per_day), "submission"),
                            assignment.calendar().in_words(next + 59s)),
                std::chrono::ceil<std::chrono::seconds>(next - received));
}

struct Filing {
  store::Lane lane = store::Lane::live;
  bool is_never_late = false;
  std::string_view excluded;
};

std::string store(store::Connection& connection, const Assignment& assignment, const Caller& caller,
                  const Upload& upload, const Filing& filing) {
  std::string id = random_hex(12);
  const std::string files = store::store_files(connection, upload.files);
  const int64_t added = connection
                            .run("add_submission", {id, assignment.id, caller.user.id, upload.received_at,
                                                    files, upload.commit, upload.idempotency_key,
                                                    caller.token_id, filing.is_never_late, filing.excluded})
                            .at(0)
                            .integer("id");
  const bool is_known =
      !connection
           .run("report_on_same_files", {assignment.id, caller.user.id, files, added, assignment.basis()})
           .empty();
  store::add_job(connection,
                 {.submission = added,
                  .user_id = caller.user.id,
                  .lane = filing.lane,
                  .course_id = assignment.course_id,
                  .is_quick = is_known},
                 upload.received_at);
  return id;
}

std::string plan_submission(Plan& plan, const Assignment& assignment, const User& user, const Upload& upload,
                            Filing filing) {
  filing.excluded = kNotMade;
  std::string id = store(plan.connection(), assignment, {user}, upload, filing);
  plan.set({FactKind::exclusion, assignment.id, user.id, id}, "",
           filing.lane == store::Lane::batch ? Logged::no : Logged::yes);
  return id;
}

User enrol_from(Plan& plan, const batch::HandIn& hand_in, const sheets::Person& person) {
  std::string name = hand_in.student;
  for (const std::string& id : {person.email, person.alias, person.login}) name = id.empty() ? name : id;
  // Refuse to enrol the sender if their name is taken. The existing user's ids did not match the sender's, so
  // the work may be someone else's.
  if (find_user(plan.course(), name))
    throw InputError(fmt::format("there is a user called {}, whose ids are not its sender's", name));
  return add_user(plan, {.name = name,
                         .full_name = person.full_name,
                         .email = person.email,
                         .student_id = person.student_id,
                         .lms_id = person.lms_id});
}

// Matches the hand-ins of one download to users, and stores them as submissions.
class BatchIntake {
 public:
  BatchIntake(Plan& plan, const Assignment& assignment, BatchOptions change_options)
      : plan_(plan),
        assignment_(assignment),
        change_options_(change_options),
        users_(all_users(plan.course())),
        groups_(groups_of(plan.database(), assignment, users_)),
        directory_(people()) {}

  BatchReceipt take(const batch::Download& download) && {
    receipt_ = {download.layout, {}, download.unplaced};
    for (const batch::HandIn& hand_in : download.hand_ins) {
      for (const sheets::Person& person : hand_in.people) {
        for (const size_t user : directory_.find_all(person)) ++claims_[user];
      }
    }
    for (const batch::HandIn& hand_in : download.hand_ins) {
      for (const sheets::Person& person : hand_in.people) {
        try {
          for (const User& user : owners_of(hand_in, person)) {
            const std::optional<batch::HandIn> earlier = earlier_one_that_counts(user, hand_in);
            store_once(user, earlier ? *earlier : hand_in);
          }
        } catch (const InputError& error) {
          receipt_.unplaced.push_back({hand_in.student, error.what()});
        }
      }
    }
    return std::move(receipt_);
  }

 private:
  std::vector<sheets::Person> people() const {
    std::vector<sheets::Person> all;
    all.reserve(users_.size());
    for (size_t i = 0; i < users_.size(); ++i) {
      all.push_back(users_[i].person());
      if (users_[i].is_graded()) all.back().groups = {groups_[i].team};
    }
    return all;
  }

  // Returns the users under whom to store a hand-in. A team shares its submissions, so one member is enough.
  std::vector<User> owners_of(const batch::HandIn& hand_in, const sheets::Person& person) {
    const std::vector<size_t> found = directory_.find_all(person);
    if (found.empty()) return {stranger(hand_in, person)};
    std::vector<User> owners;
    std::set<std::string> teams;
    for (const size_t user : found) {
      // Refuse a match with a user whom another hand-in also matches. The two senders then share a name, and
      // one of them is not in the roster.
      if (claims_[user] > 1)
        throw InputError(fmt::format("it matches {}, and so does other work", users_[user].name));
      const std::string& team = groups_[user].team;
      if (team.empty() || teams.insert(team).second) owners.push_back(users_[user]);
    }
    return owners;
  }

  User stranger(const batch::HandIn& hand_in, const sheets::Person& person) {
    if (const auto other = directory_.find_by_number(person))
      throw InputError(fmt::format(
          "it has the number of {}, but not the name. If it is a group's, make a team of that name",
          users_[*other].name));
    if (!change_options_.enrol) throw InputError("it matches no single user in the roster");
    return enrol_from(plan_, hand_in, person);
  }

  // Returns when late work was sent, or nullopt if it was on time. Canvas says only that work was late, so
  // such work is assumed to be one second late.
  std::optional<store::Time> late_arrival(const batch::HandIn& hand_in) const {
    const Deadline deadline = deadline_for(assignment_.rules, assignment_.calendar());
    if (!deadline.due) return std::nullopt;
    std::optional<store::Time> sent;
    if (hand_in.late) sent = *deadline.due + deadline.slack + 1s;
    try {
      if (!hand_in.sent_at.empty()) sent = assignment_.calendar().parse(hand_in.sent_at);
    } catch (const InputError&) {
      if (change_options_.late_policy) throw;  // without the late policy, the time does not matter
    }
    return sent && days_late(assignment_, deadline, *sent) > 0 ? sent : std::nullopt;
  }

  // Under the late policy, if the newest attempt came after the last time for handing in, returns the latest
  // attempt that did not.
  std::optional<batch::HandIn> earlier_one_that_counts(const User& user, const batch::HandIn& hand_in) {
    if (!change_options_.late_policy || hand_in.sent_at.empty()) return std::nullopt;
    const Deadline deadline = group_of(plan_.database(), assignment_, user.id).deadline;
    const auto is_too_late = [&](const std::string& sent_at) {
      return is_past(deadline.last, assignment_.calendar().parse(sent_at) - deadline.slack);
    };
    if (!is_too_late(hand_in.sent_at)) return std::nullopt;
    const std::string too_late =
        fmt::format("{}'s attempt of {} came after the last time for handing in", user.name, hand_in.sent_at);
    for (const auto& [sent_at, files, paths] : hand_in.earlier) {
      if (files.empty() || is_too_late(sent_at)) continue;
      std::erase_if(receipt_.unplaced, [&graded = paths](const batch::Unplaced& each) {
        return std::ranges::count(graded, each.path) != 0;
      });
      receipt_.warnings.push_back(fmt::format("{}, so that of {} is graded.", too_late, sent_at));
      return batch::HandIn{hand_in.student, hand_in.people, false, files, sent_at};
    }
    receipt_.warnings.push_back(too_late + ". It counts, with its penalty, unless you exclude it.");
    return std::nullopt;
  }

  void store_once(const User& user, const batch::HandIn& hand_in) {
    const std::optional<store::Time> late_at = late_arrival(hand_in);
    const bool counts_as_late = change_options_.late_policy && late_at;
    if (counts_as_late && late_at > store::time_now())
      throw InputError(
          "it was late in the LMS, but that time has not yet come here. Check the due time and the time "
          "zone");
    const std::string files = Digest().add(hand_in.files).hex();
    std::vector<Receipt> earlier =
        to_receipts(plan_.connection().run("receipts_of_user", {assignment_.id, user.id}));
    std::erase_if(earlier, [](const Receipt& one) { return one.excluded == kNotMade; });
    const bool submitted_here = std::erase_if(earlier, [&](const Receipt& one) {
                                  return !one.from_batch && one.received_at != late_at;
                                }) > 0;
    const auto newest = std::ranges::max_element(earlier, {}, &Receipt::id);
    const bool is_new =
        newest == earlier.end() || newest->files != files || (counts_as_late && newest->from_batch);
    const bool is_late_here = is_new ? counts_as_late : !newest->from_batch;
    const Upload upload{hand_in.files, counts_as_late ? late_at.value_or(store::Time()) : store::time_now()};
    receipt_.entries.push_back(
        {hand_in.student, user.name,
         is_new ? plan_submission(plan_, assignment_, user, upload, {store::Lane::batch, !counts_as_late})
                : newest->public_id,
         is_new});
    for (const Receipt& one : earlier) {
      if (counts_as_late && one.from_batch && one.files == files && one.excluded.empty())
        exclude(plan_, one, "brought in again, as late");
    }
    if (hand_in.late || late_at) warn_of_lateness(user, hand_in, is_late_here);
    if (is_new && submitted_here)
      receipt_.warnings.push_back(
          fmt::format("{} has also submitted here. This upload counts as {}, and may take that one's place.",
                      user.name, counts_as_late ? "late" : "on time"));
  }

  void warn_of_lateness(const User& user, const batch::HandIn& hand_in, bool is_late_here) {
    std::string outcome =
        "No penalty is applied here, unless you send it again and ask for the course's late policy.";
    if (is_late_here)
      outcome = hand_in.sent_at.empty()
                    ? "The download does not say by how much, so it counts as one day past the due time."
                    : fmt::format("It counts as received at {}.", hand_in.sent_at);
    receipt_.warnings.push_back(fmt::format("{}'s work was late in the LMS. {}", user.name, outcome));
  }

  Plan& plan_;
  const Assignment& assignment_;
  BatchOptions change_options_;
  std::vector<User> users_;
  std::vector<Group> groups_;  // parallel to users_
  sheets::Directory directory_;
  std::map<size_t, int> claims_;  // how many hand-ins match each user
  BatchReceipt receipt_;
};

// Throws InputError if there is nothing to grade, so that the sender learns of it at once. If the check
// itself fails, as when the unpacker dies, the upload is still stored and a worker tries again.
void refuse_if_ungradable(const SubmissionRules& rules, const FileSet& files) {
  try {
    open_submission(rules, files);
  } catch (const InputError&) {
    throw;
  } catch (const std::exception& error) {
    spdlog::warn("an upload is stored without a check: {}", error.what());
  }
}

}  // namespace

void check_room_in_queue(store::Connection& connection, const CourseRules& rules, const User& user) {
  const store::Row jobs = connection.run("live_jobs", {user.id, rules.max_queue, user.course_id}).at(0);
  if (const int64_t own = jobs.integer("own"); own >= rules.max_waiting)
    throw Refusal(Refusal::too_many,
                  fmt::format("You have {} in the queue. Wait for a result, and send this again.", own), 10s);
  if (jobs.integer("everyone") >= rules.max_queue)
    throw Refusal(Refusal::overloaded, "The queue is full. Nothing was stored; send this again shortly.",
                  30s);
}

std::optional<int64_t> submissions_left(const Rules& rules, const std::vector<Receipt>& receipts) {
  if (!rules.max_submissions) return std::nullopt;
  const auto used = std::ranges::count_if(receipts, &Receipt::uses_quota);
  return std::max<int64_t>(0, *rules.max_submissions - used);
}

std::string submit(Course& course, const Caller& caller, const Assignment& assignment, const Upload& upload) {
  check_labels(upload);
  refuse_if_ungradable(course.loaded_lab(assignment)->lab.submission, upload.files);
  const Group group = group_of(course.database(), assignment, caller.user.id);
  std::string id;
  course.database().write([&](store::Connection& connection) {
    connection.lock(fmt::format("submit {}", group.members.begin()->first));
    // If this upload retries an earlier one, return the earlier id. This check comes first, so that a retry
    // is answered even if the assignment has closed since.
    id = earlier_attempt(connection, assignment, caller, upload).value_or("");
    if (!id.empty()) return;
    if (!caller.user.is_staff()) {
      check_times(assignment, group.deadline, upload.received_at);
      check_quota(connection, assignment, group, upload.received_at);
    }
    check_room_in_queue(connection, assignment.course, caller.user);
    id = store(connection, assignment, caller, upload, {});
  });
  return id;
}

BatchReceipt submit_batch(Plan& plan, const Assignment& assignment, const batch::Download& download,
                          BatchOptions change_options) {
  if (change_options.late_policy && !assignment.rules.due)
    throw InputError(
        assignment.name + " has no due time, so there is no late policy to apply. Set one first.",
        {"late_policy"});
  BatchReceipt receipt = BatchIntake(plan, assignment, change_options).take(download);
  plan.log("batch", assignment.name,
           fmt::format("{} from {}", counted(receipt.entries.size(), "submission"), receipt.layout));
  return receipt;
}

std::string submit_for(Plan& plan, const Assignment& assignment, const User& user, const FileSet& files,
                       std::optional<store::Time> received_at) {
  if (received_at > store::time_now())
    throw InputError("The time at which it was received must not be in the future.", {"received_at"});
  return plan_submission(plan, assignment, user, {files, received_at.value_or(store::time_now())},
                         {store::Lane::live, !received_at});
}

StartedRegrade start_regrade(Plan& plan, const Assignment& assignment, const RegradeScope& scope) {
  std::set<std::string> named(scope.submissions.begin(), scope.submissions.end());
  for (const User& user : scope.users) {
    for (const Receipt& receipt : all_work_of(plan.database(), assignment, user.id))
      named.insert(receipt.public_id);
  }
  const bool all = scope.users.empty() && scope.submissions.empty();
  std::vector<int64_t> ids;
  for (const store::Row& row : plan.database().read("regrade_candidates", {assignment.id})) {
    const bool is_named = named.erase(row.text("public_id")) != 0;
    if ((all || is_named) && (!scope.only_set_aside || row.text("status") == name_of(Status::internal_error)))
      ids.push_back(row.integer("id"));
  }
  if (!named.empty())
    throw Refusal(
        Refusal::not_found,
        fmt::format("{} has no submission {}.", assignment.name, printable_line(*named.begin(), 60)),
        {"submission"});

  store::Connection& connection = plan.connection();
  const int64_t id = connection.run("add_regrade", {assignment.id, store::time_now()}).at(0).integer("id");
  connection.run("queue_regrade", {store::id_list(ids), id, store::time_now(), assignment.course_id});
  connection.announce(store::kJobsTopic);
  plan.set({FactKind::regrade, assignment.id, 0, std::to_string(id)}, "stands", Logged::no);
  plan.log("regrade", assignment.name,
           fmt::format("regrade {}, with lab version {}", id, assignment.lab_version));
  return {id, std::ssize(ids)};
}

}  // namespace heapgrade::course
