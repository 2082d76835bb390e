#include "server/operations/lms.hpp"
#include "server/operations/table_builder.hpp"

namespace heapgrade::operations {

void add_operations_on_lms(TableBuilder& table) {
  table.add(get_tool, {.id = "platforms.tool",
                       .method = "GET",
                       .path = "/api/v1/tool",
                       .access = Access::ta,
                       .summary = "Show the addresses that an LMS or a sign-in service needs"});
  table.add(list_platforms, {.id = "platforms.list",
                             .method = "GET",
                             .path = "/api/v1/platforms",
                             .access = Access::admin,
                             .summary = "List the LMSs and sign-in services that are trusted"});
  table.add(invite_platform, {.id = "platforms.invite",
                              .method = "POST",
                              .path = "/api/v1/platform-invitations",
                              .access = Access::admin,
                              .summary = "Give an address that registers an LMS when it is pasted there",
                              .status = 201,
                              .gives_tokens = true});
  table.add(add_platform, {.id = "platforms.add",
                           .method = "POST",
                           .path = "/api/v1/platforms",
                           .access = Access::admin,
                           .summary = "Register an LMS by hand",
                           .status = 201});
  table.add(add_sign_in, {.id = "oidc.add",
                          .method = "POST",
                          .path = "/api/v1/sign-in-services",
                          .access = Access::admin,
                          .summary = "Add campus sign-in, by OpenID Connect",
                          .status = 201,
                          .max_upload = 4096});
  table.add(set_platform, {.id = "platforms.set",
                           .method = "PATCH",
                           .path = "/api/v1/platforms/{platform}",
                           .access = Access::admin,
                           .summary = "Change or remove an LMS or a sign-in service"});
  table.add(rotate_tool_keys, {.id = "platforms.rotate",
                               .method = "POST",
                               .path = "/api/v1/tool/keys",
                               .access = Access::admin,
                               .summary = "Make a new key to sign with"});

  table.add(list_lms_courses, {.id = "lms.list",
                               .method = "GET",
                               .path = "/api/v1/lms",
                               .access = Access::ta,
                               .summary = "List the LMS's courses that are connected to this one"});
  table.add(make_connection_code, {.id = "lms.code",
                                   .method = "POST",
                                   .path = "/api/v1/lms-codes",
                                   .access = Access::instructor,
                                   .summary = "Give a code that connects a course in the LMS to this one",
                                   .status = 201,
                                   .gives_tokens = true});
  table.add(sync_with_lms, {.id = "lms.sync",
                            .method = "POST",
                            .path = "/api/v1/lms/{connection}/roster",
                            .access = Access::instructor,
                            .summary = "Bring the roster up to date with the LMS's",
                            .plans = true});
  table.add(disconnect_lms, {.id = "lms.disconnect",
                             .method = "DELETE",
                             .path = "/api/v1/lms/{connection}",
                             .access = Access::instructor,
                             .summary = "Disconnect a course in the LMS"});
  table.add(list_passbacks,
            {.id = "lms.grades",
             .method = "GET",
             .path = "/api/v1/assignments/{assignment}/lms-grades",
             .access = Access::ta,
             .summary = "Show whether each student's grade has reached the LMS, and if not why"});
  table.add(send_grades_again, {.id = "lms.retry",
                                .method = "POST",
                                .path = "/api/v1/assignments/{assignment}/lms-grades",
                                .access = Access::ta,
                                .summary = "Send the grades that failed to the LMS again"});
}

}  // namespace heapgrade::operations
