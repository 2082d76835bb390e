// Operations on users, the roster and tokens.
#pragma once

#include "server/operations/call.hpp"

namespace heapgrade::operations {

struct UserView {
  Name name;
  course::Role role = course::Role::student;
  std::string full_name;
  std::string email;
  std::string student_id;
  std::string lms_id;
  std::string section;
  std::string nickname;
  bool active = true;
  std::optional<std::string> token;  // set only for a user who has just been added
  int64_t extra_grace_days = 0;
  bool admin = false;
  bool has_password = false;
  std::optional<course::PlanView> plan;  // set only in the answer to a change
};
HEAPGRADE_DESCRIBE_AS("User", UserView, name, role, full_name, email, student_id, lms_id, section, nickname,
                      active, token, extra_grace_days, admin, has_password, plan);
UserView view_of(const course::User& user);

struct TokenView {
  int64_t id = 0;
  course::TokenKind kind = course::TokenKind::full;
  std::string label;
  Moment created_at;
  std::optional<std::string> token;  // the secret, set only when the token has just been made
};
HEAPGRADE_DESCRIBE_AS("Token", TokenView, id, kind, label, created_at, token);

// The details of a user that staff can set. A field that is left out keeps its value.
struct UserDetails {
  std::string role;
  std::optional<std::string> full_name;
  std::optional<std::string> email;
  std::optional<std::string> student_id;
  std::optional<std::string> lms_id;
  std::optional<std::string> section;
  std::string extra_grace_days;

  void declare(Form& form);
};

struct SetMe {
  std::optional<std::string> nickname;

  void declare(Form& form);
};

struct AddUser {
  std::string name;
  UserDetails details;

  void declare(Form& form);
};

struct SetUser {
  std::string user;
  std::string name;
  std::string active;
  UserDetails details;

  void declare(Form& form);
};

struct ImportUsers {
  bool drop_missing = false;
  sheets::SheetFile sheet;

  void declare(Form& form);
};

struct InviteUsers {
  std::string kind;
  bool all = false;

  void declare(Form& form);
};

struct ListTokens {
  std::string user;
  Paging page;
  void declare(Form& form);
};

struct AddToken {
  std::string user;
  std::string kind;
  std::string label;

  void declare(Form& form);
};

struct RevokeToken {
  std::string user;
  std::string token;

  void declare(Form& form);
};

struct StudentSearch {
  std::string search;
  std::string section;
  void declare(Form& form);
  bool finds(const course::User& user) const;
};

struct ListUsers {
  StudentSearch who;
  Paging page;
  void declare(Form& form);
};

struct OfUser {
  std::string user;
  void declare(Form& form) { form.name_in_path(user, "user"); }
};

struct MergeUser {
  std::string user;
  std::string into;
  void declare(Form& form);
};

struct SetAdmin {
  std::string user;
  bool remove = false;
  void declare(Form& form);
};

struct SetPassword {
  std::string password;
  void declare(Form& form);
};

// Issues a link that signs this user in once and takes them to the path `next`.
TokenView sign_in_link(const Call& call, course::Course& course, const course::User& user,
                       const std::string& next);

Done merge_user(const Call& call, const MergeUser& request);
Done erase_one_user(const Call& call, const OfUser& request);
TokenView set_admin(const Call& call, const SetAdmin& request);
Done set_own_password(const Call& call, const SetPassword& request);
TokenView reset_password(const Call& call, const OfUser& request);
UserView get_me(const Call& call, const Nothing& request);
UserView set_me(const Call& call, const SetMe& request);
Page<UserView> list_users(const Call& call, const ListUsers& request);
UserView get_user(const Call& call, const OfUser& request);
UserView add_one_user(const Call& call, const AddUser& request);
UserView set_user(const Call& call, const SetUser& request);
Done import_users(const Call& call, const ImportUsers& request);
File invite_users(const Call& call, const InviteUsers& request);
Page<TokenView> list_tokens(const Call& call, const ListTokens& request);
TokenView add_token(const Call& call, const AddToken& request);
Done revoke_token(const Call& call, const RevokeToken& request);

}  // namespace heapgrade::operations
