// A served course, and the stand-in LMS of tests/peers/platform.mjs.
#pragma once

#include "server/lms/protocol/remote.hpp"
#include "tests/support/served.hpp"

namespace heapgrade::test {

// One of the programs in tests/peers.
class Peer {
 public:
  explicit Peer(const std::string& script, const std::string& argument = "");
  const std::string& url() const { return url_; }

 private:
  Process process_;
  std::string url_;
};

// The LMS's course has a teacher and two students.
class NearLms : public Served {
 protected:
  void TearDown() override;

  // With the server that is running.
  void register_lms();
  Json lms_state() const;
  void tell_lms(const Json& changes) const;
  static Json member(const std::string& id, const std::string& name, const Json& more = Json::object());
  static Json learners(int count);

  // What the LMS gives a browser to post back. A browser is a file of cookies.
  Json begin_launch(const lms::RemoteFields& link, const std::string& browser = "cookies") const;
  Answer finish_launch(const Json& fields, const std::string& browser = "cookies") const;
  Answer launch(const lms::RemoteFields& link) const { return finish_launch(begin_launch(link)); }
  // The login that a launch signs in as, or else the page that it shows.
  std::string signed_in_by(const lms::RemoteFields& link) const;

  // Connects the LMS's course, with a column for the assignment, and waits for its roster.
  void connect();
  Json listed(Command command) const;
  Json user(const std::string& name) const;

  Peer lms{"platform.mjs"};
  Json members{member("t", "Teacher", {{"roles", {"Instructor"}}}),
               member("1", "Student One", {{"ext_user_username", "s1"}}),
               member("2", "Student Two", {{"ext_user_username", "s2"}})};
  std::string lecturer;
  std::string connection;
};

// It begins registered, with an assignment called "lab".
class WithLms : public NearLms {
 protected:
  void SetUp() override;
  // On the same port each time.
  void serve();

  std::string port = std::to_string(free_port());
};

}  // namespace heapgrade::test
