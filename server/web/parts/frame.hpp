// The data that every template can see, whichever page it is for.
#pragma once

#include "server/operations/people.hpp"

namespace heapgrade::web {

// A page's title and the features that it needs. Every page's model has a Head, in a member called `head`.
struct Head {
  std::string title;
  bool shows_heap = false;
  bool refreshes = false;
  bool marks = false;
};
HEAPGRADE_DESCRIBE(Head, title, shows_heap, refreshes, marks);

// A plan prepared for display, with its times in words and its lists cut to fit a page.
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
  std::string then;  // the path of the page to go to next, if this page has done its job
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

// The scripts, styles and heap views that an offline page embeds instead of loading.
struct Offline {
  std::string script;
  std::string style;
  std::vector<EmbeddedView> views;
  std::string policy;
};
HEAPGRADE_DESCRIBE(Offline, script, style, views, policy);

struct Frame {
  std::string course_title;
  std::string root;      // the prefix of the paths of this course's pages
  std::string own_root;  // the same prefix, without the /as/USER of staff who view as a student
  std::optional<operations::UserView> me;
  bool is_staff = false;
  bool is_instructor = false;
  bool is_viewing = false;  // whether staff are viewing the course as a student
  bool has_other_courses = false;
  bool is_bare = false;  // whether the page may be shown inside another site's page
  std::string csrf;
  int64_t seen = 0;  // the number of the latest change that the page's forms know about
  std::string held;  // the ticket for the files held from a refused or previewed form
  std::vector<std::string> held_files;
  std::string error;
  bool is_conflict = false;
  std::optional<OutcomeModel> outcome;
  // The values and errors of a refused form. A key is the first word of the form's action followed by the
  // field's name, as in extensions_days.
  Settings entered;
  Settings errors;
  std::optional<Offline> offline;
};
HEAPGRADE_DESCRIBE(Frame, course_title, root, own_root, me, is_staff, is_instructor, is_viewing,
                   has_other_courses, is_bare, csrf, seen, held, held_files, error, is_conflict, outcome,
                   entered, errors, offline);

// The models below are for the sign-in page and the error page, which need nobody to be signed in.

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
