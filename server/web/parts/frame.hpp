// What every template can see, whichever page it is for.
#pragma once

#include "server/operations/people.hpp"

namespace heapgrade::web {

// Each page's model has one, called `head`.
struct Head {
  std::string title;
  bool shows_heap = false;
  bool refreshes = false;
  bool marks = false;
};
HEAPGRADE_DESCRIBE(Head, title, shows_heap, refreshes, marks);

// A plan, with its times in words, and no more of it than a page can hold.
struct PlanModel {
  std::optional<int64_t> change;
  std::vector<course::EditView> edits;
  std::vector<course::GradeMove> moves;
  std::vector<std::string> conflicts;
  size_t edit_count = 0;
  size_t move_count = 0;
  bool is_cut = false;
};
HEAPGRADE_DESCRIBE(PlanModel, change, edits, moves, conflicts, edit_count, move_count, is_cut);

// What a form did, shown above the page.
struct Outcome {
  std::string message;
  std::optional<std::string> token;
  std::vector<std::string> warnings;
  std::optional<course::PlanView> plan;
  std::string then;  // the path of a page to go on to, if this one has done its job
};

struct OutcomeModel {
  std::string message;
  std::optional<std::string> token;
  std::vector<std::string> warnings;
  std::optional<PlanModel> plan;
  std::string then;
};
HEAPGRADE_DESCRIBE(OutcomeModel, message, token, warnings, plan, then);

struct EmbeddedView {
  std::string name;
  std::string json;
};
HEAPGRADE_DESCRIBE(EmbeddedView, name, json);

// What a page would otherwise load.
struct Offline {
  std::string script;
  std::string style;
  std::vector<EmbeddedView> views;
  std::string policy;
};
HEAPGRADE_DESCRIBE(Offline, script, style, views, policy);

struct Frame {
  std::string course_title;
  std::string root;      // what the paths of this course's pages begin with
  std::string own_root;  // the same, for staff who are looking as a student
  std::optional<operations::UserView> me;
  bool is_staff = false;
  bool is_instructor = false;
  bool is_viewing = false;  // as a student
  bool has_other_courses = false;
  bool is_bare = false;  // within another site's page
  std::string csrf;
  int64_t seen = 0;  // the last change that the page's forms know of
  std::string held;  // the ticket of the files that a refused form had
  std::vector<std::string> held_files;
  std::string error;
  bool is_conflict = false;
  std::optional<OutcomeModel> outcome;
  // Of a refused form, by the first word of its action and then the field, as in extensions_days.
  Settings entered;
  Settings errors;
  std::optional<Offline> offline;
};
HEAPGRADE_DESCRIBE(Frame, course_title, root, own_root, me, is_staff, is_instructor, is_viewing,
                   has_other_courses, is_bare, csrf, seen, held, held_files, error, is_conflict, outcome,
                   entered, errors, offline);

// The two pages that need nobody to be signed in.

struct SignInService {
  std::string id;
  std::string name;
};
HEAPGRADE_DESCRIBE(SignInService, id, name);

struct SignInPage {
  static constexpr const char* kTemplate = "sign-in";
  Head head{"Sign in"};
  Name next;
  std::string link;
  std::string login;
  std::vector<SignInService> services;
};
HEAPGRADE_DESCRIBE(SignInPage, head, next, link, login, services);

struct ErrorPage {
  static constexpr const char* kTemplate = "trouble";
  Head head;
  std::string explanation;
};
HEAPGRADE_DESCRIBE(ErrorPage, head, explanation);

}  // namespace heapgrade::web
