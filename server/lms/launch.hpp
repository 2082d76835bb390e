// The rules of an LTI launch: which platforms are trusted, who may connect a course, and which course and
// user a person arrives as. The routes in web/sign_in turn the results into redirects, cookies and pages.
//
// This folder holds the server's side of working with an LMS. platform_for_login finds the registration when
// a login begins, verify_launch checks the signed token that follows, and admit_launch finds or adds the
// user. If the LMS course is not connected yet, keep_for_connecting stores the launch until an instructor
// enters a code for connect_kept_launch. From then on, LmsSync (lms_sync.hpp) reads the roster and sends
// grades in the background. A launch that breaks a rule throws a Refusal.
#pragma once

#include "server/course/model/installation.hpp"
#include "server/lms/lms_courses.hpp"
#include "server/lms/platforms.hpp"

namespace heapgrade::lms {

// The `purpose` of the ticket (single-use secret) in the URL with which an LMS registers heapgrade.
constexpr const char* kRegistering = "register";

// Returns the registered LMS that a login request names. `client_id` may be empty if the issuer has only one
// registration.
Platform platform_for_login(store::Database& database, const std::string& issuer,
                            const std::string& client_id);

// What was recorded when the login began. The launch that follows must agree with it.
struct ExpectedLaunch {
  std::string platform_id;
  std::string nonce;
  bool must_pick = false;  // the login had no cookie, so it may only pick an assignment, not start a session
};

struct VerifiedLaunch {
  Platform platform;
  RemoteJson claims;
  Launch launch;
};

// Checks the token's signature, claims and deployment. If the platform has no registered deployment yet, the
// launch's deployment is registered.
VerifiedLaunch verify_launch(store::Database& database, const ExpectedLaunch& expected,
                             const std::string& id_token);

// Stores an instructor's launch from a course that is not connected yet, while they fetch a connection code.
// Returns the ticket that kept_launch and connect_kept_launch take.
std::string keep_for_connecting(store::Database& database, const VerifiedLaunch& verified);
VerifiedLaunch kept_launch(store::Database& database, const std::string& ticket);
LmsCourse connect_kept_launch(course::Installation& installation, const VerifiedLaunch& kept,
                              const std::string& ticket, const std::string& code);

struct Arrival {
  course::Course& course;
  course::User user;
  bool as_staff = false;  // whether both heapgrade and the LMS count the user as staff
};
Arrival admit_launch(course::Installation& installation, const LmsCourse& link, const Launch& launch);

struct SignedPick {
  course::Assignment assignment;
  std::string title;
  std::string token;  // the signed answer to send to the LMS if this assignment is picked
};
// Returns the assignments that staff can pick from, each with the signed message that tells the LMS of that
// choice. Signing in advance lets the browser post the choice straight back to the LMS.
std::vector<SignedPick> signed_picks(course::Course& course, const VerifiedLaunch& verified,
                                     const ToolAddresses& tool);

// An LMS registers itself at a one-time URL that an administrator has made. Throws a Refusal unless `secret`
// is that URL's. The check matters because registering makes heapgrade fetch, and trust, an address that the
// request gives.
void check_registration_secret(store::Database& database, const std::string& secret);

struct Registration {
  std::string secret;
  std::string configuration_url;
  std::string token;
};
void register_platform(course::Installation& installation, const Registration& registration,
                       const ToolAddresses& tool);

}  // namespace heapgrade::lms
