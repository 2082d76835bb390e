#include "server/operations/groups.hpp"
#include "server/operations/people.hpp"
#include "server/operations/table_builder.hpp"

namespace heapgrade::operations {

void add_operations_on_people(TableBuilder& table) {
  table.add(get_me, {.id = "me.get",
                     .method = "GET",
                     .path = "/api/v1/me",
                     .access = Access::student,
                     .summary = "Show who you are"});
  table.add(set_me, {.id = "me.set",
                     .method = "PATCH",
                     .path = "/api/v1/me",
                     .access = Access::student,
                     .summary = "Join or leave the leaderboards"});
  table.add(set_own_password, {.id = "me.password",
                               .method = "POST",
                               .path = "/api/v1/me/password",
                               .access = Access::student,
                               .summary = "Set your password, in each course that you are signed in to"});
  table.add(list_users, {.id = "users.list",
                         .method = "GET",
                         .path = "/api/v1/users",
                         .access = Access::ta,
                         .summary = "List the users"});
  table.add(add_one_user, {.id = "users.add",
                           .method = "POST",
                           .path = "/api/v1/users",
                           .access = Access::instructor,
                           .summary = "Add a user, and give their token",
                           .status = 201,
                           .gives_tokens = true});
  table.add(set_user, {.id = "users.set",
                       .method = "PATCH",
                       .path = "/api/v1/users/{user}",
                       .access = Access::instructor,
                       .summary = "Change a user's role or details",
                       .plans = true});
  table.add(merge_user, {.id = "users.merge",
                         .method = "POST",
                         .path = "/api/v1/users/{user}/merge",
                         .access = Access::instructor,
                         .summary = "Merge a user into another, with their work and marks",
                         .plans = true});
  table.add(erase_one_user, {.id = "users.erase",
                             .method = "DELETE",
                             .path = "/api/v1/users/{user}",
                             .access = Access::instructor,
                             .summary = "Erase a person's data in this course, for good",
                             .plans = true});
  table.add(reset_password,
            {.id = "users.reset",
             .method = "POST",
             .path = "/api/v1/users/{user}/password-reset",
             .access = Access::instructor,
             .summary = "Clear a user's password in this course, and give a link that signs them in",
             .status = 201,
             .gives_tokens = true});
  table.add(
      set_admin,
      {.id = "users.admin",
       .method = "POST",
       .path = "/api/v1/users/{user}/admin",
       .access = Access::admin,
       .summary =
           "Make an instructor an administrator, ending their tokens, and give a link that signs them in",
       .gives_tokens = true});
  table.add(get_user, {.id = "users.get",
                       .method = "GET",
                       .path = "/api/v1/users/{user}",
                       .access = Access::ta,
                       .summary = "Show a user"});
  table.add(import_users, {.id = "roster.import",
                           .method = "POST",
                           .path = "/api/v1/roster",
                           .access = Access::instructor,
                           .summary = "Add and update users from a roster",
                           .max_upload = sheets::kMaxSheetBytes,
                           .plans = true});
  table.add(invite_users,
            {.id = "roster.invite",
             .method = "POST",
             .path = "/api/v1/invitations",
             .access = Access::instructor,
             .summary = "Give a CSV of new tokens or sign-in links, for each student who has none",
             .media_type = "text/csv",
             .gives_tokens = true});
  table.add(list_tokens, {.id = "tokens.list",
                          .method = "GET",
                          .path = "/api/v1/users/{user}/tokens",
                          .access = Access::student,
                          .summary = "List a user's tokens: yours, or for an instructor anyone's"});
  table.add(add_token, {.id = "tokens.add",
                        .method = "POST",
                        .path = "/api/v1/users/{user}/tokens",
                        .access = Access::student,
                        .summary = "Give a user a further token, or a sign-in link",
                        .status = 201,
                        .gives_tokens = true});
  table.add(revoke_token, {.id = "tokens.revoke",
                           .method = "DELETE",
                           .path = "/api/v1/users/{user}/tokens/{token}",
                           .access = Access::student,
                           .summary = "Revoke a token by its id, or `all`"});
  table.add(list_extensions, {.id = "extensions.list",
                              .method = "GET",
                              .path = "/api/v1/assignments/{assignment}/extensions",
                              .access = Access::ta,
                              .summary = "List the extensions"});
  table.add(grant_extensions, {.id = "extensions.set",
                               .method = "POST",
                               .path = "/api/v1/assignments/{assignment}/extensions",
                               .access = Access::ta,
                               .summary = "Give, change or take away extensions",
                               .max_upload = sheets::kMaxSheetBytes,
                               .plans = true});
  table.add(list_teams, {.id = "teams.list",
                         .method = "GET",
                         .path = "/api/v1/assignments/{assignment}/teams",
                         .access = Access::ta,
                         .summary = "List the teams"});
  table.add(form_teams, {.id = "teams.set",
                         .method = "POST",
                         .path = "/api/v1/assignments/{assignment}/teams",
                         .access = Access::ta,
                         .summary = "Put students in teams",
                         .max_upload = sheets::kMaxSheetBytes,
                         .plans = true});
  table.add(join_own_team, {.id = "teams.join",
                            .method = "POST",
                            .path = "/api/v1/assignments/{assignment}/team",
                            .access = Access::student,
                            .summary = "Start a team, or join one"});
}

}  // namespace heapgrade::operations
