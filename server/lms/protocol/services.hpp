// An LMS's own services: its member lists, gradebook columns and scores.
#pragma once

#include "server/lms/protocol/lti.hpp"

namespace heapgrade::lms {

struct LmsScore {
  std::string subject;
  double points = 0;
  double max_points = 0;
  std::optional<std::chrono::sys_time<std::chrono::milliseconds>> submitted_at;
};

// For one thread. Its calls throw InputError, which is a RemoteError if the LMS is the cause.
class LmsServices {
 public:
  LmsServices(Platform platform, std::string private_key, std::stop_token stop = {})
      : platform_(std::move(platform)), private_key_(std::move(private_key)), stop_(std::move(stop)) {}

  const Platform& platform() const { return platform_; }
  // Every page, or it throws.
  std::vector<LmsMember> members(const std::string& url);
  // Their resource ids, by their addresses.
  RemoteFields columns(const std::string& url);
  // So that a score is not read long before it is stamped.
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
  std::map<std::string, AccessToken> tokens_;  // by scope
};

}  // namespace heapgrade::lms
