// The rules of an LTI launch: which platform may speak, who may connect a course, and where a person arrives.
// The routes in web/sign_in turn the answers into redirects, cookies and pages. A broken rule throws a
// Refusal.
#pragma once

#include "server/course/model/installation.hpp"
#include "server/lms/lms_courses.hpp"
#include "server/lms/platforms.hpp"

namespace heapgrade::lms {

// The purpose of the ticket in a registration address.
constexpr const char* kRegistering = "register";

// `client_id` may be empty if the issuer has only one registration.
Platform platform_for_login(store::Database& database, const std::string& issuer,
                            const std::string& client_id);

// What was settled when the login began.
struct ExpectedLaunch {
  std::string platform_id;
  std::string nonce;
  bool must_pick = false;  // it began with no cookie, so it may not start a session
};

struct VerifiedLaunch {
  Platform platform;
  RemoteJson claims;
  Launch launch;
};

// Checks the token's signature, claims and deployment. A platform's first deployment is remembered.
VerifiedLaunch verify_launch(store::Database& database, const ExpectedLaunch& expected,
                             const std::string& id_token);

// Keeps an instructor's launch from a course that is not connected yet, while they fetch a connection code.
// Returns the ticket by which the other two functions find it.
std::string keep_for_connecting(store::Database& database, const VerifiedLaunch& verified);
VerifiedLaunch kept_launch(store::Database& database, const std::string& ticket);
LmsCourse connect_kept_launch(course::Installation& installation, const VerifiedLaunch& kept,
                              const std::string& ticket, const std::string& code);

struct Arrival {
  course::Course& course;
  course::User user;
  bool as_staff = false;  // both heapgrade and the LMS count them as staff
};
Arrival admit_launch(course::Installation& installation, const LmsCourse& link, const Launch& launch);

struct SignedPick {
  course::Assignment assignment;
  std::string title;
  std::string token;  // the signed answer to the LMS, if this one is picked
};
// Each answer is signed beforehand, so that the choice can go straight back to the LMS.
std::vector<SignedPick> signed_picks(course::Course& course, const VerifiedLaunch& verified,
                                     const ToolAddresses& tool);

// The secret of a registration address is what lets a request make us call another server, and trust what is
// there.
void check_registration_secret(store::Database& database, const std::string& secret);

struct Registration {
  std::string secret;
  std::string configuration_url;
  std::string token;
};
void register_platform(course::Installation& installation, const Registration& registration,
                       const ToolAddresses& tool);

}  // namespace heapgrade::lms
