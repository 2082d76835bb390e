// A client for an LMS's own services: its member lists, gradebook columns and scores.
#pragma once

#include "server/lms/protocol/lti.hpp"

namespace heapgrade::lms {

struct LmsScore {
  std::string subject;
  double points = 0;
  double max_points = 0;
  std::optional<std::chrono::sys_time<std::chrono::milliseconds>> submitted_at;
};

// Only one thread may use an instance. Methods throw InputError, which is a RemoteError if the LMS is at
// fault.
class LmsServices {
 public:
  LmsServices(Platform platform, std::string private_key, std::stop_token stop = {})
      : platform_(std::move(platform)), private_key_(std::move(private_key)), stop_(std::move(stop)) {}

  const Platform& platform() const { return platform_; }
  // Returns the whole member list. Throws if any page of it cannot be read.
  std::vector<LmsMember> members(const std::string& url);
  // Returns the resource id of each gradebook column, keyed by the column's URL.
  RemoteFields columns(const std::string& url);
  // Fetches the access token in advance, so that little time passes between reading a score and timestamping
  // it.
  void prepare_to_score();
  void send_score(const std::string& column_url, const LmsScore& score);

 private:
  struct AccessToken {
    std::string text;
    std::chrono::steady_clock::time_point ends_at;
  };

  const std::string& token_for(const std::string& scope);
  RemoteAnswer call(const std::string& scope, RemoteRequest request);
  std::vector<RemoteJson> pages(const std::string& scope, const std::string& url, const char* media_type);

  Platform platform_;
  std::string private_key_;
  std::stop_token stop_;
  std::map<std::string, AccessToken> tokens_;  // keyed by scope
};

}  // namespace heapgrade::lms
