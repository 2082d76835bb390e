// The page that someone sees on their way in from an LMS. It needs no session, and the LMS may show it in a
// frame.
#pragma once

#include <variant>

#include "server/http/message.hpp"
#include "server/web/parts/frame.hpp"

namespace heapgrade::web {

struct Pick {
  std::string title;
  std::string about;
  std::string token;  // the signed answer that picks this assignment
};
HEAPGRADE_DESCRIBE(Pick, title, about, token);

struct StandalonePage {
  static constexpr const char* kTemplate = "gate";
  Head head;
  std::string explanation;
  std::string problem;
  std::string new_window;  // an address to open in a new window
  std::string ticket;      // the ticket of a launch that is waiting for a connection code
  std::string return_url;
  std::vector<Pick> picks;
  bool is_registered = false;
};
HEAPGRADE_DESCRIBE(StandalonePage, head, explanation, problem, new_window, ticket, return_url, picks,
                   is_registered);

using Passage = std::variant<http::Response, StandalonePage>;

}  // namespace heapgrade::web
